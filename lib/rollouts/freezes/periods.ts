import type { Freeze } from '@/lib/rollouts/objects/freeze';
import { WEEKDAYS } from '@/lib/rollouts/states';
import { DAY, MINUTE } from '@/lib/rollouts/words/duration';
import { changeBetween, offsetAt, wallAt } from './zones';

// When a freeze is on. The admission policy has the same rule in CEL.

export const WEEK = 7 * DAY;
// 1970 began on a Thursday.
const EPOCH_IN_WEEK = 4 * DAY;

type Times = Pick<Freeze, 'from' | 'until' | 'weekly' | 'timeZone'>;

/** Its ends are infinite where it has none. */
export interface Period {
  from: number;
  until: number;
}

const withinWeek = (time: number) => ((time % WEEK) + WEEK) % WEEK;

const inWeek = (text: string) =>
  WEEKDAYS.indexOf(text.slice(0, 3)) * DAY + (Number(text.slice(4, 6)) * 60 + Number(text.slice(7))) * MINUTE;

const clockOf = (zone: string, time: number) => withinWeek(wallAt(zone, time) + EPOCH_IN_WEEK);

function isInWindow({ weekly, timeZone }: Times, time: number): boolean {
  if (!weekly) return true;
  const clock = clockOf(timeZone, time);
  return weekly.some(({ from, until }) => withinWeek(clock - inWeek(from)) < withinWeek(inWeek(until) - inWeek(from)));
}

/** When the wall clock next enters or leaves the windows, be it by running or by being set. Never, if they fill the week. */
function nextEdge(freeze: Times, after: number): number {
  const { weekly, timeZone } = freeze;
  const [edges, isIn] = [weekly?.flatMap(({ from, until }) => [from, until].map(inWeek)), isInWindow(freeze, after)];
  for (let time = after; edges && time < after + 2 * WEEK;) {
    const clock = clockOf(timeZone, time);
    const next = time + Math.min(...edges.map((edge) => withinWeek(edge - clock) || WEEK));
    time = offsetAt(timeZone, next) === offsetAt(timeZone, time) ? next : changeBetween(timeZone, time, next);
    if (isInWindow(freeze, time) !== isIn) return time;
  }
  return Infinity;
}

/** The period that is on at `time`, from then, or else the next. Null if none is left. */
function periodFrom(freeze: Times, time: number): Period | null {
  const [earliest, until] = [Math.max(time, freeze.from ?? time), freeze.until ?? Infinity];
  const from = isInWindow(freeze, earliest) ? earliest : nextEdge(freeze, earliest);
  return from < until ? { from, until: Math.min(until, nextEdge(freeze, from)) } : null;
}

// Every row of a list asks, and a zone's offset is slow to look up.
const lastAnswers = new WeakMap<Times, { askedAt: number; period: Period | null }>();

/** The period that is on, in which case it has begun by `now`, or else the next. */
export function periodAt(freeze: Times, now: number): Period | null {
  const last = lastAnswers.get(freeze);
  if (last && last.askedAt <= now && now < (last.period?.until ?? Infinity)) return last.period;
  const period = periodFrom(freeze, now);
  lastAnswers.set(freeze, { askedAt: now, period });
  return period;
}

export const isOn = (freeze: Times, now: number): boolean => (periodAt(freeze, now)?.from ?? Infinity) <= now;

/** Those that lie between two times, cut off at the first. */
export function periodsBetween(freeze: Times, from: number, to: number): Period[] {
  const periods: Period[] = [];
  let period = periodFrom(freeze, from);
  for (; period && period.from < to; period = period.until < to ? periodFrom(freeze, period.until) : null)
    periods.push(period);
  return periods;
}
