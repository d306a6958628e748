import { isRefusal } from '@/lib/auth/refusal';
import { requireFreshRun } from '@/lib/hub/reads/objects';
import { freshVersions } from '@/lib/hub/reads/owned';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { known, unknown } from '@/lib/rollouts/fact';
import type { Run } from '@/lib/rollouts/objects/run';
import { readinessOfChanges, readinessOfContent, readinessOfState } from '@/lib/rollouts/planning/readiness';
import type { Ref } from '@/lib/rollouts/ref';
import type { Readiness } from '@/lib/rollouts/views/evidence';
import { changesOfRun } from './changes';

export async function getReadiness(viewpoint: Viewpoint, ref: Ref): Promise<Readiness> {
  return readinessOf(viewpoint, await requireFreshRun(viewpoint, ref));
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
