'use client';

import { Chip } from '@/components/ui/filter-bar';
import { useTypedEntry } from '@/lib/client/early-fields';
import { useClock } from '@/lib/client/live';
import { setFilters, useFilters } from '@/lib/client/use-filters';

const dayOf = (time: number) => new Date(time).toISOString().slice(0, 10);

function Day({ name, label }: { name: 'from' | 'to'; label: string }) {
  const given = useFilters()[name] ?? '';
  const day = /^\d{4}-\d\d-\d\d$/.test(given) ? given : '';
  // While a year is typed, each digit gives a date in antiquity.
  const choose = (chosen: string) =>
    /^(|[2-9]\d{3}-.*)$/.test(chosen) && setFilters({ [name]: chosen }, 'replaceState');
  const input = useTypedEntry(day, choose);
  return (
    <label className="flex min-w-0 gap-x-1.5 text-muted max-sm:flex-1 max-sm:flex-col sm:items-center">
      <span className="shrink-0">{label}</span>
      <input
        ref={input}
        type="date"
        max="9999-12-31"
        defaultValue={day}
        className="field text-ink"
        onChange={(event) => choose(event.target.value)}
      />
    </label>
  );
}

/** Days of UTC. A link may give exact times instead, which then show as filters to remove. */
export function Period() {
  const { from, to } = useFilters();
  const today = new Date(useClock(dayOf));
  const [year, month] = [today.getUTCFullYear(), today.getUTCMonth()];
  const last = { from: dayOf(Date.UTC(year, month - 1, 1)), to: dayOf(Date.UTC(year, month, 0)) };
  const isLast = from === last.from && to === last.to;
  return (
    <div role="group" aria-label="Period, in UTC" className="flex flex-wrap items-center gap-2 max-sm:w-full">
      <div className="flex gap-2 max-sm:w-full max-sm:flex-wrap">
        <Day name="from" label="From" />
        <Day name="to" label="To" />
      </div>
      <Chip set={isLast ? { from: undefined, to: undefined } : last} current={isLast}>
        Last month
      </Chip>
    </div>
  );
}
