import { clustersKept } from '@/lib/rollouts/findings/went-down';
import type { Run, RunCluster } from '@/lib/rollouts/objects/run';
import { visitsOf } from '@/lib/rollouts/placements/visits';
import { clustersOf } from '@/lib/rollouts/runs/clusters';
import { applies } from '@/lib/rollouts/runs/phase';

export interface Updated {
  name: string;
  /** When its last update ended. */
  at: number;
}

/** A run's clusters that have its release, and those that have another. One that is being updated is in neither. */
export interface Cohorts {
  updated: Updated[];
  others: Updated[];
}

const endOf = (run: Run, { endedAt }: RunCluster) => Date.parse(endedAt ?? run.createdAt ?? '') || 0;

/** `runs` are the placement's. */
export function cohortsOf(run: Run, runs: Run[]): Cohorts {
  const kept = new Set(clustersKept(run, runs));
  const updated = [...kept].map((cluster) => ({ name: cluster.name, at: endOf(run, cluster) }));
  if (!kept.size) return { updated, others: [] };
  const visits = visitsOf([run, ...runs.filter((other) => other.name !== run.name && applies(other))]);
  const others = clustersOf(run).flatMap(({ name, overrides }): Updated[] => {
    const [last] = visits.get(name) ?? [];
    if (!last) return [{ name, at: 0 }];
    const hasThisRelease = last.run.version === run.version && String(last.cluster.overrides) === String(overrides);
    return hasThisRelease || last.cluster.state !== 'succeeded' ? [] : [{ name, at: endOf(last.run, last.cluster) }];
  });
  const isUpdated = new Set(updated.map(({ name }) => name));
  return { updated, others: others.filter(({ name }) => !isUpdated.has(name)) };
}
