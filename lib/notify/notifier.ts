import { setTimeout as sleep } from 'node:timers/promises';
import type { Lookout } from '@/lib/guard/lookout';
import type { Hub } from '@/lib/hub/hub';
import { approvalsBeside } from '@/lib/hub/reads/indexed';
import type { Feed } from '@/lib/hub/watch/feed';
import type { Leadership } from '@/lib/leader/leadership';
import { isWatched, WATCH_FINISHED_MS } from '@/lib/rollouts/guard/condition';
import { openSpellOf } from '@/lib/rollouts/guard/decide';
import { oldestFirst } from '@/lib/rollouts/lists';
import {
  LEDGER_ANNOTATION,
  markTold,
  openAccount,
  readLedger,
  settle,
  writeLedger,
  type Due,
  type Fleet,
  type Ledger,
} from '@/lib/rollouts/news/ledger';
import type { Run } from '@/lib/rollouts/objects/run';
import { compose, isDeleted } from './compose';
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
  private unfollowed = '';
  private soon: NodeJS.Timeout | undefined;

  constructor(
    private readonly hub: Hub,
    private readonly leadership: Leadership,
    private readonly lookout: Lookout,
    targets: Target[],
    sender: Sender,
  ) {
    const { log, metrics } = hub;
    leadership.store(LEDGER_ANNOTATION, () => writeLedger(this.ledger));
    const tellsOfHealth = targets.some(({ events }) => events.includes('run-unhealthy'));
    lookout.needDown(() => tellsOfHealth && leadership.isLeader);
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
          isDeleted: (run) => isDeleted(hub, run),
          compose: (due, forDigest) =>
            compose(hub, due, { warnings: !forDigest, label: !forDigest && target.releaseLabels }),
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
    metrics.gauge(
      'notification_source_up',
      'Whether a kind that messages are made from is followed.',
      ['resource'],
      () => this.sources().map((feed) => [{ resource: feed.twin.plural }, Number(feed.isCurrent)]),
    );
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
    this.lookout.on('standing', scanSoon);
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

  private sources(): Feed[] {
    const { runs, approvals } = this.hub.index;
    return [...runs.feeds, ...approvals.feeds].filter(({ state }) => state !== 'absent');
  }

  /** What is known as it is now. A kind that is not followed silences only itself. */
  private fleet(): Fleet {
    const { index } = this.hub;
    const knows = (kind: 'runs' | 'approvals', { namespace }: Run) =>
      index[kind].covers(namespace) && !index[kind].feedFor(namespace)?.failure;
    return {
      runs: index.runs.sorted('oldest', oldestFirst).filter((run) => knows('runs', run)),
      isWhole: index.runs.feeds.every((feed) => feed.state === 'absent' || (feed.isCurrent && !feed.onlyNamespace)),
      approvalsOf: (run) => (knows('approvals', run) ? approvalsBeside(index, run) : null),
      healthOf: (run) => this.healthOf(run),
      now: index.now(),
    };
  }

  private healthOf(run: Run): ReturnType<Fleet['healthOf']> {
    const now = this.hub.index.now();
    if (!isWatched(run, now)) return null;
    // The guard can have taken the release back before a message has gone out.
    const isActedOn = now - Date.parse(openSpellOf(run)?.at ?? '') < WATCH_FINISHED_MS;
    return isActedOn ? 'unhealthy' : this.lookout.healthOf(run);
  }

  private logUnfollowed(): void {
    // A watch that is reset and back at once is not worth a line.
    const isLasting = ({ state }: Feed) => state === 'forbidden' || this.hub.index.staleness() !== null;
    const lost = this.sources().filter((feed) => !feed.isCurrent && isLasting(feed));
    const resources = lost.map(({ twin }) => twin.plural).join(', ');
    if (resources && resources !== this.unfollowed)
      this.hub.log.error({ resources }, 'nothing is sent about these until they can be followed');
    this.unfollowed = resources;
  }

  private scan(): void {
    clearTimeout(this.soon);
    this.soon = undefined;
    if (!this.leadership.isLeader) return;
    this.logUnfollowed();
    const fleet = this.fleet();
    const settled = this.outboxes.map((outbox) => ({
      outbox,
      ...settle(this.ledger.get(outbox.target.name) ?? openAccount(fleet), outbox.target, fleet),
    }));
    this.ledger = new Map(settled.map(({ outbox, account }) => [outbox.target.name, account]));
    for (const { outbox, due, givenUp } of settled) outbox.update(due, givenUp);
  }

  private told(target: Target, dues: Due[]): Promise<void> {
    const account = this.ledger.get(target.name);
    for (const due of dues) if (account) markTold(account, due, this.hub.index.now());
    return this.leadership.save(this.stopping.signal);
  }
}
