import type { Hub } from '@/lib/hub/hub';
import { Viewpoint } from '@/lib/hub/viewpoint';
import { causeOf, isKubeError } from '@/lib/kube/errors';
import { known, unknown, type Fact } from '@/lib/rollouts/fact';
import type { HoldingFacts } from '@/lib/rollouts/placements/holdings';
import { memoryOf } from '@/lib/rollouts/records/memory';
import { keyOf, type Ref } from '@/lib/rollouts/ref';
import { NO_MEMORY, type Memory } from '@/lib/rollouts/rollbacks/memory';
import { ownKindDenied } from './listing';
import { fetchRecords, servesRecords } from './records';

// A restore waits for this.
const PATIENCE_MS = 3000;

/** Why a placement's records are not in the chronicle, or null. Through an outage it has what it had. */
async function gapIn(hub: Hub, placement: Ref): Promise<string | null> {
  const { state } = hub.records;
  if (state === 'following') return null;
  if (state === 'forbidden') return ownKindDenied(hub, 'records');
  try {
    const read = () => fetchRecords(hub, placement, PATIENCE_MS);
    await Viewpoint.ofDashboard(hub).shared(`records of ${keyOf(placement)}`, read);
    return null;
  } catch (error) {
    if (!isKubeError(error)) throw error;
    return error.status === 403
      ? ownKindDenied(hub, 'records')
      : `The hub did not give the records: ${causeOf(error)}.`;
  }
}

/** What a placement's records say of its runs that are gone. It is for those who may list its runs. */
export async function memoryFact(
  { hub }: Viewpoint,
  ref: Ref,
  { runs, ...facts }: Pick<HoldingFacts, 'runs' | 'versions' | 'placement'>,
): Promise<Fact<Memory>> {
  if (!servesRecords(hub) || !runs.known) return NO_MEMORY;
  const [gap] = await Promise.all([gapIn(hub, ref), hub.openHistory()]);
  if (gap) return unknown(`Runs that were discarded are not taken into account. ${gap}`);
  const { chronicle } = hub;
  return known(memoryOf(chronicle.of(ref), (slot) => chronicle.recordOf(slot), { ...facts, runs: runs.value }));
}
