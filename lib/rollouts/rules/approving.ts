import { consentOf, nextNumber, withConsent } from '@/lib/rollouts/approvals/consent';
import { approvalCondition, readApprovalRecord } from '@/lib/rollouts/approvals/record';
import type { Passed } from '@/lib/rollouts/decision';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { ActionResult } from '@/lib/rollouts/views/run';
import { isNamedIn } from './barriers';
import { tallyOf, type Person, type Turn } from './consents';
import { policiesIn, type Rules } from './rules';

// What a click on Approve writes.

/** Whether it is to pass the gate: with the last consent, or by overriding those that are missing. */
export const isToPass = ({ click, barriers }: Turn, despite: string[]): boolean =>
  click === 'approve' || barriers.some((each) => each.rule === 'consent-missing' && isNamedIn(despite, each));

export function consentRecorded({ after, barriers }: Turn): ActionResult {
  const { consented, needed } = tallyOf(after);
  const rest = barriers.map(({ message }) => message).join(' ');
  const message = `Your consent is recorded, ${consented.length} of ${needed}, and the gate stays closed. ${rest}`;
  return { changed: true, message, missing: needed - consented.length };
}

interface Click extends Passed {
  person: Person;
  comment: string;
  at: string;
  passes: boolean;
}

/** The request's conditions after a click, and how to tell whether they have landed. */
export function conditionsAfter(approval: Approval, rules: Rules, { after }: Turn, click: Click) {
  const { person, comment, at, passes, overrode = [], waived = [] } = click;
  const { uid, generation, otherConditions, consents } = approval;
  const approved = approvalCondition({ by: person.name, comment, overrode, generation, at });
  const [earlier, number] = [consentOf(consents, person.name), nextNumber(otherConditions)];
  const named = policiesIn(rules).flatMap((policy) => policy.approval?.groups ?? []);
  const consent = {
    ...{ number, request: uid, by: person.name, groups: person.groups.filter((group) => named.includes(group)) },
    ...{ at, comment: comment || (earlier?.comment ?? ''), overrode, waived, passes, takenBack: null },
  };
  const others = after.length ? withConsent(otherConditions, consent, earlier) : otherConditions;
  const record = JSON.stringify(readApprovalRecord({ ...approved, at }));
  return {
    conditions: passes ? [...others, approved] : others,
    areIn: (now: Approval) =>
      after.length
        ? now.consents.some((each) => each.number === number && each.by === person.name && each.at === at)
        : JSON.stringify(now.record) === record,
  };
}
