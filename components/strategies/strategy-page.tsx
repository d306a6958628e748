'use client';

import { Pipeline } from '@/components/pipeline/pipeline';
import { StageSettings } from '@/components/pipeline/stage-settings';
import { Callout, Notices } from '@/components/ui/callout';
import { Link, RunbookLink } from '@/components/ui/link';
import { Loaded } from '@/components/ui/loaded';
import { Names } from '@/components/ui/names';
import { Page, Section } from '@/components/ui/page';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import { fullName, scopeText, type Ref } from '@/lib/rollouts/ref';
import type { StrategyDetail } from '@/lib/rollouts/views/fleet';

function Strategy({ namespace, stages, notices, problem, runbook, clustersKnown }: StrategyDetail) {
  if (problem) return <Callout tone="danger">{`This strategy cannot be read: ${problem}.`}</Callout>;
  return (
    <>
      <p className="text-muted">
        {clustersKnown &&
          "The clusters are those of the whole fleet that match now. A run takes only its placement's. "}
        {runbook && <RunbookLink url={runbook} />}
      </p>
      <Notices notices={notices} tone="attention" />
      <Pipeline stages={stages} namespace={namespace} uncounted={!clustersKnown} />
      <Section title="Stages">
        <ol className="card divide-y divide-line">
          {stages.map((stage, index) => (
            <li key={index} className="space-y-1.5 px-3 py-2">
              <h3 className="font-semibold">{stage.name}</h3>
              <StageSettings stage={stage} namespace={namespace} />
              <Names names={stage.clusters.map(({ name }) => name)} />
            </li>
          ))}
        </ol>
      </Section>
    </>
  );
}

export function StrategyPage({ address }: { address: Ref }) {
  const runs = (
    <Link href={paths.runs({ namespace: scopeText(address.namespace), strategy: address.name })} className="button">
      Its runs
    </Link>
  );
  return (
    <Page
      title={fullName(address)}
      parent={{ label: 'Strategies', path: paths.strategies() }}
      path={paths.strategy(address)}
      actions={runs}
    >
      <Loaded reading={useSource(sources.strategy(address))}>{(strategy) => <Strategy {...strategy} />}</Loaded>
    </Page>
  );
}
