'use client';

import { FilterBar } from '@/components/ui/filter-bar';
import { Listing } from '@/components/ui/listing';
import { PHASE_LOOK } from '@/components/ui/looks';
import { Message } from '@/components/ui/message';
import { ObjectLink } from '@/components/ui/object-link';
import { Page } from '@/components/ui/page';
import { State } from '@/components/ui/state';
import { Table } from '@/components/ui/table';
import { sources } from '@/lib/client/sources';
import { useFilters } from '@/lib/client/use-filters';
import { useSource } from '@/lib/client/use-source';
import { keyOf } from '@/lib/rollouts/ref';
import type { PlacementRow } from '@/lib/rollouts/views/fleet';
import { Trouble, versionsText } from './summary';

function NewestRun({ placement: { latestRun, summary } }: { placement: PlacementRow }) {
  if (!latestRun) return summary?.staged === false && <span className="text-muted">not rolled out in stages</span>;
  return (
    <span className="inline-flex flex-wrap gap-x-3">
      <ObjectLink section="runs" to={latestRun} short />
      <State look={PHASE_LOOK[latestRun.phase]} />
    </span>
  );
}

export function PlacementList() {
  const reading = useSource(sources.placements(useFilters()), { smooth: true });
  return (
    <Page title="Placements">
      <FilterBar search="Filter by name" linked={['namespace']} />
      <Listing reading={reading} empty="This hub has no placement yet.">
        {({ items }) => (
          <Table
            label="Placements"
            rows={items}
            keyOf={keyOf}
            columns={[
              { title: 'Placement', cell: (placement) => <ObjectLink section="placements" to={placement} row /> },
              {
                title: 'Clusters have',
                cell: ({ summary, problem }) =>
                  summary ? versionsText(summary) : problem && <Message text={problem} />,
              },
              { title: 'Trouble', cell: ({ summary }) => summary && <Trouble summary={summary} /> },
              { title: 'Newest run', cell: (placement) => <NewestRun placement={placement} /> },
            ]}
          />
        )}
      </Listing>
    </Page>
  );
}
