import { Viewpoint } from '@/lib/hub/viewpoint';
import { isKubeError } from '@/lib/kube/errors';
import { known, unknown, type Fact } from '@/lib/rollouts/fact';
import type { HoldingFacts } from '@/lib/rollouts/placements/holdings';
import { memoryOf } from '@/lib/rollouts/records/memory';
import { keyOf, type Ref } from '@/lib/rollouts/ref';
import { NO_MEMORY, type Memory } from '@/lib/rollouts/rollbacks/memory';
import { fetchRecords, recordsDenied, servesRecords } from './records';

/** What a placement's records say of its runs that are gone. It is for those who may list its runs. */
export async function memoryFact(
  { hub }: Viewpoint,
  ref: Ref,
  { runs, ...facts }: Pick<HoldingFacts, 'runs' | 'versions' | 'placement'>,
): Promise<Fact<Memory>> {
  if (!servesRecords(hub) || !runs.known) return NO_MEMORY;
  const denied = unknown(`Runs that were discarded are not taken into account. ${recordsDenied(hub)}`);
  if (hub.records.state === 'forbidden') return denied;
  try {
    const read = () => fetchRecords(hub, ref);
    await Promise.all([
      hub.openHistory(),
      hub.records.isCurrent || Viewpoint.ofDashboard(hub).shared(`records of ${keyOf(ref)}`, read),
    ]);
  } catch (error) {
    if (isKubeError(error, 403)) return denied;
    // Their CRD has just gone.
    if (isKubeError(error, 404)) return NO_MEMORY;
    throw error;
  }
  const { chronicle } = hub;
  return known(memoryOf(chronicle.of(ref), (slot) => chronicle.recordOf(slot), { ...facts, runs: runs.value }));
}
