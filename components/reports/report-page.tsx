'use client';

import { Callout, Notices } from '@/components/ui/callout';
import { FilterBar } from '@/components/ui/filter-bar';
import { PagedTable } from '@/components/ui/listing';
import { Loaded } from '@/components/ui/loaded';
import { REPORT_LOOK, VERDICT_LOOK } from '@/components/ui/looks';
import { ClusterLink, ObjectLink } from '@/components/ui/object-link';
import { Empty, Facts, Page } from '@/components/ui/page';
import { State } from '@/components/ui/state';
import { Ago } from '@/components/ui/time';
import { sources } from '@/lib/client/sources';
import { useFilters } from '@/lib/client/use-filters';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import type { Ref } from '@/lib/rollouts/ref';
import type { ReportDetail } from '@/lib/rollouts/views/fleet';

function Pods({ pods }: Pick<ReportDetail, 'pods'>) {
  const { q = '' } = useFilters();
  const found = pods
    .filter(({ namespace, workload, pod }) => `${namespace}/${workload} ${pod ?? ''}`.includes(q.trim().toLowerCase()))
    .toSorted((a, b) => Number(a.healthy) - Number(b.healthy));
  if (!pods.length) return <Empty>This report lists no pod.</Empty>;
  return (
    <>
      <FilterBar search="Filter by workload or pod" />
      <PagedTable
        empty="No pod matches."
        label="Pods"
        rows={found}
        columns={[
          { title: 'Pod', cell: ({ pod }) => (pod ? <code>{pod}</code> : 'not named') },
          { title: 'Health', cell: ({ healthy }) => <State look={VERDICT_LOOK[healthy ? 'healthy' : 'unhealthy']} /> },
          { title: 'Workload', cell: ({ kind, namespace, workload }) => `${kind ?? ''} ${namespace}/${workload}` },
        ]}
      />
    </>
  );
}

export function ReportPage({ address }: { address: Ref }) {
  return (
    <Page title={address.name} parent={{ label: 'Metric reports', path: paths.reports() }} path={paths.report(address)}>
      <Loaded reading={useSource(sources.report(address))}>
        {(report) => (
          <>
            <Facts>
              <State look={REPORT_LOOK[report.state]} />
              <span>
                cluster <ClusterLink name={report.cluster} />
              </span>
              {report.run && (
                <span>
                  run <ObjectLink page="run" to={report.run} />
                </span>
              )}
              {report.stage && `stage ${report.stage}`}
              {report.collectedAt && (
                <span>
                  collected <Ago at={report.collectedAt} />
                </span>
              )}
            </Facts>
            {report.error && (
              <Callout tone="danger">
                <p>{report.error}</p>
              </Callout>
            )}
            {report.state === 'old' && (
              <Callout tone="attention">This report is more than three minutes old, so it may no longer hold.</Callout>
            )}
            <Notices notices={report.notices} />
            <Pods pods={report.pods} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
