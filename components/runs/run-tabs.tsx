'use client';

import { useDeferredValue } from 'react';
import { ChangesPanel } from '@/components/changes/changes-panel';
import { ChecksPanel } from '@/components/checks/late';
import { HealthPanel } from '@/components/evidence/health';
import { Callout } from '@/components/ui/callout';
import { CodeBlock } from '@/components/ui/copy';
import { Chip, Chips } from '@/components/ui/filter-bar';
import { FilterLink } from '@/components/ui/link';
import { Loaded } from '@/components/ui/loaded';
import { Empty } from '@/components/ui/page';
import { useIsReady } from '@/lib/client/early-fields';
import { sources } from '@/lib/client/sources';
import { useFilters } from '@/lib/client/use-filters';
import { useSource } from '@/lib/client/use-source';
import { sibling } from '@/lib/rollouts/ref';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import type { RunDetail } from '@/lib/rollouts/views/run';
import { gateName } from '@/lib/rollouts/words/wording';
import { RunClusters } from './run-clusters';
import { RunTimeline } from './run-timeline';

interface Props {
  run: RunDetail;
}

const RunChanges = ({ run }: Props) => <ChangesPanel isMain sourceOf={(choice) => sources.changes(run, choice)} />;

function AddOnHealth({ run }: Props) {
  const gates = stagesWithRemoval(run).flatMap((stage) =>
    stage.gates.flatMap(({ approval, request, when }) =>
      approval && request ? [{ request, name: gateName(when, stage.name) }] : [],
    ),
  );
  const { gate } = useFilters();
  const chosen = gates.find(({ request }) => request === gate) ?? gates.at(-1);
  const health = useSource(chosen ? sources.health(sibling(run, chosen.request)) : null);
  const hasReached = stagesWithRemoval(run).some((stage) =>
    stage.gates.some(({ type, state }) => type === 'approval' && state !== 'upcoming' && state !== 'skipped'),
  );
  if (run.hasPolicy && (!chosen || health.data?.overall === 'untracked')) return null;
  if (run.denials.readApprovals && hasReached)
    return <Callout>{`Health cannot be shown. ${run.denials.readApprovals}`}</Callout>;
  if (!chosen) return <Empty>Health is reported at approvals, and this run has reached none.</Empty>;
  return (
    <>
      {run.hasPolicy && <h3 className="font-semibold">The metric add-on</h3>}
      <Chips label="Approval">
        {gates.map(({ request, name }) => (
          <Chip key={request} set={{ gate: request }} current={request === chosen.request}>
            {name}
          </Chip>
        ))}
      </Chips>
      <HealthPanel reading={health} />
    </>
  );
}

const RunHealth = ({ run }: Props) => (
  <>
    {run.hasPolicy && <ChecksPanel run={run} />}
    <AddOnHealth run={run} />
  </>
);

function RunYaml({ run }: Props) {
  return (
    <Loaded reading={useSource(sources.runYaml(run))}>
      {({ yaml }) => <CodeBlock label="the YAML" text={yaml} />}
    </Loaded>
  );
}

const CLUSTERS = { label: 'Clusters', tab: undefined, Panel: RunClusters };
const TABS = [
  CLUSTERS,
  { label: 'Changes', tab: 'changes', Panel: RunChanges },
  { label: 'Health', tab: 'health', Panel: RunHealth },
  { label: 'Timeline', tab: 'timeline', Panel: RunTimeline },
  { label: 'YAML', tab: 'yaml', Panel: RunYaml },
];

export function RunTabs({ run }: Props) {
  const filters = useFilters();
  const current = TABS.find(({ tab }) => tab === filters.tab) ?? CLUSTERS;
  // After a click the panel follows the top of the page. Its room is kept, for a return to where the page was.
  const hasPanel = useDeferredValue(true, !useIsReady());
  const changes = useSource(sources.changeCount(run)).data;
  return (
    <section id="run-details" aria-label="Details" className="space-y-3">
      <nav
        aria-label="Details"
        className="flex flex-wrap border-b border-line max-sm:*:grow max-sm:*:justify-center max-sm:*:px-1"
      >
        {TABS.map(({ label, tab }) => (
          <FilterLink key={label} set={{ tab }} aria-current={tab === current.tab ? 'page' : undefined} className="tab">
            {label}
            {tab === 'changes' && (
              <span className="min-w-4 text-xs text-muted">
                {changes && !changes.unavailable && `(${changes.total})`}
              </span>
            )}
          </FilterLink>
        ))}
      </nav>
      <h2 className="sr-only">{current.label}</h2>
      {hasPanel ? <current.Panel run={run} /> : <div className="h-screen" />}
    </section>
  );
}
