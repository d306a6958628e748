'use client';

import { useMemo } from 'react';
import { Link } from '@/components/ui/link';
import { Section } from '@/components/ui/page';
import { useIsReady } from '@/lib/client/early-fields';
import { useClock } from '@/lib/client/live';
import { weeksOf, type CalendarDay } from '@/lib/rollouts/freezes/calendar';
import { paths } from '@/lib/rollouts/paths';
import { WEEKDAYS } from '@/lib/rollouts/states';
import type { FreezeList } from '@/lib/rollouts/views/freezes';
import { MINUTE } from '@/lib/rollouts/words/duration';
import { count } from '@/lib/rollouts/words/wording';

const MOST_NAMED = 3;

export const viewersZone = (): string => Intl.DateTimeFormat().resolvedOptions().timeZone;

function Day({ day: { wall, isToday, isPast, freezes }, isFirst }: { day: CalendarDay; isFirst: boolean }) {
  const date = new Date(wall);
  const month = isFirst || date.getUTCDate() === 1 ? date.toUTCString().slice(7, 11) : '';
  return (
    <td
      aria-current={isToday ? 'date' : undefined}
      data-tone={freezes.length ? 'attention' : undefined}
      className={`h-12 border-t border-l border-line p-1 align-top first:border-l-0 sm:h-16 sm:p-1.5 ${freezes.length ? 'tinted' : ''} ${isPast ? 'bg-sunken' : ''}`}
    >
      <time dateTime={date.toISOString().slice(0, 10)} className={isToday ? 'font-bold underline' : 'text-muted'}>
        {date.getUTCDate()}
        {month}
      </time>
      {freezes.length > 0 && (
        <p aria-hidden className="font-semibold sm:hidden" title={count(freezes.length, 'freeze')}>
          ×{freezes.length}
        </p>
      )}
      <ul className="max-sm:sr-only">
        {freezes.slice(0, MOST_NAMED).map(({ name, hours }) => (
          <li key={name + hours}>
            <Link href={paths.freeze(name)} className="link block min-h-6 truncate leading-6">
              {name}
            </Link>{' '}
            {hours}
          </li>
        ))}
        {freezes.length > MOST_NAMED && <li>and {freezes.length - MOST_NAMED} more</li>}
      </ul>
    </td>
  );
}

export function Calendar({ periods }: { periods: FreezeList['calendar'] }) {
  const zone = useIsReady() ? viewersZone() : 'UTC';
  // The end of the minute, so that a freeze which is on does not seem to begin.
  const now = useClock((time) => Math.ceil(time / MINUTE + 0.1) * MINUTE);
  const weeks = useMemo(() => weeksOf(periods, zone, now), [periods, zone, now]);
  return (
    <Section title="The coming weeks">
      <div className="card overflow-hidden">
        <table aria-label="Calendar" className="w-full table-fixed text-xs">
          <thead>
            <tr>
              {[...WEEKDAYS.slice(1), WEEKDAYS[0]].map((name) => (
                <th key={name} scope="col" className="p-1.5 text-left font-medium">
                  {name}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {weeks.map((days, week) => (
              <tr key={week}>
                {days.map((day, index) => (
                  <Day key={day.wall} day={day} isFirst={week + index === 0} />
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <p className="text-xs text-muted">Days and times are in {zone}.</p>
    </Section>
  );
}
