'use client';

import { CircleCheck, CircleMinus } from 'lucide';
import { FilterBar } from '@/components/ui/filter-bar';
import { PagedTable } from '@/components/ui/listing';
import type { Look } from '@/components/ui/looks';
import { ClusterLink } from '@/components/ui/object-link';
import { Section } from '@/components/ui/page';
import { State } from '@/components/ui/state';
import { Replaced, VersionTitle } from '@/components/ui/version-title';
import { useFilters } from '@/lib/client/use-filters';
import { labelledVersion, leading, versionTitle, type VersionLabels } from '@/lib/rollouts/versions/names';
import type { PlacementDetail } from '@/lib/rollouts/views/fleet';
import { DIFFERING, failureLook } from './summary';

type Placed = PlacementDetail['clusters'][number];
type Decision = NonNullable<PlacementDetail['scheduling']>['decisions'][number];

const AVAILABLE: Look = { label: 'Available', icon: CircleCheck, tone: 'good' };
const neutral = (label: string): Look => ({ label, icon: CircleMinus, tone: 'neutral' });

function lookOf(placed: Placed | undefined, decision: Decision | undefined, labels: VersionLabels): Look {
  if (!placed) return neutral(decision?.selected ? 'Not reported' : 'Not selected');
  if (placed.unwritten ?? placed.failures.length) return failureLook(placed);
  if (!placed.selected) return neutral('No longer selected, not yet removed');
  if (placed.differences.length) return DIFFERING;
  return placed.available
    ? AVAILABLE
    : neutral(
        placed.awaited !== null
          ? leading(`${versionTitle(labelledVersion(placed.awaited, labels))} not applied`)
          : placed.known && placed.version === null
            ? 'Not rolled out'
            : 'Not reported',
      );
}

function Reason({ decision: { reason, affinityScore, spreadScore } }: { decision: Decision }) {
  const scores = [
    affinityScore !== null && `affinity ${affinityScore}`,
    spreadScore !== null && `spread ${spreadScore}`,
  ].filter(Boolean);
  return (
    <span className="text-muted">
      {reason} {scores.length > 0 && <span className="whitespace-nowrap">(scores: {scores.join(', ')})</span>}
    </span>
  );
}

/** The clusters that hold the resources, then those that the scheduler only considered. */
export function PlacementClusters({ placement: { clusters, scheduling, labels } }: { placement: PlacementDetail }) {
  const { q = '' } = useFilters();
  const placed = new Map(clusters.map((cluster) => [cluster.name, cluster]));
  const decisions = new Map(scheduling?.decisions.map((decision) => [decision.cluster, decision]));
  const rows = [...new Set([...placed.keys(), ...decisions.keys()])]
    .filter((name) => name.includes(q.trim().toLowerCase()))
    .map((name) => ({ name, placed: placed.get(name), decision: decisions.get(name) }));
  return (
    <Section title="Clusters">
      <FilterBar search="Filter by cluster" />
      <PagedTable
        label="Clusters"
        rows={rows}
        keyOf={({ name }) => name}
        columns={[
          { title: 'Cluster', cell: ({ name }) => <ClusterLink name={name} /> },
          {
            title: 'Has',
            labelled: true,
            cell: (row) =>
              row.placed?.known === false ? (
                'not known'
              ) : row.placed?.version ? (
                <>
                  <VersionTitle of={row.placed} /> <Replaced of={row.placed} />
                </>
              ) : (
                'none'
              ),
          },
          { title: 'State', cell: (row) => <State look={lookOf(row.placed, row.decision, labels)} /> },
          { title: 'Overrides', labelled: true, cell: (row) => row.placed?.overrides.join(', ') },
          {
            title: "The scheduler's reason",
            wide: true,
            cell: ({ decision }) => decision && <Reason decision={decision} />,
          },
        ]}
        empty={q ? 'No cluster matches.' : 'The placement has no cluster.'}
      />
    </Section>
  );
}
