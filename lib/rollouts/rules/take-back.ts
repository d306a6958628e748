import { consentOf, standingIn, withConsent, type Consent } from '@/lib/rollouts/approvals/consent';
import { doneAlready, proceed, refuse, type Decision } from '@/lib/rollouts/decision';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { approvalState, NO_APPROVALS, phaseOf } from '@/lib/rollouts/runs/phase';

const TAKEN_BACK = 'Your consent was taken back.';

/** The hub passes a gate once it has read the approval, even if that is gone by then. Only a stopped run reads none. */
export const readsNoApproval = (run: Run | null): boolean => run !== null && phaseOf(run, NO_APPROVALS) === 'stopped';

/** An approval that the hub has yet to read goes with the consent, unless it did not rest on that. */
export function decideTakeBack(approval: Approval, run: Run | null, person: string, comment = ''): Decision {
  const own = consentOf(approval.consents, person);
  if (!own) return doneAlready('You have no consent at this gate.', comment);
  const state = approvalState(approval, run);
  if (state === 'obsolete') return refuse('obsolete', `Run ${approval.run} has ended, so your consent has no effect.`);
  if (state !== 'approved' && state !== 'accepted') return proceed(TAKEN_BACK);
  const last = standingIn(approval.consents).find(({ passes }) => passes);
  const restsOnIt = last && (last === own || !last.waived.some(({ rule }) => rule === 'consent-missing'));
  return state === 'approved' && readsNoApproval(run) && restsOnIt
    ? proceed(`${TAKEN_BACK} The gate is no longer approved.`)
    : refuse(
        'not-applicable',
        'The gate has been approved, so your consent cannot be taken back. Stop the run instead.',
      );
}

/** The request's conditions once a person's consent is taken back. */
export function conditionsWithout(approval: Approval, person: string, takenBack: Consent['takenBack']): unknown[] {
  const { consents, countsAsApproved } = approval;
  const own = consentOf(consents, person);
  let conditions: { type: string }[] = approval.conditions.filter(
    ({ type }) => type !== 'Approved' || !countsAsApproved,
  );
  for (const consent of standingIn(consents).filter((each) => each === own || each.passes))
    conditions = withConsent(conditions, { ...consent, passes: false, takenBack: consent === own ? takenBack : null });
  return conditions;
}
