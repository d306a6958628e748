import { toApprove } from '@/lib/hub/needs';
import { indexedRun } from '@/lib/hub/reads/indexed';
import { openList } from '@/lib/hub/reads/listing';
import { allOf, blindness, hasPolicy } from '@/lib/hub/reads/policies';
import { freezeNoticesFor, gateRulesOf, hubFreezeNotices, ruleDenial } from '@/lib/hub/reads/rule-views';
import { ruleFinder, rulesOf } from '@/lib/hub/reads/rules';
import { emptyStagesFor, requireApproval, runbookFor, versionFacts } from '@/lib/hub/reads/runs';
import { knownLabels, labelSearch } from '@/lib/hub/reads/version-labels';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { surveyApprovals, waitsForPerson } from '@/lib/rollouts/approvals/inbox';
import { approvalDetailOf, approvalRow, type RunIfKnown } from '@/lib/rollouts/approvals/row';
import { valueOr } from '@/lib/rollouts/fact';
import { oldestFirst, pageOf, unpaged } from '@/lib/rollouts/lists';
import type { Approval } from '@/lib/rollouts/objects/approval';
import { placementOf, sibling, type Ref } from '@/lib/rollouts/ref';
import { gateFactsOf, gateSummaryOf, waitsFor } from '@/lib/rollouts/rules/gate-view';
import type { Rules } from '@/lib/rollouts/rules/rules';
import { clustersIn } from '@/lib/rollouts/runs/clusters';
import { labelledVersion } from '@/lib/rollouts/versions/names';
import type { ApprovalDetail, ApprovalList } from '@/lib/rollouts/views/approval';
import type { ApprovalFilter } from '@/lib/rollouts/views/inputs';

/** Those that the viewer may approve, and where that would count. */
async function waitingFor(
  viewpoint: Viewpoint,
  approvals: Approval[],
  runOf: (approval: Approval) => RunIfKnown,
  findRules: (placement: Ref) => Rules,
): Promise<Approval[]> {
  const own = approvals.map(async (approval) => {
    const run = runOf(approval);
    if (!run || viewpoint.readOnly || !waitsForPerson(approval, run)) return [];
    const counts = waitsFor(findRules(placementOf(run)), run, approval, viewpoint.viewer);
    return counts && !(await viewpoint.denial(...toApprove(approval, run))) ? [approval] : [];
  });
  return (await Promise.all(own)).flat();
}

export async function listApprovals(viewpoint: Viewpoint, filter: ApprovalFilter): Promise<ApprovalList> {
  const { index } = viewpoint;
  const { visible, notices } = await openList(viewpoint, 'approvals', filter);
  const runsVisible = await viewpoint.visibility('runs', () => index.approvals.namespaces().filter(visible.has));
  const runOf = (approval: Approval) => (runsVisible.has(approval.namespace) ? indexedRun(index, approval) : undefined);
  const search = await labelSearch(viewpoint, filter, runsVisible);
  const key = ['approvals', unpaged(filter), visible.key, runsVisible.key, search.key];
  const { found: all, counts } = index.survey(key, () => {
    const approvals = index.approvals.sorted('oldest', oldestFirst).filter(({ namespace }) => visible.has(namespace));
    return surveyApprovals(approvals, filter, runOf, search.findLabel);
  });
  const [findRules, policies, freezes] = await Promise.all([
    ruleFinder(viewpoint),
    allOf(viewpoint, index.rolloutPolicies),
    hubFreezeNotices(viewpoint),
  ]);
  const found = filter.mine ? await waitingFor(viewpoint, all, runOf, findRules) : all;
  const page = pageOf(found, filter).map((approval) => ({ approval, run: runOf(approval) }));
  const runs = page.flatMap(({ run }) => run ?? []);
  const [findLabel, emptyStages] = await Promise.all([knownLabels(viewpoint, runs), emptyStagesFor(viewpoint, runs)]);
  const now = index.asOf('runs');
  const items = page.map(({ approval, run }) => ({
    ...approvalRow(approval, run, emptyStages, now, findLabel(run)),
    rules: run ? gateSummaryOf(findRules(placementOf(run)), run, approval) : null,
  }));
  const hasRules = policies.known && policies.value.all.some(({ approval }) => approval);
  return { items, total: found.length, notices, counts, freezes, hasRules };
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
  const rules = await rulesOf(viewpoint, sibling(ref, seen?.placement ?? ''));
  const atGate = await gateRulesOf(viewpoint, seen && gateFactsOf(rules, seen, approval, viewpoint.viewer));
  return approvalDetailOf(approval, {
    ...{ ...release, run, runbook, now: viewpoint.index.asOf('runs'), rules: atGate },
    freezes: seen && !seen.result ? await freezeNoticesFor(viewpoint, rules, clustersIn(seen)) : [],
    denial: denial ?? blindness(viewpoint, rules)?.message ?? ruleDenial(atGate),
    hasPolicy: seen !== null && (await hasPolicy(viewpoint, seen)),
  });
}
