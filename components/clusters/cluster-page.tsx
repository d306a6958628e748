'use client';

import { FreezeBanners } from '@/components/freezes/freeze-banner';
import { Callout, Notices } from '@/components/ui/callout';
import { Link } from '@/components/ui/link';
import { Loaded } from '@/components/ui/loaded';
import { CLUSTER_LOOK, MEMBER_LOOK, PHASE_LOOK } from '@/components/ui/looks';
import { Labels } from '@/components/ui/names';
import { RowLink } from '@/components/ui/object-link';
import { Empty, Facts, Page, Section } from '@/components/ui/page';
import { State } from '@/components/ui/state';
import { Table } from '@/components/ui/table';
import { Ago } from '@/components/ui/time';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import { fullName } from '@/lib/rollouts/ref';
import type { ClusterDetail } from '@/lib/rollouts/views/fleet';
import { formatSpan } from '@/lib/rollouts/words/duration';

function Runs({ cluster: { name, runs } }: { cluster: ClusterDetail }) {
  if (!runs.length) return <Empty>No unfinished run includes this cluster.</Empty>;
  return (
    <Table
      label="Unfinished runs"
      rows={runs}
      columns={[
        {
          title: 'Run',
          cell: (run) => <RowLink href={paths.run(run, { cluster: name })}>{fullName(run)}</RowLink>,
        },
        { title: 'Phase', cell: ({ phase }) => <State look={PHASE_LOOK[phase]} /> },
        { title: 'Stage', labelled: true, cell: ({ stage }) => stage ?? 'Removal' },
        {
          title: 'This cluster',
          labelled: true,
          cell: ({ clusterState }) => <State look={CLUSTER_LOOK[clusterState]} />,
        },
      ]}
    />
  );
}

export function ClusterPage({ name }: { name: string }) {
  return (
    <Page title={name} parent={{ label: 'Clusters', path: paths.clusters() }} path={paths.cluster(name)}>
      <Loaded reading={useSource(sources.cluster(name))}>
        {(cluster) => (
          <>
            <Facts>
              <State look={MEMBER_LOOK[cluster.state]} />
              <span>
                last heartbeat <Ago at={cluster.heartbeatAt} otherwise="never" />
              </span>
              {`one is due every ${formatSpan(cluster.heartbeatSeconds * 1000)}`}
              <Link href={paths.reports({ cluster: name })}>Metric reports</Link>
            </Facts>
            {cluster.problem && <Callout tone="danger">{`This cluster cannot be read: ${cluster.problem}.`}</Callout>}
            <FreezeBanners of={cluster.freezes} />
            <Section title="Labels">
              {Object.keys(cluster.labels).length ? (
                <Labels labels={cluster.labels} />
              ) : (
                <p className="text-muted">None.</p>
              )}
            </Section>
            <Section title="Unfinished runs">
              <Notices notices={cluster.notices} />
              <Runs cluster={cluster} />
            </Section>
          </>
        )}
      </Loaded>
    </Page>
  );
}
