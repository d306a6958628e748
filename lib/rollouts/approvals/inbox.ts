import { inScope, Ranking, searcher, tally } from '@/lib/rollouts/lists';
import type { Approval } from '@/lib/rollouts/objects/approval';
import { fullName } from '@/lib/rollouts/ref';
import { approvalState, isParked } from '@/lib/rollouts/runs/phase';
import { needsApproving } from '@/lib/rollouts/states';
import type { FindVersionLabel } from '@/lib/rollouts/versions/names';
import type { ApprovalFilter } from '@/lib/rollouts/views/inputs';
import type { RunIfKnown } from './row';

type FindRun = (approval: Approval) => RunIfKnown;

export const waitsForPerson = (approval: Approval, run: RunIfKnown): boolean =>
  needsApproving(approvalState(approval, run)) && !isParked(run);

/** By scope: the requests that wait for a person, and those that would seem to for someone who cannot see runs. */
export function countOpenRequests(approvals: Approval[], runOf: FindRun) {
  const scopes = new Map<string | null, { open: number; waiting: number }>();
  for (const approval of approvals) {
    if (!waitsForPerson(approval, undefined)) continue;
    const { open = 0, waiting = 0 } = scopes.get(approval.namespace) ?? {};
    scopes.set(approval.namespace, {
      open: open + 1,
      waiting: waiting + Number(waitsForPerson(approval, runOf(approval))),
    });
  }
  return scopes;
}

/** In the given order, with the open requests of stopped runs at the end and in no count. */
export function surveyApprovals(
  approvals: Approval[],
  filter: ApprovalFilter,
  runOf: FindRun,
  findLabel?: FindVersionLabel,
) {
  const matches = searcher(filter.q);
  const counts: Record<string, number> = {};
  const ranking = new Ranking<Approval>();
  for (const approval of approvals) {
    if (!inScope(approval, filter) || approval.run !== (filter.run ?? approval.run)) continue;
    const run = runOf(approval);
    if (filter.placement !== undefined && run?.placement !== filter.placement) continue;
    if (!matches(() => [fullName(approval), approval.run, approval.stage, run?.placement, findLabel?.(run)])) continue;
    const state = approvalState(approval, run);
    const parked = needsApproving(state) && isParked(run);
    if (!parked) tally(counts, state);
    if (filter.state?.includes(state) ?? true) ranking.add(Number(parked), approval);
  }
  return { found: ranking.items(), counts };
}
