'use client';

import { Plus } from 'lucide-react';
import { FilterBar, FilterChoice, scopeOptions, StateChips } from '@/components/ui/filter-bar';
import { Link } from '@/components/ui/link';
import { Listing } from '@/components/ui/listing';
import { PHASE_LOOK } from '@/components/ui/looks';
import { Page, Section } from '@/components/ui/page';
import { sources } from '@/lib/client/sources';
import { useFilters } from '@/lib/client/use-filters';
import { useSource } from '@/lib/client/use-source';
import { ATTENTION, type Attention } from '@/lib/rollouts/states';
import type { RunRow } from '@/lib/rollouts/views/run';
import { RunRows } from './run-rows';

const GROUPS = { person: 'Needs a person', active: 'Active', finished: 'Finished' } satisfies Record<Attention, string>;

const SORTS: [string, string][] = [
  ['', 'Needs a person first'],
  ['newest', 'Newest first'],
  ['oldest', 'Oldest first'],
  ['name', 'By name'],
  ['placement', 'By placement'],
];

function ByAttention({ runs }: { runs: RunRow[] }) {
  return Object.entries(GROUPS).map(([attention, title]) => {
    const group = runs.filter(({ phase }) => ATTENTION[phase] === attention);
    return (
      group.length > 0 && (
        <Section key={attention} title={title}>
          <RunRows label={title} runs={group} />
        </Section>
      )
    );
  });
}

export function RunList() {
  const filters = useFilters();
  const reading = useSource(sources.runs(filters), { smooth: true });
  const newRun = (
    <Link href="/runs/new" className="button">
      <Plus aria-hidden className="size-4" />
      New run
    </Link>
  );
  return (
    <Page title="Runs" actions={newRun}>
      <FilterBar search="Filter by name, placement or strategy" linked={['placement', 'strategy']}>
        <div className="flex gap-2 max-sm:w-full max-sm:*:flex-1">
          <FilterChoice
            name="namespace"
            label="Scope"
            options={[['', 'All scopes'], ...scopeOptions(reading.data?.namespaces ?? [])]}
          />
          <FilterChoice name="sort" label="Order" options={SORTS} />
        </div>
      </FilterBar>
      {reading.data && <StateChips name="phase" looks={PHASE_LOOK} counts={reading.data.counts} />}
      <Listing reading={reading} empty="This hub has no run yet.">
        {({ items }) =>
          (filters.sort ?? 'attention') === 'attention' ? (
            <ByAttention runs={items} />
          ) : (
            <RunRows label="Runs" runs={items} />
          )
        }
      </Listing>
    </Page>
  );
}
