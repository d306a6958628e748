import { known, type Fact } from '@/lib/rollouts/fact';
import { groupBy } from '@/lib/rollouts/lists';
import { FINDING_CODES, SEVERITIES, type FindingCode } from '@/lib/rollouts/states';
import type { Finding, Findings } from '@/lib/rollouts/views/evidence';

/** What some checks found, and which could not be made. */
export type Checked = Pick<Findings, 'items' | 'unchecked'>;

type Values<Needed> = { [Index in keyof Needed]: Needed[Index] extends Fact<infer Value> ? Value : never };

export const found = (...items: Finding[]): Checked => ({ items, unchecked: [] });

/** The values of all the facts, or why the first of them that is missing is so. */
export function allOf<const Needed extends Fact<unknown>[]>(needed: Needed): Fact<Values<Needed>> {
  const missing = needed.find((fact) => !fact.known);
  return missing ?? known(needed.map((fact) => fact.known && fact.value) as Values<Needed>);
}

/** Lists the codes as not checked if the fact is missing. */
export const unlessKnown = (codes: FindingCode[], fact: Fact<unknown>): Checked => ({
  items: [],
  unchecked: fact.known ? [] : codes.map((code) => ({ code, reason: fact.reason })),
});

/** Makes the test that can find `codes`, if the facts that it needs are known. */
export function check<const Needed extends Fact<unknown>[]>(
  codes: FindingCode[],
  needed: Needed,
  test: (...values: Values<Needed>) => Finding[],
): Checked {
  const facts = allOf(needed);
  return facts.known ? found(...test(...facts.value)) : unlessKnown(codes, facts);
}

export const together = (...checks: Checked[]): Checked => ({
  items: checks.flatMap(({ items }) => items),
  unchecked: checks.flatMap(({ unchecked }) => unchecked),
});

export const worstFirst = (a: Finding, b: Finding): number =>
  SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity);

/** Worst first. A code counts as not checked once, and only if nothing was found under it. */
export function summarize({ items, unchecked }: Checked): Findings {
  const rank = (item: Finding) => FINDING_CODES.indexOf(item.code);
  const open = unchecked.filter(({ code }) => !items.some((item) => item.code === code));
  return {
    items: items.toSorted((a, b) => worstFirst(a, b) || rank(a) - rank(b)),
    total: items.length,
    unchecked: [...groupBy(open, ({ code }) => code).values()].map(([first]) => first),
  };
}
