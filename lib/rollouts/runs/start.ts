import { sibling, type Ref } from '@/lib/rollouts/ref';
import { byEmptyStages } from '@/lib/rollouts/traits/empty-stages';
import type { GateView, RunDetail, StageView } from '@/lib/rollouts/views/run';
import { gateName } from '@/lib/rollouts/words/wording';
import { stagesWithRemoval } from './clusters';

/** An approval that was sent while the run was stopped lets it through. */
const holdsUp = ({ type, state, approval }: GateView) =>
  type === 'approval' && state !== 'passed' && approval?.state !== 'approved' && approval?.state !== 'accepted';

type Startable = Pick<RunDetail, 'stages' | 'removal' | 'emptyStages'>;

function upToApproval({ stages, removal }: Startable, skipsEmpty: boolean) {
  const clusters: string[] = [];
  const isSkipped = ({ state, gates, clusters: own }: StageView) =>
    state === 'skipped' || (skipsEmpty && !own.length && !gates.some((gate) => gate.state === 'open'));
  for (const stage of stagesWithRemoval({ stages: stages.filter((each) => !isSkipped(each)), removal })) {
    const holds = (when: GateView['when']) => stage.gates.some((gate) => gate.when === when && holdsUp(gate));
    if (holds('before')) return { clusters, gate: gateName('before', stage.name) };
    if (stage !== removal)
      clusters.push(...stage.clusters.filter(({ state }) => state !== 'succeeded').map(({ name }) => name));
    if (holds('after')) return { clusters, gate: gateName('after', stage.name) };
  }
  return { clusters, gate: null };
}

/** The clusters that a start or a resume updates before a person is asked again, and the gate that asks. */
export const startEffectOf = (run: Startable): { clusters: string[]; gate: string | null; guess: string | null } =>
  byEmptyStages({ holds: run.emptyStages.skipped, guessed: run.emptyStages.guessed }, (skipsEmpty) =>
    upToApproval(run, skipsEmpty),
  );

/** With the removal, if no approval comes before it. */
export function stagesStarted(run: Startable): string[] {
  const { clusters, gate } = startEffectOf(run);
  const released = new Set(clusters);
  const updated = run.stages.filter((stage) => stage.clusters.some(({ name }) => released.has(name)));
  return stagesWithRemoval({ stages: updated, removal: gate ? null : run.removal }).map(({ name }) => name);
}

/** The request of the gate where a run stands, if it stands at one. */
export function requestAtGate(run: RunDetail): Ref | null {
  const open = stagesWithRemoval(run)
    .flatMap(({ gates }) => gates)
    .find(({ state, approval }) => state === 'open' && approval);
  return open?.request ? sibling(run, open.request) : null;
}
