import { z } from 'zod';
import { waiver } from '@/lib/rollouts/runs/history';

// Each consent is a condition on the request, which the hub keeps and passes over.

const [GIVEN, TAKEN_BACK] = ['fleet-rollouts/consent-', 'fleet-rollouts/taken-back-'];
const MOST_TAKEN_BACK = 20;

const stored = z.object({
  version: z.literal(1),
  /** The request's UID. A status that is copied to another request brings no consent along. */
  request: z.string(),
  by: z.string(),
  /** Those of the person's groups that a policy named. */
  groups: z.array(z.string()),
  at: z.string(),
  comment: z.string(),
  overrode: z.array(z.string()),
  waived: z.array(waiver),
  /** It was written together with `Approved`. */
  passes: z.boolean(),
  takenBack: z.object({ at: z.string(), comment: z.string() }).nullable(),
});

export type Consent = Omit<z.infer<typeof stored>, 'version'> & { number: number };

interface Condition {
  type: string;
  status?: unknown;
  message?: unknown;
}

/** Zero for a condition of any other type. */
function numberOf({ type }: Condition): number {
  const prefix = [GIVEN, TAKEN_BACK].find((each) => type.startsWith(each));
  return (prefix && Number(type.slice(prefix.length))) || 0;
}

function readConsent(condition: Condition): Consent[] {
  try {
    const { version, ...consent } = stored.parse(JSON.parse(String(condition.message)));
    const stands = condition.type.startsWith(GIVEN) && String(condition.status).toLowerCase() === 'true';
    return stands === (consent.takenBack === null) ? [{ ...consent, number: numberOf(condition) }] : [];
  } catch {
    return [];
  }
}

/** Oldest first, with those that were taken back. */
export const readConsents = (conditions: Condition[], uid: string): Consent[] =>
  conditions
    .filter(numberOf)
    .flatMap(readConsent)
    .filter(({ request }) => request === uid)
    .sort((a, b) => a.number - b.number);

export const nextNumber = (conditions: Condition[]): number => Math.max(0, ...conditions.map(numberOf)) + 1;

/** The conditions with `consent` in place of the one of its number, and of the one that it `replaces`. */
export function withConsent(conditions: Condition[], { number, ...consent }: Consent, replaces?: Consent): Condition[] {
  const others = conditions.filter((each) => ![number, replaces?.number].includes(numberOf(each)));
  const tooOld = others.filter(({ type }) => type.startsWith(TAKEN_BACK)).slice(0, -MOST_TAKEN_BACK);
  const { takenBack, at } = consent;
  const condition = {
    type: (takenBack ? TAKEN_BACK : GIVEN) + number,
    status: takenBack ? 'False' : 'True',
    reason: takenBack ? 'TakenBack' : 'Consented',
    message: JSON.stringify({ version: 1, ...consent }),
    lastTransitionTime: takenBack?.at ?? at,
  };
  return [...others.filter((each) => !tooOld.includes(each)), condition];
}

/** Providers differ in how they spell an address, and no two people differ by that alone. */
export const isSamePerson = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();

export const standingIn = (consents: Consent[]): Consent[] => consents.filter(({ takenBack }) => !takenBack);

export const consentOf = (consents: Consent[], name: string): Consent | undefined =>
  standingIn(consents).find(({ by }) => isSamePerson(by, name));
