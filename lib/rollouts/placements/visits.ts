import { groupBy } from '@/lib/rollouts/lists';
import type { Run, RunCluster } from '@/lib/rollouts/objects/run';
import { compareText } from '@/lib/rollouts/ref';
import { clustersOf } from '@/lib/rollouts/runs/clusters';
import { applies } from '@/lib/rollouts/runs/phase';

/** A run's update of one cluster, finished or not. */
export interface Visit {
  run: Run;
  cluster: RunCluster;
}

/** By cluster, the runs that began to update it, the last one first. */
export function visitsOf(runs: Run[]): Map<string, Visit[]> {
  const begun = runs.flatMap((run) =>
    clustersOf(run)
      .filter(({ state }) => state !== 'pending')
      .map((cluster) => ({ run, cluster })),
  );
  const visits = groupBy(begun, ({ cluster }) => cluster.name);
  // The hub's times have whole seconds. Within one, a rollback comes after what it rolls back.
  const timeOf = ({ run, cluster }: Visit) =>
    `${cluster.startedAt ?? cluster.endedAt ?? ''} ${run.createdAt} ${Number(run.rollback !== null)}`;
  for (const each of visits.values()) each.sort((a, b) => compareText(timeOf(b), timeOf(a)));
  return visits;
}

/** The other runs that can have changed one of a run's clusters after it did. */
export function rivalsOf(run: Run, others: Run[]): Run[] {
  const since = run.createdAt ?? '';
  return others.filter((other) => other.name !== run.name && applies(other) && (other.result?.at ?? since) >= since);
}

/** For each cluster that a run began, the updates that came after its own, the last one first. */
export function visitsAfter(run: Run, rivals: Run[]): Map<string, Visit[]> {
  const after = new Map<string, Visit[]>();
  for (const [cluster, visits] of rivals.length ? visitsOf([run, ...rivals]) : []) {
    const own = visits.findIndex((visit) => visit.run === run);
    if (own > 0) after.set(cluster, visits.slice(0, own));
  }
  return after;
}
