'use client';

import { StageSettings } from '@/components/pipeline/stage-settings';
import { FilterBar, FilterChoice } from '@/components/ui/filter-bar';
import { PagedTable } from '@/components/ui/listing';
import { TILE_LOOK } from '@/components/ui/looks';
import { ClusterLink } from '@/components/ui/object-link';
import { Empty } from '@/components/ui/page';
import { State } from '@/components/ui/state';
import { Ago } from '@/components/ui/time';
import { sources } from '@/lib/client/sources';
import { useFilters } from '@/lib/client/use-filters';
import { useSource } from '@/lib/client/use-source';
import { clustersDown } from '@/lib/rollouts/approvals/objections';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import { tilesOf } from '@/lib/rollouts/runs/tiles';
import type { ClusterView, RunDetail, StageView } from '@/lib/rollouts/views/run';
import { formatSpan } from '@/lib/rollouts/words/duration';

function Time({ cluster: { startedAt, endedAt } }: { cluster: ClusterView }) {
  if (!startedAt) return null;
  return (
    <span className="text-muted">
      began <Ago at={startedAt} />
      {endedAt && `, took ${formatSpan(Date.parse(endedAt) - Date.parse(startedAt))}`}
    </span>
  );
}

export function RunClusters({ run }: { run: RunDetail }) {
  const filters = useFilters();
  const findings = useSource(sources.findings(run)).data?.items ?? [];
  const errors = findings.flatMap(({ resources }) => resources ?? []);
  const stages = stagesWithRemoval(run);
  const titleOf = (stage: StageView) => (stage === run.removal ? 'Removal' : stage.name);
  const chosen = stages.find(({ name }) => name === filters.stage);
  const search = filters.q?.trim().toLowerCase() ?? '';
  const found = stages
    .filter(({ name }) => name === (filters.stage ?? name))
    .flatMap((stage) => stage.clusters.map((cluster) => ({ ...cluster, stage: titleOf(stage) })))
    .filter(({ name }) => name === (filters.cluster ?? name) && name.includes(search));

  const problemsOf = ({ name, failure }: ClusterView) =>
    [
      failure ?? [],
      errors.filter(({ cluster }) => cluster === name).map(({ resource, error }) => `${resource}: ${error}`),
    ].flat();
  if (!stages.length) return <Empty>This run has no stages.</Empty>;
  return (
    <>
      <FilterBar search="Filter by cluster" linked={['cluster']}>
        <FilterChoice
          name="stage"
          label="Stage"
          options={[['', 'All stages'], ...stages.map((stage): [string, string] => [stage.name, titleOf(stage)])]}
        />
      </FilterBar>
      {chosen && <StageSettings stage={chosen} namespace={run.namespace} />}
      <PagedTable
        label="Clusters"
        rows={tilesOf(found, clustersDown(findings))}
        keyOf={({ stage, name }) => `${stage} ${name}`}
        columns={[
          { title: 'Cluster', cell: ({ name }) => <ClusterLink name={name} row /> },
          {
            title: 'State',
            cell: ({ tile, takenBackBy }) => (
              <State look={TILE_LOOK[tile]} label={takenBackBy && `Taken back by ${takenBackBy}`} />
            ),
          },
          { title: 'Stage', cell: ({ stage }) => stage },
          { title: 'Time', cell: (cluster) => <Time cluster={cluster} /> },
          ...(found.some((cluster) => problemsOf(cluster).length > 0)
            ? [
                {
                  title: 'Cause',
                  wide: true,
                  cell: (cluster: ClusterView) => problemsOf(cluster).map((text) => <p key={text}>{text}</p>),
                },
              ]
            : []),
        ]}
        empty="No cluster of this run matches."
      />
    </>
  );
}
