import { setTimeout as sleep } from 'node:timers/promises';
import type { Hub } from '@/lib/hub/hub';
import { approvalsBeside } from '@/lib/hub/reads/indexed';
import type { Leadership } from '@/lib/leader/leadership';
import { oldestFirst } from '@/lib/rollouts/lists';
import {
  LEDGER_ANNOTATION,
  markTold,
  openAccount,
  readLedger,
  settle,
  writeLedger,
  type Due,
  type Ledger,
} from '@/lib/rollouts/news/ledger';
import { newsOf } from '@/lib/rollouts/news/message';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Sender } from './formats';
import { Outbox } from './outbox';
import type { Target } from './targets';

const AFTER_CHANGE_MS = 50;
// For reminders, and for what did not fit into a queue.
const EVERY_MS = 2000;

/** Compares the hub with what each target has been told, and queues the difference. */
export class Notifier {
  private readonly stopping = new AbortController();
  /** What each target has been told. Only the leader's counts. */
  private ledger: Ledger = new Map();
  private readonly outboxes: Outbox[];
  private running: Promise<unknown> = Promise.resolve();
  private soon: NodeJS.Timeout | undefined;

  constructor(
    private readonly hub: Hub,
    private readonly leadership: Leadership,
    targets: Target[],
    sender: Sender,
  ) {
    const { log, metrics } = hub;
    leadership.store(LEDGER_ANNOTATION, () => writeLedger(this.ledger));
    leadership.on('change', () => this.changeSender());
    leadership.on('problem', (problem) =>
      log.error({ problem }, 'no notification is sent until the Lease can be used'),
    );
    this.outboxes = targets.map(
      (target) =>
        new Outbox(target, {
          ...{ sender, log },
          count: (outcome, messages) => metrics.countNotifications(target.name, outcome, messages),
          maySend: () => leadership.mayAct,
          told: (dues) => this.told(target, dues),
        }),
    );
    metrics.gauge('notifications_queued', 'Messages that wait to be sent.', ['target'], () =>
      this.outboxes.map(({ target, size }) => [{ target: target.name }, size]),
    );
    metrics.gauge('notification_target_up', 'Whether the last try to send to a target succeeded.', ['target'], () =>
      this.outboxes.map(({ target, problem }) => [{ target: target.name }, Number(!problem)]),
    );
    metrics.gauge('notification_sender', 'Whether this replica is the one that sends.', [], () => [
      [{}, Number(leadership.mayAct)],
    ]);
    if (!leadership.lease)
      log.warn(
        'without --lease, each replica sends, and a restart repeats what needs a person and misses what ended meanwhile',
      );
  }

  /** Call it once the index is loaded. */
  start(): void {
    const { signal } = this.stopping;
    const scanSoon = () => (this.soon ??= setTimeout(() => this.scan(), AFTER_CHANGE_MS));
    this.hub.index.on('changes', (_, moved) => moved && scanSoon());
    setInterval(scanSoon, EVERY_MS).unref();
    this.scan();
    this.running = Promise.all(this.outboxes.map((outbox) => outbox.run(signal)));
  }

  /** Gives messages in flight a moment to be recorded. */
  async stop(patienceMs: number): Promise<void> {
    this.stopping.abort();
    await Promise.race([this.running, sleep(patienceMs)]);
  }

  private changeSender(): void {
    const { isLeader, lease } = this.leadership;
    const text = lease?.annotations[LEDGER_ANNOTATION];
    const ledger = text ? readLedger(text) : null;
    if (text && !ledger)
      this.hub.log.warn('the record of sent notifications cannot be read, so this counts as a first start');
    this.ledger = ledger ?? (new Map() as Ledger);
    this.hub.log.info(`${isLeader ? 'this' : 'another'} replica sends the notifications`);
    for (const outbox of this.outboxes) outbox.clear();
    this.scan();
  }

  private scan(): void {
    const { index, metrics, traits } = this.hub;
    clearTimeout(this.soon);
    this.soon = undefined;
    // A run that is missing from a partial index would be forgotten, and then told again.
    const isWhole = [...index.runs.feeds, ...index.approvals.feeds].every(
      ({ state, failure }) => state !== 'loading' && !failure,
    );
    if (!this.leadership.isLeader || !isWhole) return;

    const fleet = {
      runs: index.runs.sorted('oldest', oldestFirst),
      approvalsOf: (run: Run) => approvalsBeside(index, run),
      now: index.now(),
    };
    const accounts = this.outboxes.map((outbox) => {
      const { target } = outbox;
      const { account, due, givenUp } = settle(this.ledger.get(target.name) ?? openAccount(fleet), target, fleet);
      if (givenUp) metrics.countNotifications(target.name, 'dropped', givenUp);
      const { skipsEmptyStages } = traits.known;
      outbox.update(due, (each) => newsOf(each, fleet.approvalsOf(each.run), skipsEmptyStages, fleet.now));
      return [target.name, account] as const;
    });
    this.ledger = new Map(accounts);
  }

  private told(target: Target, dues: Due[]): Promise<void> {
    const account = this.ledger.get(target.name);
    for (const due of dues) if (account) markTold(account, due, this.hub.index.now());
    return this.leadership.save(this.stopping.signal);
  }
}
