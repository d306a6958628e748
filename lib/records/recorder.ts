import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import pLimit from 'p-limit';
import { saveRecord } from '@/lib/hub/actions/record';
import type { Slot } from '@/lib/hub/caches/chronicle';
import { asRefusal, unread } from '@/lib/hub/errors';
import type { Hub } from '@/lib/hub/hub';
import { keepsRecords, mayRecord } from '@/lib/hub/reads/records';
import { awaitedLabels } from '@/lib/hub/reads/version-labels';
import { Viewpoint } from '@/lib/hub/viewpoint';
import { backoffMs, pause } from '@/lib/kube/backoff';
import type { Leadership } from '@/lib/leader/leadership';
import { differInProgressOnly } from '@/lib/rollouts/records/grow';
import { faultField } from '@/lib/telemetry/log';
import { Housekeeper } from './housekeeper';

const EVERY_MS = 500;
// A wide run finishes several clusters a second.
const PROGRESS_EVERY_MS = 15_000;

interface Attempt {
  at: number;
  failures: number;
  notBefore: number;
}

/** Writes the chronicle's drafts to the hub, on the replica that leads. */
export class Recorder {
  private readonly dashboard: Viewpoint;
  private readonly housekeeper: Housekeeper;
  private readonly stopping = new AbortController();
  private readonly attempts = new LRUCache<string, Attempt>({ max: 10_000, ttl: 120_000 });
  private readonly busy = new Map<Slot, Promise<void>>();
  /** What happens now does not wait behind what a first start finds. */
  private readonly queues = { news: pLimit(4), backlog: pLimit(2) };
  private problem: string | null = null;

  constructor(
    private readonly hub: Hub,
    private readonly leadership: Leadership,
    retentionMs: number,
  ) {
    this.dashboard = Viewpoint.ofDashboard(hub);
    this.housekeeper = new Housekeeper(hub, retentionMs, () => this.mayWrite);
    hub.metrics.gauge('records_behind', 'Runs whose record has been missing or behind for a minute.', [], () =>
      hub.records.isCurrent ? [[{}, hub.chronicle.overdue().length]] : [],
    );
  }

  /** Call it once the history is open. `stand` enters the election, which waits until there is something to write. */
  async run(stand: () => unknown): Promise<void> {
    const { hub } = this;
    const { signal } = this.stopping;
    if (!mayRecord(hub)) return;
    hub.chronicle.on('draft', (slot) => this.consider(slot, 'news'));
    this.leadership.on('problem', (problem) => {
      if (hub.chronicle.isRecording) hub.log.error({ problem }, 'no record is written until the Lease can be used');
    });
    for (; !signal.aborted; await pause(EVERY_MS, signal)) {
      await this.decide();
      if (!hub.chronicle.isRecording) continue;
      stand();
      if (!this.mayWrite) continue;
      for (const slot of hub.chronicle.drafts.keys()) this.consider(slot, slot.stored ? 'news' : 'backlog');
      this.housekeeper.tend().catch((error: unknown) => this.report(error));
    }
  }

  /** Gives the writes that are under way a moment. */
  async stop(patienceMs: number): Promise<void> {
    this.stopping.abort();
    await Promise.race([Promise.all(this.busy.values()), sleep(patienceMs, null, { ref: false })]);
  }

  private get mayWrite(): boolean {
    const { chronicle, records } = this.hub;
    // Without the right to watch them, it learns of each record as it writes.
    return chronicle.isRecording && this.leadership.mayAct && (records.isCurrent || records.state === 'forbidden');
  }

  /** Through an outage it stays as it was. */
  private async decide(): Promise<void> {
    const { chronicle, log } = this.hub;
    const isOn = (await keepsRecords(this.hub).catch(unread)) ?? chronicle.isRecording;
    if (isOn !== chronicle.isRecording) log.info(`records are ${isOn ? 'on' : 'off'}`);
    chronicle.isRecording = isOn;
  }

  private consider(slot: Slot, queue: keyof Recorder['queues']): void {
    if (!this.hub.chronicle.isRecording || !slot.draft || this.busy.has(slot)) return;
    const [last, now] = [this.attempts.get(slot.summary.uid), performance.now()];
    if (last && now < last.notBefore) return;
    const stored = last && now < last.at + PROGRESS_EVERY_MS && this.hub.chronicle.storedOf(slot);
    if (stored && differInProgressOnly(stored, slot.draft)) return;
    // Taken now, since the run may be gone by its turn.
    const run = slot.summary.versionLabel === null ? this.hub.index.runs.get(slot.summary) : undefined;
    const work = this.queues[queue](async () => {
      // Every replica does, or one that takes over would lack the label of a run that has gone meanwhile.
      if (run?.uid === slot.summary.uid) await awaitedLabels(this.dashboard, run).catch(unread);
      if (this.mayWrite) await this.write(slot, last?.failures ?? 0);
    });
    this.busy.set(
      slot,
      work.catch((error: unknown) => this.report(error)).finally(() => this.busy.delete(slot)),
    );
  }

  private async write(slot: Slot, failuresBefore: number): Promise<void> {
    const { draft } = slot;
    let failures = failuresBefore + 1;
    try {
      await saveRecord(this.hub, slot);
      this.problem = null;
      // The hub may take it and keep less, as with the CRD of another release.
      if (!draft || slot.draft !== draft) failures = 0;
    } catch (error) {
      this.report(error);
    }
    const at = performance.now();
    const notBefore = failures ? at + backoffMs(failures, { first: 1000, cap: 30_000 }) : 0;
    this.attempts.set(slot.summary.uid, { at, failures, notBefore });
  }

  /** Once for as long as it stays the same. */
  private report(error: unknown): void {
    const refusal = asRefusal(error);
    const problem = refusal?.code ?? 'fault';
    if (problem !== this.problem)
      this.hub.log.error(refusal ? { problem: refusal.message } : faultField(error), 'a record could not be written');
    this.problem = problem;
  }
}
