import { groupBy } from '@/lib/rollouts/lists';
import { median } from '@/lib/rollouts/runs/usual-times';
import type { Figures, HistoryFilter, Period } from '@/lib/rollouts/views/history';
import { DAY, hubTime, SECOND } from '@/lib/rollouts/words/duration';
import { hasEnded, isRelease, isRollback, wentBad, type Entry } from './entry';
import type { Split } from './times';

const WEEK = 7 * DAY;
const MOST_WEEKS = 260;
// 1970 began on a Thursday.
const FIRST_MONDAY = 4 * DAY;

const mondayOf = (time: number) => FIRST_MONDAY + Math.floor((time - FIRST_MONDAY) / WEEK) * WEEK;
const seconds = (milliseconds: number) => Math.round(milliseconds / SECOND);

/** In one pass, since a year can have tens of thousands. */
function periodOf(entries: Entry[]): Period {
  const counts = { releases: 0, ended: 0, failed: 0 };
  const [backs, splits]: [number[], Split[]] = [[], []];
  for (const entry of entries) {
    const { backAfter, split } = entry.summary;
    if (isRollback(entry) && backAfter !== null) backs.push(backAfter);
    if (!isRelease(entry)) continue;
    counts.releases++;
    if (hasEnded(entry)) counts.ended++;
    if (wentBad(entry)) counts.failed++;
    if (split) splits.push(split);
  }
  const mean = (part: keyof Split) => seconds(splits.reduce((sum, split) => sum + split[part], 0) / splits.length);
  return {
    ...counts,
    rollbacks: backs.length,
    secondsToBack: backs.length ? seconds(median(backs)) : null,
    succeeded: splits.length,
    seconds: splits.length ? { updating: mean('updating'), waits: mean('waits'), people: mean('people') } : null,
  };
}

/** A run counts in the week of its start. `since` is when the viewer's history begins: no week before that was seen. */
export function figuresOf(selected: Entry[], filter: HistoryFilter, since: number, now: number): Figures {
  const { from: asked = -Infinity, to: until = Infinity } = filter;
  const started = selected.filter(({ summary: { startedAt } }) => asked <= startedAt && startedAt <= until);
  const from = Math.max(asked, since);
  // The hub's clock may be a little ahead.
  const to = Math.min(until, Math.max(now, Math.min(started[0]?.summary.startedAt ?? now, now + DAY)));
  const byWeek = groupBy(started, ({ summary }) => mondayOf(summary.startedAt));
  const length = started.length ? Math.min(MOST_WEEKS, (mondayOf(to) - mondayOf(from)) / WEEK + 1) : 0;
  const mondays = Array.from({ length }, (_, index) => mondayOf(to) - (length - 1 - index) * WEEK);
  const all = periodOf(started);
  return {
    ...all,
    releasesPerWeek: Math.round((10 * all.releases) / Math.max(1, (to - from) / WEEK)) / 10,
    weeks: mondays.map((monday) => ({ monday: hubTime(monday).slice(0, 10), ...periodOf(byWeek.get(monday) ?? []) })),
  };
}
