import type { Run } from '@/lib/rollouts/objects/run';
import { isOlderVersion } from '@/lib/rollouts/objects/snapshot';
import { rivalsOf, visitsAfter } from '@/lib/rollouts/placements/visits';
import { applies } from '@/lib/rollouts/runs/phase';

export const rollsBack = (other: Run, run: Pick<Run, 'uid'>): boolean => other.rollback?.of.uid === run.uid;

/**
 * The clusters that a run began and a later run has given another version, with the name of the run that did so first.
 * That the next release replaces a finished one is no news, so a finished run counts only a way back.
 */
export function takenBack(run: Run, others: Run[]): Map<string, string> {
  const takesBack = (other: Run) =>
    other.version !== run.version &&
    (!run.result || rollsBack(other, run) || isOlderVersion(other.version, run.version));
  const rivals = applies(run) ? rivalsOf(run, others) : [];
  const taken = new Map<string, string>();
  for (const [cluster, visits] of rivals.some(takesBack) ? visitsAfter(run, rivals) : []) {
    const first = visits.findLast((visit) => visit.run.version !== run.version)?.run;
    if (first && takesBack(first) && visits[0]?.run.version !== run.version) taken.set(cluster, first.name);
  }
  return taken;
}
