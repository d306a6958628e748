import { once } from 'node:events';
import { Guard } from '@/lib/guard/guard';
import { Lookout } from '@/lib/guard/lookout';
import type { Hub } from '@/lib/hub/hub';
import { Lease } from '@/lib/kube/lease';
import { Leadership } from '@/lib/leader/leadership';
import type { Sender } from '@/lib/notify/formats';
import { Notifier } from '@/lib/notify/notifier';
import type { Target } from '@/lib/notify/targets';
import { meterReleases } from '@/lib/records/meter';
import { Recorder } from '@/lib/records/recorder';
import { twinOf } from '@/lib/rollouts/kinds';
import type { Settings } from '@/lib/settings/definitions';
import { whyNoGuard } from '@/lib/settings/guard';
import { retentionOf } from '@/lib/settings/records';

function observeGuard({ metrics, checks }: Hub, leadership: Leadership | null): void {
  if (checks.sources.length)
    metrics.gauge('metric_source_up', 'Whether a metric source answered its last query.', ['source'], () =>
      checks.sources.map(({ name, outage }) => [{ source: name }, Number(!outage)]),
    );
  if (leadership)
    metrics.gauge('guard_active', 'Whether this replica is the guard.', [], () => [[{}, Number(leadership.mayAct)]]);
}

/** All that a server does with no person: watching the runs, notifying, guarding and recording. */
export function unattendedWork(hub: Hub, settings: Settings, targets: Target[] | undefined, sender: Sender) {
  const leadership = new Leadership(settings.lease ? new Lease(hub.client, settings.lease) : null);
  const lookout = new Lookout(hub);
  const notifier = targets && new Notifier(hub, leadership, lookout, targets, sender);
  const noGuard = whyNoGuard(settings);
  const guard = noGuard ? null : new Guard(hub, leadership, lookout);
  if (!guard) hub.whyUnguarded = () => noGuard;
  observeGuard(hub, guard && leadership);

  // A replica with nothing to lead must not keep the Lease from one that has.
  let election: Promise<void> | undefined;
  const stand = () => (election ??= leadership.run());
  const recorder = new Recorder(hub, leadership, retentionOf(settings));

  async function keepHistory(): Promise<void> {
    await hub.openHistory();
    meterReleases(hub, () => !election || leadership.isLeader);
    await recorder.run(stand);
  }

  async function whenNeeded(): Promise<void> {
    while (!notifier && !hub.catalog.find(twinOf('rolloutPolicies', null))) await once(hub.catalog, 'change');
    lookout.start();
    if (notifier || guard) await stand();
  }

  return {
    /** Call it once the index is loaded. */
    async start(): Promise<void> {
      // A notification cannot be corrected once the hub's traits are known.
      if (notifier) await hub.traits.read();
      notifier?.start();
      if (notifier || guard || hub.checks.sources.length) void whenNeeded();
      // After the word that it is ready.
      setTimeout(() => void keepHistory());
    },
    async handOver(patienceMs: number): Promise<void> {
      await Promise.all([notifier?.stop(patienceMs), recorder.stop(patienceMs)]);
      await leadership.stop();
    },
  };
}
