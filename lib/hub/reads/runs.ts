import { toGet } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { valueOr, type Fact } from '@/lib/rollouts/fact';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { placementOf, sibling, type Ref } from '@/lib/rollouts/ref';
import { NO_APPROVALS, type FindApproval } from '@/lib/rollouts/runs/phase';
import { hasEmptyStage, type EmptyStages } from '@/lib/rollouts/traits/empty-stages';
import { approvalsBeside, runsOf } from './indexed';
import { factOf, findObject, indexFact, requireObject } from './objects';
import { previousVersionOf } from './previous-version';
import { awaitedLabels } from './version-labels';

/** For many runs at once: each finds its requests only where the viewer may list them. */
export async function approvalFinder(viewpoint: Viewpoint, isShown: (namespace: string) => boolean) {
  const visible = await viewpoint.visibility('approvals', () => viewpoint.index.approvals.namespaces().filter(isShown));
  const approvalsOf = (run: Run) =>
    !run.result && visible.has(run.namespace) ? approvalsBeside(viewpoint.index, run) : NO_APPROVALS;
  return { approvalsOf, key: visible.key };
}

export const requireRun = (viewpoint: Viewpoint, ref: Ref) => requireObject(viewpoint, viewpoint.index.runs, ref);

export const approvalsFact = (viewpoint: Viewpoint, run: Ref): Promise<Fact<FindApproval>> =>
  indexFact(viewpoint, toGet('approvals', { namespace: run.namespace }), () => approvalsBeside(viewpoint.index, run));

export async function runbookFor(viewpoint: Viewpoint, run: Run): Promise<string | null> {
  const strategy = viewpoint.index.strategies.get(sibling(run, run.strategy));
  if (run.runbook || !strategy?.runbook) return run.runbook;
  return (await viewpoint.denial(toGet('strategies', strategy))) ? null : strategy.runbook;
}

/** The hub's release is looked up only where it matters. */
export async function emptyStagesFor({ index, hub }: Viewpoint, runs: Run[]): Promise<EmptyStages> {
  const matters = runs.some((run) => !run.result && hasEmptyStage(run)) && !index.staleness();
  return (matters ? await hub.traits.read() : hub.traits.known).skipsEmptyStages;
}

/** What a run brings and what that replaces, with their labels. */
export async function versionFacts(viewpoint: Viewpoint, run: Run) {
  const runs = await runsOf(viewpoint, placementOf(run));
  const [previous, findLabel, emptyStages] = await Promise.all([
    previousVersionOf(viewpoint, run, runs),
    awaitedLabels(viewpoint, run),
    emptyStagesFor(viewpoint, [run]),
  ]);
  return { runs, previous, findLabel, emptyStages };
}

export async function requireApproval(
  viewpoint: Viewpoint,
  ref: Ref,
): Promise<{ approval: Approval; run: Fact<Run | null> }> {
  const approval = await requireObject(viewpoint, viewpoint.index.approvals, ref);
  if (approval.problem) return { approval, run: { known: false, reason: '' } };
  const runRef = sibling(ref, approval.run);
  return {
    approval,
    run: await factOf(viewpoint, toGet('runs', runRef), () => findObject(viewpoint, viewpoint.index.runs, runRef)),
  };
}

export const approvalsIn = async (viewpoint: Viewpoint, ref: Ref) =>
  valueOr(await approvalsFact(viewpoint, ref), NO_APPROVALS);
