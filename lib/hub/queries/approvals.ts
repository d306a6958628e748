import { toApprove } from '@/lib/hub/needs';
import { indexedRun } from '@/lib/hub/reads/indexed';
import { openList } from '@/lib/hub/reads/listing';
import { hasPolicy, policyDenial } from '@/lib/hub/reads/policies';
import { emptyStagesFor, requireApproval, runbookFor, versionFacts } from '@/lib/hub/reads/runs';
import { knownLabels, labelSearch } from '@/lib/hub/reads/version-labels';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { surveyApprovals } from '@/lib/rollouts/approvals/inbox';
import { approvalDetailOf, approvalRow } from '@/lib/rollouts/approvals/row';
import { valueOr } from '@/lib/rollouts/fact';
import { oldestFirst, pageOf, unpaged } from '@/lib/rollouts/lists';
import type { Approval } from '@/lib/rollouts/objects/approval';
import { sibling, type Ref } from '@/lib/rollouts/ref';
import { labelledVersion } from '@/lib/rollouts/versions/names';
import type { ApprovalDetail, ApprovalList } from '@/lib/rollouts/views/approval';
import type { ApprovalFilter } from '@/lib/rollouts/views/inputs';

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

export async function getApproval(viewpoint: Viewpoint, ref: Ref): Promise<ApprovalDetail> {
  const { approval, run } = await requireApproval(viewpoint, ref);
  const seen = valueOr(run, null);
  const emptyStages = viewpoint.hub.traits.known.skipsEmptyStages;
  const [runbook, release, denial] = await Promise.all([
    seen && runbookFor(viewpoint, seen),
    seen ? versionFacts(viewpoint, seen) : { previous: labelledVersion(null, {}), findLabel: () => null, emptyStages },
    viewpoint.writeDenial(...toApprove(ref, sibling(ref, approval.run))),
  ]);
  return approvalDetailOf(approval, {
    ...{ ...release, run, runbook, now: viewpoint.index.asOf('runs') },
    denial: denial ?? (await policyDenial(viewpoint)),
    hasPolicy: seen !== null && (await hasPolicy(viewpoint, seen)),
  });
}
