import { memo } from 'react';
import { stageLook } from '@/components/pipeline/stage-look';
import { Link } from '@/components/ui/link';
import { PHASE_LOOK } from '@/components/ui/looks';
import { State } from '@/components/ui/state';
import { Ago, Headline } from '@/components/ui/time';
import { keyOf, labelOf, pathOf } from '@/lib/rollouts/ref';
import type { RunRow } from '@/lib/rollouts/views/run';

function PipelineBar({ run: { bar, phase, progress } }: { run: RunRow }) {
  if (!bar.length) return <span />;
  const passed = bar.filter((state) => state === 'succeeded' || state === 'skipped').length;
  return (
    <p className="flex items-center gap-2 self-start text-xs/5 text-muted">
      <span role="img" aria-label={`${passed} of ${bar.length} stages done`} className="pipeline-bar">
        {bar.map((state, index) => (
          <i key={index} data-tone={stageLook(state, phase).tone} />
        ))}
      </span>
      <span title="Clusters updated" className="min-w-11 text-right whitespace-nowrap">
        {progress.done}/{progress.total}
      </span>
    </p>
  );
}

const Row = memo(function Row({ run }: { run: RunRow }) {
  return (
    <li className="list-row lg:grid-cols-[10rem_minmax(0,2fr)_minmax(0,4fr)_10rem]">
      <State look={PHASE_LOOK[run.phase]} />
      <div className="max-lg:order-first max-lg:col-span-2">
        <Link href={pathOf('runs', run)} data-row className="row-link font-mono">
          {labelOf(run)}
        </Link>
        <p className="text-xs text-muted">
          {[run.placement, run.version && `version ${run.version}`].filter(Boolean).join(' · ')}
          {run.createdAt && ' · '}
          <Ago at={run.createdAt} otherwise="" />
        </p>
      </div>
      <p className="max-lg:order-last max-lg:col-span-2">
        <Headline sentence={run.sentence} />
      </p>
      <PipelineBar run={run} />
    </li>
  );
});

export function RunRows({ label, runs }: { label: string; runs: RunRow[] }) {
  return (
    <ul aria-label={label} className="card divide-y divide-line">
      {runs.map((run) => (
        <Row key={keyOf(run)} run={run} />
      ))}
    </ul>
  );
}
