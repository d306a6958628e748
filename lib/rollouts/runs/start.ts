import { sibling, type Ref } from '@/lib/rollouts/ref';
import type { GateView, RunDetail } from '@/lib/rollouts/views/run';
import { gateName } from '@/lib/rollouts/words/wording';

/** An approval that was sent while the run was stopped lets it through. */
const holdsUp = ({ type, state, approval }: GateView) =>
  type === 'approval' && state !== 'passed' && approval?.state !== 'approved' && approval?.state !== 'accepted';

/** The clusters that a start or a resume updates before a person is asked again, and the gate that asks. */
export function startReleases(run: Pick<RunDetail, 'stages'>): { clusters: string[]; gate: string | null } {
  const clusters: string[] = [];
  for (const stage of run.stages.filter((each) => each.clusters.length > 0)) {
    const holds = (when: GateView['when']) => stage.gates.some((gate) => gate.when === when && holdsUp(gate));
    if (holds('before')) return { clusters, gate: gateName('before', stage.name) };
    clusters.push(...stage.clusters.filter(({ state }) => state !== 'succeeded').map(({ name }) => name));
    if (holds('after')) return { clusters, gate: gateName('after', stage.name) };
  }
  return { clusters, gate: null };
}

export function stagesStarted(run: Pick<RunDetail, 'stages'>): string[] {
  const released = new Set(startReleases(run).clusters);
  return run.stages.filter(({ clusters }) => clusters.some(({ name }) => released.has(name))).map(({ name }) => name);
}

/** The request of the gate where a run stands, if it stands at one. */
export function requestAtGate(run: RunDetail): Ref | null {
  const open = run.stages.flatMap(({ gates }) => gates).find(({ state, approval }) => state === 'open' && approval);
  return open?.request ? sibling(run, open.request) : null;
}
