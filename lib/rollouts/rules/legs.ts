import type { Run, RunGate, RunStage } from '@/lib/rollouts/objects/run';
import type { Task } from '@/lib/rollouts/objects/strategy';
import type { Plan } from '@/lib/rollouts/planning/plan';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import { REMOVAL_STAGE } from '@/lib/rollouts/states';
import { gateName } from '@/lib/rollouts/words/wording';

// A run cut at its approvals. Rules go by this, since whoever creates a run chooses the names of its stages.

type Gate = Pick<RunGate, 'when' | 'type'> & Partial<Pick<RunGate, 'request' | 'opened' | 'passed'>>;

/** Of a run, or of one that is only planned. */
interface Stage extends Partial<Pick<RunStage, 'outcome'>> {
  name: string;
  clusters: { name: string; state: string }[];
  gates: Gate[];
}

export interface Leg {
  /** The approval that releases it. The first leg has none. */
  gate: (Gate & { name: string }) | null;
  /** Those that it updates or clears. */
  clusters: string[];
  /** Those of them that are not done. */
  pending: string[];
}

/** A gate that the hub skips is none. */
function legsOf(stages: Stage[], skipsEmpty: boolean): Leg[] {
  let leg: Leg = { gate: null, clusters: [], pending: [] };
  const legs = [leg];
  for (const { name, clusters, gates, outcome } of stages) {
    const willBeSkipped =
      skipsEmpty && name !== REMOVAL_STAGE && !clusters.length && !gates.some((each) => each.opened);
    if (outcome === 'skipped' || willBeSkipped) continue;
    const cutAt = (when: Gate['when']) => {
      const gate = gates.find((each) => each.when === when && each.type === 'approval');
      if (gate) legs.push((leg = { gate: { ...gate, name: gateName(when, name) }, clusters: [], pending: [] }));
    };
    cutAt('before');
    for (const cluster of clusters) {
      leg.clusters.push(cluster.name);
      if (cluster.state !== 'succeeded') leg.pending.push(cluster.name);
    }
    cutAt('after');
  }
  return legs;
}

export function legsOfPlan(plan: Plan, removes: string[], removalTasks: Task[], skipsEmpty: boolean): Leg[] {
  const stageOf = (name: string, clusters: string[], gates: Task[]) => ({
    ...{ name, gates },
    clusters: clusters.map((cluster) => ({ name: cluster, state: 'pending' })),
  });
  const stages = plan.stages.map(({ plan: { name, tasks }, clusters }) => stageOf(name, clusters, tasks));
  return legsOf([...stages, stageOf(REMOVAL_STAGE, removes, removalTasks)], skipsEmpty);
}

// A run is replaced when it changes, and the inbox asks for fifty at a time.
const known = { skipping: new WeakMap<Run, Leg[]>(), keeping: new WeakMap<Run, Leg[]>() };

export function legsOfRun(run: Run, skipsEmpty: boolean): Leg[] {
  const kept = skipsEmpty ? known.skipping : known.keeping;
  const legs = kept.get(run) ?? legsOf(stagesWithRemoval(run), skipsEmpty);
  kept.set(run, legs);
  return legs;
}

/** What a request releases. One that its run does not name might release anything. */
export function releasedBy(legs: Leg[], request: string): string[] {
  return legs.find(({ gate }) => gate?.request === request)?.clusters ?? legs.flatMap(({ clusters }) => clusters);
}

/** What goes on until a person is asked. `isOpened` says of a request that it will let the run through. */
export function reachedUnasked(legs: Leg[], isOpened: (request: string) => boolean): string[] {
  const holding = legs.findIndex(({ gate }) => gate && !gate.passed && !(gate.request && isOpened(gate.request)));
  return (holding < 0 ? legs : legs.slice(0, holding)).flatMap(({ pending }) => pending);
}
