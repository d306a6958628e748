import { EventEmitter, once } from 'node:events';
import { backoffMs, pause } from '@/lib/kube/backoff';
import { lapses } from '@/lib/rollouts/news/happenings';
import type { Due } from '@/lib/rollouts/news/ledger';
import type { News } from '@/lib/rollouts/news/message';
import type { Log } from '@/lib/telemetry/log';
import { messageId, payloadOf, type Message, type Sender } from './formats';
import { post, type Posted } from './post';
import type { Target } from './targets';

const MOST_QUEUED = 1000;
const DIGEST_FROM = 5;
// A chat gets what has come once it has been quiet for a moment. The moment is longer when the chat is busy.
const QUIET_MS = { usual: 1000, busy: 10_000 };
const BUSY_FROM = 10;
const LONGEST_GATHERING_MS = 15_000;
// Slack takes one message a second.
const CHAT_GAP_MS = 1000;
// A target that calls one message bad so often will not take it, and it must not hold up the rest.
const MOST_REJECTIONS = 3;
const REJECTIONS = [400, 413, 422];

interface Queued extends Due {
  message: Message;
}

export interface OutboxOwner {
  sender: Sender;
  log: Log;
  count(outcome: 'sent' | 'failed' | 'dropped', messages: number): void;
  /** Whether this replica is sure to be the one that sends. */
  maySend(): boolean;
  /** Resolves once a later sender would know of them too. */
  told(dues: Due[]): Promise<void>;
}

/** One target's queue, and the loop that empties it. It waits for no other target. */
export class Outbox {
  /** Why the last try failed, or null. */
  problem: string | null = null;
  private readonly queue = new Map<string, Queued>();
  private readonly arrivals = new EventEmitter();
  private arrivedAt = 0;
  private sentAt: number[] = [];

  constructor(
    readonly target: Target,
    private readonly owner: OutboxOwner,
    private readonly deliver = post,
  ) {}

  get size(): number {
    return this.queue.size;
  }

  /** Takes all that is due now. What does not fit is still due at a later call. */
  update(dues: Due[], newsFor: (due: Due) => News): void {
    const byId = new Map(dues.map((due) => [messageId(due.run.uid, due.happening.key), due]));
    for (const [id, { happening }] of this.queue) if (lapses(happening.type) && !byId.has(id)) this.queue.delete(id);
    for (const [id, due] of byId) {
      if (this.queue.has(id) || this.queue.size >= MOST_QUEUED) continue;
      this.queue.set(id, { ...due, message: { ...newsFor(due), id } });
      this.arrivedAt = performance.now();
    }
    if (this.queue.size) this.arrivals.emit('message');
  }

  clear(): void {
    this.queue.clear();
    this.problem = null;
  }

  async run(signal: AbortSignal): Promise<void> {
    const isChat = this.target.format !== 'json';
    for (let failures = 0, rejections = 0; !signal.aborted;) {
      if (!this.queue.size) await once(this.arrivals, 'message', { signal }).catch(() => undefined);
      if (isChat) await this.gather(signal);
      const [first, ...others] = this.queue.values();
      if (!first || signal.aborted || !this.owner.maySend()) {
        await pause(250, signal);
        continue;
      }
      const batch: [Queued, ...Queued[]] = isChat && this.queue.size >= DIGEST_FROM ? [first, ...others] : [first];
      const { status, problem, retryAfterMs } = await this.send(batch);
      failures = problem ? failures + 1 : 0;
      rejections = REJECTIONS.includes(status) ? rejections + 1 : 0;
      if (!problem || rejections >= MOST_REJECTIONS) {
        await this.finish(batch, problem ? 'dropped' : 'sent');
        rejections = 0;
      }
      if (problem) await pause(retryAfterMs + backoffMs(failures, { first: 1000, cap: 30_000 }), signal);
      else if (isChat) await pause(CHAT_GAP_MS, signal);
    }
  }

  private async gather(signal: AbortSignal): Promise<void> {
    const began = performance.now();
    this.sentAt = this.sentAt.filter((time) => began - time < 60_000);
    const quietMs = QUIET_MS[this.sentAt.length >= BUSY_FROM ? 'busy' : 'usual'];
    while (!signal.aborted && performance.now() < Math.min(this.arrivedAt + quietMs, began + LONGEST_GATHERING_MS))
      await pause(100, signal);
  }

  private async send([first, ...others]: [Queued, ...Queued[]]): Promise<Posted> {
    const { target, owner } = this;
    const payload = payloadOf(target, [first.message, ...others.map(({ message }) => message)], owner.sender);
    const posted = await this.deliver(target.url, payload);
    const { problem } = posted;
    if (problem) owner.count('failed', 1);
    if (problem && problem !== this.problem) owner.log.warn({ target: target.name, problem }, 'notification not sent');
    if (!problem && this.problem) owner.log.info({ target: target.name }, 'notifications sent again');
    this.problem = problem;
    return posted;
  }

  private finish(batch: Queued[], outcome: 'sent' | 'dropped'): Promise<void> {
    for (const { message } of batch) this.queue.delete(message.id);
    this.sentAt = [...this.sentAt.slice(-BUSY_FROM), performance.now()];
    this.owner.count(outcome, batch.length);
    if (outcome === 'dropped')
      this.owner.log.error({ target: this.target.name, messages: batch.length }, 'notification dropped');
    return this.owner.told(batch);
  }
}
