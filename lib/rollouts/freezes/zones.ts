import { MINUTE, SECOND } from '@/lib/rollouts/words/duration';
import { wallText } from './wall-clock';

// Wall clocks. A wall time is kept as the number that it would be in UTC, so `Date`'s UTC methods read it.

const formats = new Map<string, Intl.DateTimeFormat>();

function formatFor(timeZone: string): Intl.DateTimeFormat {
  const format = formats.get(timeZone) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  formats.set(timeZone, format);
  return format;
}

/** Go and JavaScript disagree about every other form, such as `Local`, `+01:00` and `BST`. */
export const ZONE_FORM = /^(UTC|[A-Z][A-Za-z]+(\/[A-Z][A-Za-z0-9_+-]*){1,2})$/;

/** As the API server takes it, which unlike JavaScript minds the case. */
export function isZone(zone: string): boolean {
  try {
    const { timeZone } = new Intl.DateTimeFormat('en-US', { timeZone: zone }).resolvedOptions();
    return ZONE_FORM.test(zone) && (timeZone === zone || timeZone.toLowerCase() !== zone.toLowerCase());
  } catch {
    return false;
  }
}

export function offsetAt(zone: string, time: number): number {
  const [, sign, hours = 0, minutes = 0] = /GMT([+\u2212-])(\d+):(\d+)/.exec(formatFor(zone).format(time)) ?? [];
  return (sign === '+' ? 1 : -1) * (Number(hours) * 60 + Number(minutes)) * MINUTE || 0;
}

export const wallAt = (zone: string, time: number): number => time + offsetAt(zone, time);

/** The first moment after `from` with another offset, given that `to` has one. */
export function changeBetween(zone: string, from: number, to: number): number {
  const before = offsetAt(zone, from);
  let [low, high] = [Math.floor(from / SECOND), Math.ceil(to / SECOND)];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (offsetAt(zone, middle * SECOND) === before) low = middle;
    else high = middle;
  }
  return high * SECOND;
}

/** When a zone's clocks show a wall time. Of one that they show twice it is the first, and one that they skip is late. */
export function momentOf(zone: string, wall: number): number {
  const [before = 0, after = 0] = [-1440, 1440].map((minutes) => wall - offsetAt(zone, wall + minutes * MINUTE));
  return wallAt(zone, before) !== wall && wallAt(zone, after) === wall ? after : before;
}

export const textIn = (zone: string, time: number): string => wallText(wallAt(zone, time));
