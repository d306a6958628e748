'use client';

import { useState } from 'react';
import { ChecksPanel } from '@/components/checks/late';
import { Button } from '@/components/ui/button';
import { Callout } from '@/components/ui/callout';
import { Link } from '@/components/ui/link';
import { Loaded } from '@/components/ui/loaded';
import { VERDICT_LOOK } from '@/components/ui/looks';
import { Message } from '@/components/ui/message';
import { State } from '@/components/ui/state';
import { Ago } from '@/components/ui/time';
import type { Reading } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import type { Ref } from '@/lib/rollouts/ref';
import { VERDICTS } from '@/lib/rollouts/states';
import type { Health, Judgement } from '@/lib/rollouts/views/evidence';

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
      <ul aria-label="Health by cluster" className="card divide-y divide-line">
        {worstFirst.slice(0, most).map((cluster) => (
          <li key={cluster.name} className="px-3 py-2">
            <div className="flex flex-wrap gap-x-3">
              <code className="font-semibold">{cluster.name}</code>
              <State look={VERDICT_LOOK[cluster.verdict]} />
              {cluster.report && (
                <Link href={paths.report(cluster.report)} className="link ml-auto text-muted">
                  Report <Ago at={cluster.collectedAt} otherwise="" />
                </Link>
              )}
            </div>
            <Workloads cluster={cluster} />
          </li>
        ))}
      </ul>
      {most < clusters.length && (
        <Button onClick={() => setMost(most * 3)}>Show more ({clusters.length - most} left)</Button>
      )}
    </>
  );
}

interface JudgedProps {
  of: Judgement;
  title?: string;
  caveat?: string | null;
}

function Judged({ of: { verdict, summary, clusters }, title, caveat }: JudgedProps) {
  return (
    <div className="space-y-2">
      {title && <h3 className="font-medium">{title}</h3>}
      <p>
        <span className="mr-2">
          <State look={VERDICT_LOOK[verdict]} />
        </span>{' '}
        <Message text={summary} />
      </p>
      {caveat && <Callout>{caveat}</Callout>}
      {clusters.some(({ report, problem }) => report ?? problem) && <ClusterHealth clusters={clusters} />}
    </div>
  );
}

/** The clusters that have the run's version come first, since only they say anything of it. */
function Groups({ health }: { health: Health }) {
  const { earlier, caveat } = health;
  if (!earlier) return <Judged of={health} caveat={caveat} />;
  const own = <Judged of={health} caveat={caveat} title={caveat ? 'Not updated yet' : 'This stage'} />;
  return (
    <div className="space-y-4">
      {!caveat && own}
      <Judged of={earlier} title={caveat ? 'Updated so far' : 'Earlier stages'} />
      {caveat && own}
    </div>
  );
}

/** Beside checks, that the add-on tracks nothing is no news. */
export function HealthWithChecks({ reading, run }: { reading: Reading<Health>; run: Ref | null }) {
  return (
    <>
      {run && <ChecksPanel run={run} withGuard />}
      {(!run || reading.data?.overall !== 'untracked') && <HealthPanel reading={reading} />}
    </>
  );
}

export function HealthPanel({ reading }: { reading: Reading<Health> }) {
  return (
    <Loaded reading={reading} missing="Health cannot be shown.">
      {(health) => <Groups health={health} />}
    </Loaded>
  );
}
