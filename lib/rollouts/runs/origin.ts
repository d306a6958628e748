import type { Run } from '@/lib/rollouts/objects/run';
import { versionsHeld, type FindHolding } from '@/lib/rollouts/placements/holdings';
import { clustersOf } from './clusters';
import { isLaterThan, previousRun } from './phase';

// The version that a run replaces: the "from" of its headline.

/** The clusters that still have what the run replaces. After a run has ended, others may have changed them. */
export const clustersAhead = (run: Run): string[] =>
  run.result ? [] : clustersOf(run).flatMap(({ name, state }) => (state === 'pending' ? name : []));

/** What most of those that would change have. Null for nothing, and undefined if none of them tells. */
export function versionAhead(run: Run, holdingOf: FindHolding): string | null | undefined {
  const held = versionsHeld(clustersAhead(run).map(holdingOf));
  const isTarget = ({ version }: { version: string | null }) => Number(version === run.version);
  return held.sort((a, b) => isTarget(a) - isTarget(b) || b.clusters - a.clusters)[0]?.version;
}

/** By the runs before it. Null if a version between may have come with a run that was discarded since. */
export function versionByHistory(run: Run, others: Run[]): string | null {
  if (run.rollback) return run.rollback.of.version;
  const previous = previousRun(run, others);
  if (!previous?.result?.succeeded) return null;
  const [from, to] = [Number(previous.version), Number(run.version)];
  const seen = new Set(others.filter((other) => isLaterThan(run, other)).map(({ version }) => Number(version)));
  const between = [...seen].filter((version) => version > from && version < to);
  return between.length >= to - from - 1 ? previous.version : null;
}
