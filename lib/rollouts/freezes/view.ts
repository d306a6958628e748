import type { Freeze } from '@/lib/rollouts/objects/freeze';
import { timeOf } from '@/lib/rollouts/objects/wire';
import { selectorText } from '@/lib/rollouts/planning/selector';
import type { FreezeList, FreezeRow } from '@/lib/rollouts/views/freezes';
import type { FreezeNotice } from '@/lib/rollouts/views/rules';
import { DAY, hubTime } from '@/lib/rollouts/words/duration';
import { periodAt, periodsBetween, WEEK } from './periods';
import { freezeFaultText } from './words';
import { textIn } from './zones';

const timeOrNull = (time: number | null) => (time !== null && Number.isFinite(time) ? hubTime(time) : null);

/** It names no placement, since it is shown to those who may know of only one. */
export function noticeOf(freeze: Freeze, now: number, mayOpen: boolean): FreezeNotice {
  const { name, reason, timeZone, clusters } = freeze;
  const period = periodAt(freeze, now);
  const momentAt = (time = Infinity) =>
    now < time && time < Infinity ? { at: hubTime(time), text: textIn(timeZone, time) } : null;
  return {
    ...{ name, reason, timeZone, mayOpen },
    state: !period ? 'over' : period.from <= now ? 'on' : 'planned',
    begins: momentAt(period?.from),
    ends: momentAt(period?.until),
    clusters: clusters && selectorText(clusters),
    fault: freezeFaultText(freeze),
  };
}

const beginOf = (freeze: Freeze, now: number) => Math.max(now, periodAt(freeze, now)?.from ?? Number.MAX_VALUE);

/** Those that are on first, and those that are over last. */
export const soonestFirst = (freezes: Freeze[], now: number): Freeze[] =>
  freezes.toSorted((a, b) => beginOf(a, now) - beginOf(b, now));

/** Those that are worth a banner. */
export const impending = (freezes: Freeze[], now: number): Freeze[] =>
  soonestFirst(
    freezes.filter((freeze) => beginOf(freeze, now) <= now + DAY),
    now,
  );

export function freezeRowOf(freeze: Freeze, now: number): FreezeRow {
  const { uid, placements, weekly, made } = freeze;
  return {
    ...{ ...noticeOf(freeze, now, true), uid, placements, weekly },
    from: timeOrNull(freeze.from),
    until: timeOrNull(freeze.until),
    made: made && timeOf(made.at) ? { by: made.by, at: made.at } : null,
  };
}

export const calendarOf = (freezes: Freeze[], now: number): FreezeList['calendar'] =>
  freezes.flatMap((freeze) =>
    periodsBetween(freeze, now, now + 6 * WEEK).map(({ from, until }) => ({
      name: freeze.name,
      from: hubTime(from),
      until: timeOrNull(until),
    })),
  );
