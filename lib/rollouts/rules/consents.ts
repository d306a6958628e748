import { consentOf, isSamePerson, standingIn, type Consent } from '@/lib/rollouts/approvals/consent';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { ApprovalRule, RolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Barrier } from '@/lib/rollouts/views/rules';
import { agree, asQuoted, count, listNames } from '@/lib/rollouts/words/wording';
import { approvalBarriers, ofPolicy } from './barriers';
import { legsOfRun, releasedBy } from './legs';
import { policiesIn, selects, type Rules } from './rules';

// Whose consent a gate needs. It is worked out anew each time, so a changed policy holds for every gate that is open.

export interface Person {
  name: string;
  groups: string[];
}

type Asking = RolloutPolicy & { approval: ApprovalRule };

/** What one policy asks at a gate, and what it has got. */
export interface Need {
  policy: Asking;
  given: string[];
  missing: number;
}

export const coveringPolicies = (rules: Rules, released: string[]): Asking[] =>
  policiesIn(rules).filter(
    (policy): policy is Asking => policy.approval !== null && released.some(selects(rules, policy.approval.clusters)),
  );

const groupsText = (groups: string[]): string =>
  `${agree(groups, 'the group', 'one of the groups')} ${listNames(
    groups.map((group) => `\`${asQuoted(group)}\``),
    10,
  ).replace(/ and (?=`[^`]*`$)/, ' or ')}`;

export const lostReleasersText = (policy: string): string =>
  `Policy ${policy} cannot be met: it bars whoever released this run, and the run's history has lost who that was. Make a new run.`;

/** Why a person's consent does not count for a policy, as it is said to them. Null if it does. */
function barTo({ name, groups }: Person, policy: Asking, run: Run): string | null {
  const rule = policy.approval;
  if (rule.notByReleaser && run.releasers.entries.some(({ by }) => isSamePerson(by, name)))
    return `You released this run, and policy ${policy.name} asks for someone else.`;
  if (rule.notByReleaser && run.releasers.lost) return lostReleasersText(policy.name);
  return rule.groups && !rule.groups.some((group) => groups.includes(group))
    ? `Policy ${policy.name} asks for someone in ${groupsText(rule.groups)}, and you are not.`
    : null;
}

const personIn = ({ by, groups }: Consent): Person => ({ name: by, groups });

function needsWith(people: Person[], policies: Asking[], run: Run): Need[] {
  return policies.map((policy) => {
    const names = people.filter((person) => !barTo(person, policy, run)).map(({ name }) => name);
    const given = names.filter((name, index) => names.findIndex((other) => isSamePerson(name, other)) === index);
    return { policy, given, missing: Math.max(0, policy.approval.people - given.length) };
  });
}

/** Such as "1 more consent, from the group `leads`, and not from whoever released the run". */
export function needText({ policy: { approval: rule }, given, missing }: Need): string {
  const from = [
    rule.groups && `from ${groupsText(rule.groups)}`,
    rule.notByReleaser && `${rule.groups ? 'and ' : ''}not from whoever released the run`,
  ];
  return [count(missing, `${given.length ? 'more ' : ''}consent`), ...from].filter(Boolean).join(', ');
}

/** Of several policies, one person may satisfy more than one, so `needed` is the least. */
export function tallyOf(needs: Need[]): { consented: string[]; needed: number } {
  const consented = new Set<string>();
  let missing = 0;
  for (const need of needs) {
    for (const name of need.given) consented.add(name);
    missing = Math.max(missing, need.missing);
  }
  return { consented: [...consented], needed: consented.size + missing };
}

/** One that the hub has yet to make has no consents. */
type Request = Pick<Approval, 'name' | 'consents'>;

interface Gate {
  /** Empty if no policy covers the gate. */
  needs: Need[];
  /** What refuses the approval, whoever has consented. */
  barriers: Barrier[];
}

export const releasedAt = ({ emptyStages }: Rules, run: Run, { name }: Request): string[] =>
  releasedBy(legsOfRun(run, emptyStages.holds), name);

export const needsAt = (rules: Rules, run: Run, approval: Request): Need[] =>
  needsWith(
    standingIn(approval.consents).map(personIn),
    coveringPolicies(rules, releasedAt(rules, run, approval)),
    run,
  );

export const gateUnder = (rules: Rules, run: Run, approval: Request): Gate => ({
  needs: needsAt(rules, run, approval),
  barriers: approvalBarriers(rules, run, releasedAt(rules, run, approval)),
});

/** What one person's click on Approve leads to. */
export interface Turn {
  /** `approve` passes the gate unless a barrier refuses that, and `consent` leaves it closed. */
  click: 'approve' | 'consent' | 'again' | 'barred';
  /** For the last two: why it does nothing. */
  bar: string | null;
  /** With their consent. */
  after: Need[];
  /** All that would have to be overridden to pass the gate with this click. */
  barriers: Barrier[];
}

export const CONSENTED_ALREADY = 'You have consented already.';

/** `person` is null for the guard, which is nobody's second pair of eyes. */
export function turnOf({ needs, barriers }: Gate, run: Run, approval: Request, person: Person | null): Turn {
  const own = person && consentOf(approval.consents, person.name);
  const others = standingIn(approval.consents).filter((consent) => consent !== own);
  const after = person
    ? needsWith(
        [...others.map(personIn), person],
        needs.map(({ policy }) => policy),
        run,
      )
    : needs;
  const unmet = person ? after.filter(({ missing }) => missing) : needs;
  const missing = unmet.map((need) =>
    ofPolicy('consent-missing', need.policy.name, `Policy ${need.policy.name} needs ${needText(need)}.`),
  );
  const turn = (click: Turn['click'], bar: string | null = null) => ({
    click,
    bar,
    after,
    barriers: [...missing, ...barriers],
  });
  if (!needs.length) return turn('approve');
  if (!person) return turn('barred', 'This gate is for people to approve.');

  const barsIn = (some: Need[]) => some.flatMap((need) => barTo(person, need.policy, run) ?? []);
  const barred = (by: Need[]) => turn('barred', barsIn(by).join(' '));
  const counts = barsIn(needs).length < needs.length;
  // A policy that was relaxed can leave a gate with all its consents. Anyone whose consent would count then passes it.
  if (!unmet.length) return counts ? turn('approve') : barred(needs);
  if (after.some((need, index) => need.missing < (needs[index]?.missing ?? 0))) return turn('consent');
  return own && counts ? turn('again', CONSENTED_ALREADY) : barred(unmet);
}
