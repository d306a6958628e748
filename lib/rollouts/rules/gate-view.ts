import { standingIn } from '@/lib/rollouts/approvals/consent';
import { approverName } from '@/lib/rollouts/approvals/record';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { approvalState } from '@/lib/rollouts/runs/phase';
import { needsApproving } from '@/lib/rollouts/states';
import type { Barrier, GateRules, GateSummary } from '@/lib/rollouts/views/rules';
import { agree, listNames } from '@/lib/rollouts/words/wording';
import { freezesAgainst } from './barriers';
import { gateUnder, needsAt, needText, releasedAt, tallyOf, turnOf, type Need, type Person } from './consents';
import { areNone, type Rules } from './rules';
import { decideTakeBack } from './take-back';

// What pages say of the rules at a gate.

/** The dashboard writes a consent with each approval of a gate that a policy covers. Nothing else does. */
export function outsideText(rules: Rules, run: Run, approval: Approval): string | null {
  const { consents, record, acceptedAt } = approval;
  if (!record || standingIn(consents).some(({ passes, by }) => passes && by === record.by)) return null;
  const wasThere = (time: string | null) => time !== null && (acceptedAt === null || time <= acceptedAt);
  const policies = needsAt(rules, run, approval)
    .map(({ policy }) => policy)
    .filter(({ createdAt }) => wasThere(createdAt));
  if (!policies.length) return null;
  const names = policies.map(({ name }) => name);
  const asks = `${agree(names, 'policy', 'policies')} ${listNames(names)} ${agree(names, 'asks', 'ask')} for`;
  const doubt = policies.some(({ unchangedSince }) => wasThere(unchangedSince))
    ? ''
    : ' That was edited since, and may have asked for less at the time.';
  return `Passed outside the rules: ${approverName(record)} approved it without the consents that ${asks}.${doubt}`;
}

function openSummary(needs: Need[], frozenBy: string[]): GateSummary {
  const { consented, needed } = tallyOf(needs);
  return { consented, needed, frozenBy, outside: null };
}

/** Null if it needs no consents and no freeze holds it. The inbox asks for each row, so this puts nothing into words. */
export function gateSummaryOf(rules: Rules, run: Run, approval: Approval): GateSummary | null {
  if (areNone(rules) && !approval.consents.length) return null;
  const state = approvalState(approval, run);
  if (state === 'approved' || state === 'accepted') {
    const [consented, outside] = [standingIn(approval.consents).map(({ by }) => by), outsideText(rules, run, approval)];
    return consented.length || outside ? { consented, needed: 0, frozenBy: [], outside } : null;
  }
  if (!needsApproving(state)) return null;
  const needs = needsAt(rules, run, approval);
  const frozenBy = freezesAgainst(rules, releasedAt(rules, run, approval)).map(({ name }) => name);
  return needs.length || frozenBy.length || approval.consents.length ? openSummary(needs, frozenBy) : null;
}

/** Before the viewer's right to override each barrier is known. */
export type GateFacts = Omit<GateRules, 'barriers'> & { barriers: Barrier[] };

const NO_TURN = {
  needs: [],
  click: 'approve',
  label: 'Approve',
  bar: null,
  mayTakeBack: false,
  barriers: [],
} satisfies Partial<GateFacts>;

const needsOf = (needs: Need[]) =>
  needs.map((need) => ({
    policy: need.policy.name,
    missing: need.missing,
    groups: need.policy.approval.groups,
    text: `Policy ${need.policy.name} ${need.missing ? `needs ${needText(need)}` : 'has the consents that it needs'}.`,
  }));

/** For a gate that the run has not reached. A freeze may be over by then. */
export function gateAheadOf(rules: Rules, run: Run, request: string): GateFacts | null {
  const needs = needsAt(rules, run, { name: request, consents: [] });
  return needs.length ? { ...openSummary(needs, []), ...NO_TURN, needs: needsOf(needs) } : null;
}

/** Null where no policy or freeze has a say. */
export function gateFactsOf(rules: Rules, run: Run, approval: Approval, person: Person): GateFacts | null {
  const summary = gateSummaryOf(rules, run, approval);
  const mayTakeBack = decideTakeBack(approval, run, person.name).result?.changed === true;
  if (!needsApproving(approvalState(approval, run))) return summary && { ...summary, ...NO_TURN, mayTakeBack };
  const gate = gateUnder(rules, run, approval);
  if (!summary && !gate.barriers.length) return null;
  const { click, bar, after, barriers } = turnOf(gate, run, approval, person);
  const { consented, needed } = tallyOf(after);
  const label = !bar && needed > 1 ? `Approve (${consented.length} of ${needed})` : 'Approve';
  return { ...(summary ?? openSummary([], [])), needs: needsOf(gate.needs), click, label, bar, mayTakeBack, barriers };
}

/** Whether this person's click would bring the gate forward, with no override. */
export function waitsFor(rules: Rules, run: Run, approval: Approval, person: Person): boolean {
  const { click, barriers } = turnOf(gateUnder(rules, run, approval), run, approval, person);
  return click === 'consent' || (click === 'approve' && !barriers.length);
}
