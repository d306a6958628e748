'use client';

import { useState } from 'react';
import { Button } from '@/components/ui/button';
import { Callout } from '@/components/ui/callout';
import { Link } from '@/components/ui/link';
import { Loaded } from '@/components/ui/loaded';
import { VERDICT_LOOK } from '@/components/ui/looks';
import { Message } from '@/components/ui/message';
import { State } from '@/components/ui/state';
import { Table } from '@/components/ui/table';
import { Ago } from '@/components/ui/time';
import type { Reading } from '@/lib/client/use-source';
import { pathOf } from '@/lib/rollouts/ref';
import { VERDICTS } from '@/lib/rollouts/states';
import type { Health } from '@/lib/rollouts/views/evidence';

const AT_A_TIME = 20;

function Workloads({ cluster: { workloads, problem } }: { cluster: Health['clusters'][number] }) {
  return (
    <>
      {workloads.map(({ name, healthy, required }) => (
        <p key={name}>
          {name}:{' '}
          <span className={healthy < required ? 'font-semibold text-danger' : undefined}>
            {healthy} healthy of {required} required
          </span>
        </p>
      ))}
      {problem && (
        <p className="text-muted">
          <Message text={problem} />
        </p>
      )}
    </>
  );
}

function ClusterHealth({ clusters }: Pick<Health, 'clusters'>) {
  const [most, setMost] = useState(AT_A_TIME);
  const worstFirst = VERDICTS.flatMap((verdict) => clusters.filter((cluster) => cluster.verdict === verdict));
  return (
    <>
      <Table
        label="Health by cluster"
        rows={worstFirst.slice(0, most)}
        keyOf={({ name }) => name}
        columns={[
          { title: 'Cluster', cell: ({ name }) => <code className="font-semibold">{name}</code> },
          { title: 'Verdict', cell: ({ verdict }) => <State look={VERDICT_LOOK[verdict]} /> },
          { title: 'Pods', cell: (cluster) => <Workloads cluster={cluster} /> },
          {
            title: 'Report',
            labelled: true,
            cell: ({ report, collectedAt }) =>
              report && (
                <Link href={pathOf('reports', report)}>
                  <Ago at={collectedAt} otherwise="empty" />
                </Link>
              ),
          },
        ]}
      />
      {most < clusters.length && (
        <Button onClick={() => setMost(most * 3)}>Show more ({clusters.length - most} left)</Button>
      )}
    </>
  );
}

export function HealthPanel({ reading }: { reading: Reading<Health> }) {
  return (
    <Loaded reading={reading} missing="Health cannot be shown.">
      {({ verdict, summary, caveat, clusters }) => (
        <div className="space-y-2">
          <p>
            <span className="mr-2">
              <State look={VERDICT_LOOK[verdict]} />
            </span>{' '}
            <Message text={summary} />
          </p>
          {caveat && <Callout>{caveat}</Callout>}
          {clusters.some(({ report, problem }) => report ?? problem) && <ClusterHealth clusters={clusters} />}
        </div>
      )}
    </Loaded>
  );
}
