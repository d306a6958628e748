import { Refusal } from '@/lib/auth/refusal';
import type { Slot } from '@/lib/hub/caches/chronicle';
import type { Hub } from '@/lib/hub/hub';
import { fetchObject } from '@/lib/hub/reads/objects';
import { Viewpoint } from '@/lib/hub/viewpoint';
import type { Call } from '@/lib/kube/client';
import { isKubeError } from '@/lib/kube/errors';
import { OWN_GROUP, twinOf } from '@/lib/rollouts/kinds';
import { recordLabels, type RunRecord } from '@/lib/rollouts/records/schema';
import { placementOf } from '@/lib/rollouts/ref';

const MOST_TRIES = 6;

function writeOf(dashboard: Viewpoint, { stored, resourceVersion, summary }: Slot, spec: RunRecord): Call {
  if (stored !== null) {
    const body = { metadata: { resourceVersion }, spec };
    return { ...dashboard.callFor('records', null, spec.uid), method: 'PATCH', body };
  }
  const metadata = { name: spec.uid, labels: recordLabels(placementOf(summary)) };
  const body = { apiVersion: `${OWN_GROUP}/v1`, kind: twinOf('records', null).kind, metadata, spec };
  return { ...dashboard.callFor('records', null), method: 'POST', body };
}

/** Puts what the hub has of a run's record into the chronicle. */
export async function rereadRecord(hub: Hub, uid: string): Promise<void> {
  const ref = { namespace: null, name: uid };
  const raw = await fetchObject(Viewpoint.ofDashboard(hub), 'records', ref);
  if (raw === null) hub.chronicle.store.remove(ref);
  else hub.chronicle.store.put(ref, raw);
}

/** Writes a slot's draft. After a conflict the chronicle joins it with what someone else wrote, so nothing is lost. */
export async function saveRecord(hub: Hub, slot: Slot): Promise<void> {
  const { chronicle } = hub;
  const { uid, name } = slot.summary;
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    if (chronicle.unreadable.has(uid))
      throw new Refusal(
        409,
        'record-unreadable',
        `The record of run ${name} has a format that this release cannot read.`,
      );
    if (!slot.draft || chronicle.get(uid) !== slot) return;
    try {
      const written = await hub.client.json(writeOf(Viewpoint.ofDashboard(hub), slot, slot.draft));
      return chronicle.store.put({ namespace: null, name: uid }, written);
    } catch (error) {
      if (!isKubeError(error, 409) && !(slot.stored && isKubeError(error, 404))) throw error;
      await rereadRecord(hub, uid);
    }
  }
  throw new Refusal(409, 'conflict', `The record of run ${name} kept changing on the hub.`);
}

/** Unless it has grown since. */
export async function deleteRecord(hub: Hub, { summary, resourceVersion }: Slot): Promise<void> {
  const body = { apiVersion: 'v1', kind: 'DeleteOptions', preconditions: { resourceVersion } };
  await hub.client
    .json({ ...Viewpoint.ofDashboard(hub).callFor('records', null, summary.uid), method: 'DELETE', body })
    .catch((error: unknown) => isKubeError(error, 404, 409) || Promise.reject(error));
}
