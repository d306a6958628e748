import type { FreezeList } from '@/lib/rollouts/views/freezes';
import { DAY } from '@/lib/rollouts/words/duration';
import { momentOf, wallAt } from './zones';

const WEEKS = 5;

export interface CalendarDay {
  /** Its midnight, as a wall time. */
  wall: number;
  isToday: boolean;
  isPast: boolean;
  freezes: { name: string; hours: string }[];
}

const clockText = (zone: string, time: number) => new Date(wallAt(zone, time)).toISOString().slice(11, 16);

/** This week and the next four, from Monday, by the clocks of a zone. */
export function weeksOf(periods: FreezeList['calendar'], zone: string, now: number): CalendarDay[][] {
  const today = Math.floor(wallAt(zone, now) / DAY) * DAY;
  const monday = today - ((new Date(today).getUTCDay() + 6) % 7) * DAY;
  const spans = periods.map(({ name, from, until }) => ({
    name,
    from: Date.parse(from),
    until: until === null ? Infinity : Date.parse(until),
  }));

  function dayAt(wall: number): CalendarDay {
    const [start, end] = [momentOf(zone, wall), momentOf(zone, wall + DAY)];
    const freezes = spans
      .filter(({ from, until }) => from < end && until > start)
      .map(({ name, from, until }) => {
        const [begins, ends] = [
          from > Math.max(start, now) && clockText(zone, from),
          until < end && clockText(zone, until),
        ];
        const hours = begins && ends ? `${begins}–${ends}` : begins ? `from ${begins}` : ends ? `until ${ends}` : '';
        return { name, hours };
      });
    return { wall, isToday: wall === today, isPast: wall < today, freezes };
  }
  return Array.from({ length: WEEKS }, (_, week) =>
    Array.from({ length: 7 }, (_, day) => dayAt(monday + (week * 7 + day) * DAY)),
  );
}
