import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { MetricSource } from '@/lib/prometheus/source';
import { ASK_EVERY_MS, Samples } from '@/lib/rollouts/checks/samples';
import { Schedule } from '@/lib/rollouts/checks/schedule';
import type { MetricCheck } from '@/lib/rollouts/objects/rollout-policy';
import type { Run } from '@/lib/rollouts/objects/run';
import { exactTime } from '@/lib/rollouts/words/duration';
import { faultField, type Log } from '@/lib/telemetry/log';
import { SharedReads } from './shared-reads';

// The inbox looks every 15 s.
const IDLE_MS = 20_000;
const KEEP_TRIALS_MS = 60_000;
// Two queries in a row have then not come back.
const STALE_MS = 50_000;
// A page that opens a feed waits so long for a source, which is enough for a sound one.
const PATIENCE_MS = 300;

/** What a feed needs to know of its run, which changes as that goes on. */
export interface Interest {
  firstUpdate: number;
  seriesNames(): Set<string>;
}

/** One check of one run, asked for all viewers and the guard, for as long as any of them looks. */
export class CheckFeed {
  readonly samples: Samples;
  /** Counts the replies and failures. */
  answers = 0;
  dueAt = Date.now();
  lookedAt = Date.now();
  readonly answered: Promise<void>;
  /** The same, or a moment after the first query. */
  readonly answeredOrSlow: Promise<void>;
  private failure: { problem: string; isOfSize: boolean } | null = null;
  private readonly schedule: Schedule;

  constructor(
    readonly source: MetricSource,
    private readonly query: string,
    check: MetricCheck,
    public interest: Interest,
  ) {
    this.samples = new Samples(check);
    this.schedule = new Schedule(this.samples.step, Math.random());
    this.answered = this.ask();
    this.answeredOrSlow = Promise.race([this.answered, sleep(PATIENCE_MS, undefined, { ref: false })]);
  }

  /** Why its samples say nothing of the present, as a sentence. */
  get problem(): string | null {
    const { end } = this.samples;
    const subject = `The source \`${this.source.name}\``;
    if (this.failure) return this.failure.problem;
    if (!end) return `${subject} has been asked, and has yet to answer.`;
    return Date.now() - end > STALE_MS ? `${subject} has given nothing newer than ${exactTime(end)}.` : null;
  }

  async ask(): Promise<void> {
    const { samples } = this;
    let sentAt = 0;
    const reply = await this.source.query(this.query, () =>
      samples.nextRange((sentAt = Date.now()), this.interest.firstUpdate, this.failure?.isOfSize),
    );
    if (reply.problem === undefined) samples.take(reply.range, reply.series, this.interest.seriesNames());
    this.dueAt = this.schedule.after(sentAt, samples.isAnyOutside);
    this.failure = reply.problem === undefined ? null : reply;
    this.answers++;
  }
}

/** All that is asked of the metric sources. */
export class CheckFeeds extends EventEmitter<{ answer: [run: Run, isFirst: boolean] }> {
  /** A policy's page tries its queries, for no run. */
  readonly trials = new SharedReads({ shareMs: KEEP_TRIALS_MS });
  private readonly feeds = new Map<string, CheckFeed>();
  private readonly results = new WeakMap<Run, Map<string, { inputs: string; result: unknown }>>();
  private readonly outages = new Map<MetricSource, string | null>();

  constructor(
    readonly sources: MetricSource[],
    private readonly log: Log,
    private readonly signal: AbortSignal,
  ) {
    super();
  }

  get sourceNames(): string[] {
    return this.sources.map(({ name }) => name);
  }

  sourceOf(check: MetricCheck): MetricSource | undefined {
    return this.sources.find(({ name }) => name === check.source);
  }

  follow(run: Run, check: MetricCheck, source: MetricSource, query: string, interest: Interest): CheckFeed {
    const key = JSON.stringify([run.uid, source.name, query, check.min, check.max, check.forMs]);
    const known = this.feeds.get(key);
    if (known) return Object.assign(known, { interest, lookedAt: Date.now() });
    const feed = new CheckFeed(source, query, check, interest);
    this.feeds.set(key, feed);
    this.keepAsking(run, feed)
      .catch((error: unknown) => this.log.error(faultField(error), 'check'))
      .finally(() => this.feeds.delete(key));
    return feed;
  }

  /** Works something out once for all viewers, until the run or the `inputs` change. */
  derive<Result>(run: Run, name: string, inputs: string, work: () => Result): Result {
    const own = this.results.get(run) ?? new Map<string, { inputs: string; result: unknown }>();
    this.results.set(run, own);
    if (own.get(name)?.inputs !== inputs) own.set(name, { inputs, result: work() });
    return own.get(name)?.result as Result;
  }

  private async keepAsking(run: Run, feed: CheckFeed): Promise<void> {
    for (await feed.answered; ; await feed.ask()) {
      this.logOutage(feed.source);
      this.emit('answer', run, feed.answers === 1);
      // Bounded, should the clock be set back. A timer can fire a little early, which would be before the step.
      await sleep(Math.min(Math.max(0, feed.dueAt - Date.now()) + 5, 2 * ASK_EVERY_MS), null, { ref: false });
      if (this.signal.aborted || Date.now() - feed.lookedAt > IDLE_MS) return;
    }
  }

  private logOutage(source: MetricSource): void {
    const { name, outage: problem } = source;
    if (problem === (this.outages.get(source) ?? null)) return;
    this.outages.set(source, problem);
    if (problem) this.log.warn({ source: name, problem }, 'metric source');
    else this.log.info({ source: name }, 'metric source answers again');
  }
}
