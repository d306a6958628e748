import { setTimeout as sleep } from 'node:timers/promises';
import type { FleetIndex } from '@/lib/hub/fleet-index';
import { approvalsBeside } from '@/lib/hub/queries/runs';
import { Lease } from '@/lib/kube/lease';
import { oldestFirst } from '@/lib/rollouts/lists';
import { markTold, openAccount, settle, type Due } from '@/lib/rollouts/news/ledger';
import { newsOf } from '@/lib/rollouts/news/message';
import type { Run } from '@/lib/rollouts/objects/run';
import { Custody, LEDGER_ANNOTATION } from './custody';
import type { Sender } from './formats';
import { Outbox } from './outbox';
import type { Target } from './targets';

const AFTER_CHANGE_MS = 50;
// For reminders, and for what did not fit into a queue.
const EVERY_MS = 2000;

/** Compares the hub with what each target has been told, and queues the difference. */
export class Notifier {
  private readonly stopping = new AbortController();
  private readonly custody: Custody;
  private readonly outboxes: Outbox[];
  private running: Promise<unknown> = Promise.resolve();
  private soon: NodeJS.Timeout | undefined;

  constructor(
    private readonly index: FleetIndex,
    targets: Target[],
    sender: Sender,
    leasePlace: { namespace: string; name: string } | undefined,
  ) {
    const { client, log, metrics } = index.options;
    const lease = leasePlace ? new Lease(client, leasePlace, LEDGER_ANNOTATION) : null;
    this.custody = new Custody(lease, log, () => {
      for (const outbox of this.outboxes) outbox.clear();
      this.scan();
    });
    this.outboxes = targets.map(
      (target) =>
        new Outbox(target, {
          ...{ sender, log },
          count: (outcome, messages) => metrics.countNotifications(target.name, outcome, messages),
          maySend: () => this.custody.maySend,
          told: (dues) => this.told(target, dues),
        }),
    );
    metrics.observeNotifications({
      queued: () => this.outboxes.map(({ target, size }) => [{ target: target.name }, size]),
      targetsUp: () => this.outboxes.map(({ target, problem }) => [{ target: target.name }, Number(!problem)]),
      sending: () => [[{}, Number(this.custody.maySend)]],
    });
    if (!lease)
      log.warn(
        'without --notify-lease, each replica sends, and a restart repeats what needs a person and misses what ended meanwhile',
      );
  }

  /** Call it once the index is loaded. */
  start(): void {
    const { signal } = this.stopping;
    const scanSoon = () => (this.soon ??= setTimeout(() => this.scan(), AFTER_CHANGE_MS));
    this.index.on('changes', (_, moved) => moved && scanSoon());
    setInterval(scanSoon, EVERY_MS).unref();
    this.scan();
    this.running = Promise.all([this.custody.run(signal), ...this.outboxes.map((outbox) => outbox.run(signal))]);
  }

  /** Gives messages in flight a moment to be recorded, and hands the Lease on. */
  async stop(patienceMs: number): Promise<void> {
    this.stopping.abort();
    await Promise.race([this.running, sleep(patienceMs)]);
    await this.custody.release();
  }

  private scan(): void {
    const { index, custody } = this;
    clearTimeout(this.soon);
    this.soon = undefined;
    // A run that is missing from a partial index would be forgotten, and then told again.
    const isWhole = [...index.runs.feeds, ...index.approvals.feeds].every(
      ({ state, failure }) => state !== 'loading' && !failure,
    );
    if (!custody.ledger || !isWhole) return;

    const fleet = {
      runs: index.runs.sorted('oldest', oldestFirst),
      approvalsOf: (run: Run) => approvalsBeside(index, run),
      now: index.now(),
    };
    const accounts = this.outboxes.map((outbox) => {
      const { target } = outbox;
      const { account, due, givenUp } = settle(custody.ledger?.get(target.name) ?? openAccount(fleet), target, fleet);
      if (givenUp) index.options.metrics.countNotifications(target.name, 'dropped', givenUp);
      const { skipsEmptyStages } = index.traits.known;
      outbox.update(due, (each) => newsOf(each, fleet.approvalsOf(each.run), skipsEmptyStages, fleet.now));
      return [target.name, account] as const;
    });
    custody.ledger = new Map(accounts);
  }

  private told(target: Target, dues: Due[]): Promise<void> {
    const account = this.custody.ledger?.get(target.name);
    for (const due of dues) if (account) markTold(account, due, this.index.now());
    return this.custody.save(this.stopping.signal);
  }
}
