import { isRefusal } from '@/lib/auth/refusal';
import { notFound } from '@/lib/hub/errors';
import { toGet, toList } from '@/lib/hub/needs';
import { factOf, fetchRun } from '@/lib/hub/reads';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { known, unknown, type Fact } from '@/lib/rollouts/findings/facts';
import type { Run } from '@/lib/rollouts/objects/run';
import { versionsOf, type Version } from '@/lib/rollouts/objects/snapshot';
import { readinessOfChanges, readinessOfContent, readinessOfState } from '@/lib/rollouts/planning/readiness';
import { sibling, type Ref } from '@/lib/rollouts/ref';
import type { Readiness } from '@/lib/rollouts/views/evidence';
import { changesOfRun } from './changes';
import { fetchSnapshotParts } from './owned';

/** Not a shared read: the annotation that matters was written a moment ago. */
export const freshVersions = (viewpoint: Viewpoint, run: Run): Promise<Fact<Version[]>> =>
  factOf(viewpoint, toList('snapshots', run.namespace), () =>
    fetchSnapshotParts(viewpoint, sibling(run, run.placement)),
  ).then((parts) => (parts.known ? known(versionsOf(parts.value)) : parts));

export async function getReadiness(viewpoint: Viewpoint, ref: Ref): Promise<Readiness> {
  viewpoint.requireLoaded();
  await viewpoint.require(toGet('runs', ref));
  // Not from the index, which may still have the run that this one replaces.
  const run = await fetchRun(viewpoint, ref);
  if (!run) throw notFound('run', ref);
  return readinessOf(viewpoint, run);
}

/** Whether an unstarted run got what is on the hub now, and whether it would change anything. */
export async function readinessOf(viewpoint: Viewpoint, run: Run): Promise<Readiness> {
  const early = readinessOfState(run) ?? readinessOfContent(run, await freshVersions(viewpoint, run));
  if (early) return early;
  const changes = await changesOfRun(viewpoint, run, { limit: 0, offset: 0 }).then(known, (error: unknown) =>
    isRefusal(error, 403, 409) ? unknown(error.message) : Promise.reject(error),
  );
  return readinessOfChanges(run, changes);
}
