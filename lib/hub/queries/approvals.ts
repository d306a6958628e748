import { notFound } from '@/lib/hub/errors';
import type { FleetIndex } from '@/lib/hub/fleet-index';
import { toApprove, toGet } from '@/lib/hub/needs';
import { factOf, findObject } from '@/lib/hub/reads';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { surveyApprovals } from '@/lib/rollouts/approvals/inbox';
import { approvalDetailOf, approvalRow, type RunIfKnown } from '@/lib/rollouts/approvals/row';
import { valueOr, type Fact } from '@/lib/rollouts/findings/facts';
import { oldestFirst, pageOf, unpaged } from '@/lib/rollouts/lists';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { sibling, type Ref } from '@/lib/rollouts/ref';
import { labelled } from '@/lib/rollouts/releases/names';
import type { ApprovalDetail, ApprovalList } from '@/lib/rollouts/views/approval';
import type { ApprovalFilter } from '@/lib/rollouts/views/inputs';
import { knownLabels, labelSearch } from './labels';
import { openList } from './listing';
import { emptyStagesFor, releaseFacts, runbookFor } from './runs';

export function indexedRun(index: FleetIndex, approval: Approval): RunIfKnown {
  return index.runs.get(sibling(approval, approval.run)) ?? (index.runs.covers(approval.namespace) ? null : undefined);
}

export async function listApprovals(viewpoint: Viewpoint, filter: ApprovalFilter): Promise<ApprovalList> {
  const { index } = viewpoint;
  const { visible, notices } = await openList(viewpoint, 'approvals', filter);
  const runsVisible = await viewpoint.visibility('runs', () => index.approvals.namespaces().filter(visible.has));
  const runOf = (approval: Approval) => (runsVisible.has(approval.namespace) ? indexedRun(index, approval) : undefined);
  const search = await labelSearch(viewpoint, filter, runsVisible);
  const key = ['approvals', unpaged(filter), visible.key, runsVisible.key, search.key];
  const { found, counts } = index.survey(key, () => {
    const approvals = index.approvals.sorted('oldest', oldestFirst).filter(({ namespace }) => visible.has(namespace));
    return surveyApprovals(approvals, filter, runOf, search.findLabel);
  });
  const page = pageOf(found, filter).map((approval) => ({ approval, run: runOf(approval) }));
  const runs = page.flatMap(({ run }) => run ?? []);
  const [findLabel, emptyStages] = await Promise.all([knownLabels(viewpoint, runs), emptyStagesFor(viewpoint, runs)]);
  const now = index.asOf('runs');
  const items = page.map(({ approval, run }) => approvalRow(approval, run, emptyStages, now, findLabel(run)));
  return { items, total: found.length, notices, counts };
}

export async function requireApproval(
  viewpoint: Viewpoint,
  ref: Ref,
): Promise<{ approval: Approval; run: Fact<Run | null> }> {
  viewpoint.requireLoaded();
  await viewpoint.require(toGet('approvals', ref));
  const approval = await findObject(viewpoint, viewpoint.index.approvals, ref);
  if (!approval) throw notFound('approval', ref);
  if (approval.problem) return { approval, run: { known: false, reason: '' } };
  const runRef = sibling(ref, approval.run);
  return {
    approval,
    run: await factOf(viewpoint, toGet('runs', runRef), () => findObject(viewpoint, viewpoint.index.runs, runRef)),
  };
}

export async function getApproval(viewpoint: Viewpoint, ref: Ref): Promise<ApprovalDetail> {
  const { approval, run } = await requireApproval(viewpoint, ref);
  const seen = valueOr(run, null);
  const emptyStages = viewpoint.index.traits.known.skipsEmptyStages;
  const [runbook, release, denial] = await Promise.all([
    seen && runbookFor(viewpoint, seen),
    seen ? releaseFacts(viewpoint, seen) : { previous: labelled(null, {}), findLabel: () => null, emptyStages },
    viewpoint.writeDenial(...toApprove(ref, sibling(ref, approval.run))),
  ]);
  return approvalDetailOf(approval, { ...release, run, runbook, denial, now: viewpoint.index.asOf('runs') });
}
