import { withCommas } from './wording';

// A success rate of 0.9996 is not 1.
const WHOLES = [1, 100];

/** A measured value in three digits, or in as many as it takes to tell it from the bounds that it is `beside`. */
export function formatValue(value: number, ...beside: (number | null)[]): string {
  const sides = (amount: number) =>
    [...beside, ...WHOLES].map((bound) => bound !== null && Math.sign(amount - bound)).join();
  let digits = Math.min(17, Math.max(3, Math.floor(Math.log10(Math.abs(value))) + 1));
  while (digits < 17 && sides(Number(value.toPrecision(digits))) !== sides(value)) digits++;
  const rounded = Number(value.toPrecision(digits));
  return Number.isSafeInteger(rounded) ? withCommas(rounded) : String(rounded);
}

/** As it was written. */
export const formatBound = (bound: number): string => formatValue(bound, bound);

export function boundsText({ min, max }: { min: number | null; max: number | null }): string {
  if (min === null) return `at most ${formatBound(max ?? Infinity)}`;
  return max === null ? `at least ${formatBound(min)}` : `from ${formatBound(min)} to ${formatBound(max)}`;
}

export function breachText({ min, max }: { min: number | null; max: number | null }): string {
  if (min === null) return `above ${formatBound(max ?? Infinity)}`;
  return max === null ? `below ${formatBound(min)}` : `outside ${formatBound(min)} to ${formatBound(max)}`;
}
