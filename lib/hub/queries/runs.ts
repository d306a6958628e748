import { notFound } from '@/lib/hub/errors';
import type { FleetIndex } from '@/lib/hub/fleet-index';
import { toApprove, toChange, toCreate, toDiscard, toGet } from '@/lib/hub/needs';
import { fetchObject, findObject, indexFact, shared } from '@/lib/hub/reads';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { Fact } from '@/lib/rollouts/findings/facts';
import { pageOf, unpaged } from '@/lib/rollouts/lists';
import { toYaml } from '@/lib/rollouts/manifests/yaml';
import type { Run } from '@/lib/rollouts/objects/run';
import { keyOf, sibling, type Ref } from '@/lib/rollouts/ref';
import { runDetailOf } from '@/lib/rollouts/runs/detail';
import { withoutManagedFields } from '@/lib/rollouts/runs/download';
import { orderFor, surveyRuns } from '@/lib/rollouts/runs/list';
import { NO_APPROVALS, type FindApproval } from '@/lib/rollouts/runs/phase';
import { runRow } from '@/lib/rollouts/runs/row';
import { hasEmptyStage, type EmptyStages } from '@/lib/rollouts/traits/empty-stages';
import type { RunFilter } from '@/lib/rollouts/views/inputs';
import type { ObjectYaml, RunDetail, RunList } from '@/lib/rollouts/views/run';
import { indexedRunsOf, runsOf } from './indexed';
import { awaitedLabels, knownLabels, labelSearch } from './labels';
import { openList } from './listing';
import { previousRelease } from './previous-release';

export const approvalsBeside =
  (index: FleetIndex, run: Ref): FindApproval =>
  (name) =>
    index.approvals.get(sibling(run, name));

/** For many runs at once: each finds its requests only where the viewer may list them. */
export async function approvalFinder(viewpoint: Viewpoint, isShown: (namespace: string) => boolean) {
  const visible = await viewpoint.visibility('approvals', () => viewpoint.index.approvals.namespaces().filter(isShown));
  const approvalsOf = (run: Run) =>
    !run.result && visible.has(run.namespace) ? approvalsBeside(viewpoint.index, run) : NO_APPROVALS;
  return { approvalsOf, key: visible.key };
}

export async function listRuns(viewpoint: Viewpoint, filter: RunFilter): Promise<RunList> {
  const { index } = viewpoint;
  const { visible, notices } = await openList(viewpoint, 'runs', filter);
  const { approvalsOf, key } = await approvalFinder(viewpoint, visible.has);
  const search = await labelSearch(viewpoint, filter, visible);
  const { found, ...totals } = index.survey(['runs', unpaged(filter), visible.key, key, search.key], () => {
    const runs = index.runs.sorted(...orderFor(filter)).filter(({ namespace }) => visible.has(namespace));
    const namespaces = index.runs.namespaces().filter(visible.has);
    return { ...surveyRuns(runs, filter, approvalsOf, search.findLabel), namespaces };
  });
  const runs = pageOf(found, filter).flatMap((ref) => index.runs.get(ref) ?? []);
  const findLabel = await knownLabels(viewpoint, runs);
  const now = index.asOf('runs');
  const othersOf = (run: Run) => indexedRunsOf(index, sibling(run, run.placement));
  const items = runs.map((run) => runRow(run, approvalsOf(run), now, othersOf(run), findLabel(run)));
  return { items, total: found.length, notices, ...totals, unlabelled: search.unlabelled };
}

export async function requireRun(viewpoint: Viewpoint, ref: Ref): Promise<Run> {
  viewpoint.requireLoaded();
  await viewpoint.require(toGet('runs', ref));
  const run = await findObject(viewpoint, viewpoint.index.runs, ref);
  if (!run) throw notFound('run', ref);
  return run;
}

export const approvalsFact = (viewpoint: Viewpoint, run: Ref): Promise<Fact<FindApproval>> =>
  indexFact(viewpoint, toGet('approvals', { namespace: run.namespace }), () => approvalsBeside(viewpoint.index, run));

export async function runbookFor(viewpoint: Viewpoint, run: Run): Promise<string | null> {
  const strategy = viewpoint.index.strategies.get(sibling(run, run.strategy));
  if (run.runbook || !strategy?.runbook) return run.runbook;
  return (await viewpoint.denial(toGet('strategies', strategy))) ? null : strategy.runbook;
}

/** The hub's release is looked up only where it matters. */
export async function emptyStagesFor({ index }: Viewpoint, runs: Run[]): Promise<EmptyStages> {
  const matters = runs.some((run) => !run.result && hasEmptyStage(run)) && !index.staleness();
  return (matters ? await index.traits.read() : index.traits.known).skipsEmptyStages;
}

/** What a run brings and what that replaces, with their labels. */
export async function releaseFacts(viewpoint: Viewpoint, run: Run) {
  const runs = await runsOf(viewpoint, sibling(run, run.placement));
  const [previous, findLabel, emptyStages] = await Promise.all([
    previousRelease(viewpoint, run, runs),
    awaitedLabels(viewpoint, [run]),
    emptyStagesFor(viewpoint, [run]),
  ]);
  return { runs, previous, findLabel, emptyStages };
}

export async function getRun(viewpoint: Viewpoint, ref: Ref): Promise<RunDetail> {
  return detailOf(viewpoint, await requireRun(viewpoint, ref));
}

export async function detailOf(viewpoint: Viewpoint, run: Run): Promise<RunDetail> {
  const [approvals, release, runbook, change, discard, create, approve] = await Promise.all([
    approvalsFact(viewpoint, run),
    releaseFacts(viewpoint, run),
    runbookFor(viewpoint, run),
    viewpoint.writeDenial(...toChange(run)),
    viewpoint.writeDenial(...toDiscard(run)),
    viewpoint.writeDenial(...toCreate(run)),
    viewpoint.writeDenial(...toApprove({ namespace: run.namespace }, run)),
  ]);
  const denials = { change, discard, create, approve };
  return runDetailOf(run, { ...release, approvals, runbook, denials, now: viewpoint.index.asOf('runs') });
}

export async function getRunYaml(viewpoint: Viewpoint, ref: Ref): Promise<ObjectYaml> {
  const { resourceVersion } = await requireRun(viewpoint, ref);
  return shared(viewpoint, `yaml ${keyOf(ref)} ${resourceVersion}`, async () => {
    const raw = await fetchObject(viewpoint, 'runs', ref);
    if (raw === null) throw notFound('run', ref);
    return { yaml: toYaml(withoutManagedFields(raw)) };
  });
}
