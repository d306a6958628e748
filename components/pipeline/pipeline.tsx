'use client';

import { Fragment, type ReactNode } from 'react';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import type { GateView, RunDetail, StageView } from '@/lib/rollouts/views/run';
import { GateCard } from './gate-card';
import { StageCard } from './stage-card';

// Each breakpoint with the rems that it has room for.
const SCREENS = [
  ['lg', 61],
  ['xl', 77],
  ['2xl', 93],
] as const;

const gatesAt = (stage: StageView, when: GateView['when']) => stage.gates.filter((gate) => gate.when === when);

function Step({ className, children }: { className: string; children: ReactNode }) {
  return (
    <li className="group flex flex-col across:contents">
      <span
        aria-hidden
        className="ml-6 h-3 w-px shrink-0 bg-edge group-first:hidden across:mt-6 across:ml-0 across:h-px across:w-3"
      />
      <div className={`min-w-0 ${className}`}>{children}</div>
    </li>
  );
}

interface Props {
  stages: StageView[];
  namespace: string | null;
  /** Absent for stages that are only planned. */
  run?: RunDetail;
  /** The clusters of the finding `went-down`. */
  down?: string[];
  /** Something speaks against going on. */
  objected?: boolean;
  /** Always runs down, for a column that is narrower than the screen. */
  narrow?: boolean;
  /** Which clusters the stages select is not known, which is not the same as none. */
  uncounted?: boolean;
}

export function Pipeline({ stages, namespace, run, down, objected, narrow, uncounted }: Props) {
  const gateSteps = stagesWithRemoval({ stages, removal: run?.removal ?? null })
    .flatMap((stage) => [gatesAt(stage, 'before'), gatesAt(stage, 'after')])
    .filter((g) => g.length);
  const rems = 9.75 * (stages.length + (run?.removal ? 1 : 0)) + 7.75 * gateSteps.length;
  const across = narrow ? undefined : SCREENS.find(([, room]) => rems <= room)?.[0];

  const gates = (stage: StageView, when: GateView['when']) =>
    gatesAt(stage, when).length > 0 && (
      <Step className="flex flex-col gap-1.5 sm:flex-row across:max-w-44 across:flex-[1_1_7rem] across:flex-col">
        {gatesAt(stage, when).map((gate, index) => (
          <GateCard key={index} gate={gate} stage={stage.name} namespace={namespace} run={run} objected={objected} />
        ))}
      </Step>
    );
  const card = (stage: StageView, removal = false) => (
    <Step className={stage.clusters.length > 60 ? 'across:flex-[6_1_14rem]' : 'across:flex-[2_1_9rem]'}>
      <StageCard stage={stage} namespace={namespace} run={run} down={down} removal={removal} uncounted={uncounted} />
    </Step>
  );
  return (
    <section aria-label="Pipeline" data-across={across}>
      <h2 className="sr-only">Pipeline</h2>
      <ol className="flex flex-col across:flex-row across:items-start">
        {stages.map((stage, index) => (
          <Fragment key={index}>
            {gates(stage, 'before')}
            {card(stage)}
            {gates(stage, 'after')}
          </Fragment>
        ))}
        {run?.removal && gates(run.removal, 'before')}
        {run?.removal && card(run.removal, true)}
      </ol>
    </section>
  );
}
