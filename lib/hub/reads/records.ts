import { unread } from '@/lib/hub/errors';
import type { Hub } from '@/lib/hub/hub';
import { TO_RECORD } from '@/lib/hub/needs';
import { Viewpoint } from '@/lib/hub/viewpoint';
import { listPages } from '@/lib/kube/list';
import { twinOf } from '@/lib/rollouts/kinds';
import type { Run } from '@/lib/rollouts/objects/run';
import { readIdentity } from '@/lib/rollouts/objects/wire';
import { wasStarted } from '@/lib/rollouts/records/derive';
import { recordLabels } from '@/lib/rollouts/records/schema';
import type { Ref } from '@/lib/rollouts/ref';
import type { RunDetail } from '@/lib/rollouts/views/run';

// Records are read and written with the dashboard's own rights: whoever may list a scope's runs sees those of it.

export const servesRecords = ({ catalog }: Hub): boolean => Boolean(catalog.find(twinOf('records', null)));

/** Whether its settings let this dashboard write them at all. */
export const mayRecord = ({ settings }: Hub): boolean =>
  settings.records !== 'off' && !settings.readOnly && settings.command !== 'view';

/** Whether records are on. A decision about a right may be a few seconds old. */
export async function keepsRecords(hub: Hub): Promise<boolean> {
  if (!mayRecord(hub) || !servesRecords(hub)) return false;
  return hub.settings.records === 'on' || !(await Viewpoint.ofDashboard(hub).denial(...TO_RECORD));
}

export async function recordAfterDiscard({ hub }: Viewpoint, run: Run): Promise<RunDetail['record']> {
  if (wasStarted(run) && (await keepsRecords(hub).catch(unread))) return 'written';
  return hub.chronicle.get(run.uid)?.stored ? 'kept' : 'none';
}

/** Reads some records into the chronicle, where no watch does. */
export async function fetchRecords(hub: Hub, placement: Partial<Ref>, timeoutMs = 30_000): Promise<void> {
  const labels = Object.entries(recordLabels(placement)).map((pair) => pair.join('='));
  const call = Viewpoint.ofDashboard(hub).callFor('records', null);
  await listPages(hub.client, { ...call, timeoutMs, query: { labelSelector: labels.join() || undefined } }, (raw) =>
    hub.chronicle.store.put(readIdentity(raw), raw),
  );
}
