export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const UNITS: Record<string, number> = { ns: 1e-6, us: 1e-3, µs: 1e-3, μs: 1e-3, ms: 1, s: SECOND, m: MINUTE, h: HOUR };
const TERM = /(\d+(?:\.\d*)?|\.\d+)(ns|us|µs|μs|ms|s|m|h)/g;
const LONGEST = 2 ** 63 / 1e6;

/** Milliseconds of a Go duration such as `1h30m0s`, or null for the nonsense that old hubs let through. */
export function parseGoDuration(text: string): number | null {
  if (text === '0') return 0;
  if (text === '' || text.replace(TERM, '') !== '') return null;
  let total = 0;
  for (const [, amount, unit = ''] of text.matchAll(TERM)) total += Number(amount) * (UNITS[unit] ?? 0);
  return total > LONGEST ? null : total;
}

const pair = (large: number, largeUnit: string, small: number, smallUnit: string) =>
  small ? `${large} ${largeUnit} ${small} ${smallUnit}` : `${large} ${largeUnit}`;

/** An age, as coarse as people say it. */
export function formatAge(milliseconds: number): string {
  const time = Math.max(0, milliseconds);
  if (time < MINUTE) return `${Math.floor(time / SECOND)} s`;
  if (time < HOUR) return `${Math.floor(time / MINUTE)} min`;
  if (time < 2 * DAY) return pair(Math.floor(time / HOUR), 'h', Math.floor((time % HOUR) / MINUTE), 'min');
  return `${Math.floor(time / DAY)} days`;
}

/** A length or a countdown, which keeps its seconds below an hour. */
export function formatSpan(milliseconds: number): string {
  const seconds = Math.ceil(Math.max(0, milliseconds) / SECOND);
  if (seconds < 60 || seconds >= 3600) return formatAge(seconds * SECOND);
  return pair(Math.floor(seconds / 60), 'min', seconds % 60, 's');
}

export function formatWait(waitTime: string | null): string {
  const length = parseGoDuration(waitTime ?? '');
  return length === null ? `“${waitTime ?? ''}” (not a duration)` : formatSpan(length);
}

export const exactTime = (milliseconds: number): string => hubTime(milliseconds).replace('T', ' ').replace('Z', ' UTC');

/** The hub's times have whole seconds and no fraction. */
export const hubTime = (milliseconds: number): string => new Date(milliseconds).toISOString().replace(/\.\d+Z$/, 'Z');
