import { EventEmitter, once } from 'node:events';
import { LRUCache } from 'lru-cache';
import type { KubeClient } from '@/lib/kube/client';
import { causeOf } from '@/lib/kube/errors';
import { WATCHED_KINDS, type WatchedKind } from '@/lib/rollouts/kinds';
import type { Run } from '@/lib/rollouts/objects/run';
import { keyOf, placementOf, type Ref } from '@/lib/rollouts/ref';
import type { Log } from '@/lib/telemetry/log';
import { Catalog } from './catalog';
import { Collection, type CollectionOwner } from './collection';
import type { Feed } from './feed';
import { READERS } from './readers';

const BATCH_MS = 15;
// A watch that is reset and back at once has lost nothing.
const STALE_AFTER_MS = 1000;
// An API server answers 429 to the first watch of a kind, until it has filled its cache.
const LOAD_PATIENCE_MS = 6000;

export type Change = Ref & { kind: WatchedKind };

interface Events {
  /** For open pages, in batches. */
  changes: [changes: Change[], moved: boolean];
  /** Each run as it is read, also during the first load. */
  run: [Run];
  /** Each change at once, of which a batch shows only the last. */
  change: [Change];
  state: [];
}

/** Our live copy of the watched kinds, shared by all viewers. */
export class FleetIndex extends EventEmitter<Events> {
  private readonly owner: CollectionOwner = {
    changed: (kind, ref, moved) => this.noteChange({ kind, ...ref }, moved),
    stateChanged: (feed) => this.noteState(feed),
  };
  readonly runs = new Collection('runs', READERS.runs, this.owner);
  readonly approvals = new Collection('approvals', READERS.approvals, this.owner);
  readonly strategies = new Collection('strategies', READERS.strategies, this.owner);
  readonly clusters = new Collection('clusters', READERS.clusters, this.owner);
  readonly trackers = new Collection('trackers', READERS.trackers, this.owner);
  readonly reports = new Collection('reports', READERS.reports, this.owner);
  readonly rolloutPolicies = new Collection('rolloutPolicies', READERS.rolloutPolicies, this.owner);
  readonly freezes = new Collection('freezes', READERS.freezes, this.owner);
  /** Once true it stays true, so that pages can explain an outage. */
  loaded = false;
  /** False for a command, which fills it once with what it needs. */
  isWatching = false;
  private readonly surveys = new LRUCache<string, object>({ max: 100 });
  private batch = new Map<string, Change>();
  private batchMoved = false;
  private flushedAt = 0;

  constructor(
    private readonly catalog: Catalog,
    private readonly log: Log,
    private readonly frozenAt?: number,
  ) {
    super();
    this.setMaxListeners(0);
  }

  watch(client: KubeClient, signal: AbortSignal): void {
    this.isWatching = true;
    for (const feed of this.feeds()) void feed.run(client, this.catalog, signal);
  }

  async whenLoaded(): Promise<void> {
    while (!this.loaded) await once(this, 'state');
  }

  feeds(): Feed[] {
    return WATCHED_KINDS.flatMap((kind) => this[kind].feeds);
  }

  /**
   * A pass over all runs or requests, shared until a request changes, or a run comes, goes or changes its phase.
   * It should hold a run's name, not the run, which other updates replace.
   */
  survey<Result extends object>(key: unknown[], pass: () => Result): Result {
    const text = JSON.stringify(key);
    const result = (this.surveys.get(text) as Result | undefined) ?? pass();
    this.surveys.set(text, result);
    return result;
  }

  /** A placement's runs, newest first, before any viewer's rights are applied. */
  runsOf(placement: Ref): Run[] {
    return this.runs.inGroup('placement', (run) => keyOf(placementOf(run)), keyOf(placement));
  }

  now(): number {
    return this.frozenAt ?? Date.now();
  }

  /** The time to judge a kind by. During an outage nothing becomes stuck, silent or old merely for lack of news. */
  asOf(kind: WatchedKind): number {
    return Math.min(this.now(), ...this[kind].feeds.flatMap(({ failure }) => failure?.since ?? []));
  }

  staleness(): { since: number; reason: string } | null {
    const { failure, resources } = this.catalog;
    if (failure && !resources)
      return { since: failure.since, reason: `The hub cannot be reached: ${causeOf(failure.error)}.` };
    const failures = this.feeds().flatMap((feed) => feed.failure ?? []);
    const lasting = failures.filter(({ noticedAt }) => Date.now() - noticedAt >= STALE_AFTER_MS);
    return lasting.sort((a, b) => a.since - b.since)[0] ?? null;
  }

  /** False during an outage, but not for the loss of a kind or two. */
  get hubAnswers(): boolean {
    return !this.staleness() || this.runs.feeds.some(({ isCurrent }) => isCurrent);
  }

  /** Tells open pages that a run reads differently, although the hub's object is the same. */
  announce({ namespace, name }: Ref): void {
    this.noteChange({ kind: 'runs', namespace, name }, false);
  }

  private noteChange(change: Change, moved: boolean): void {
    const run = change.kind === 'runs' && this.runs.get(change);
    if (run) this.emit('run', run);
    this.emit('change', change);
    const movedInList = moved && (change.kind === 'runs' || change.kind === 'approvals');
    if (movedInList && this.surveys.size) this.surveys.clear();
    if (!this.loaded) return;
    this.batchMoved ||= movedInList;
    // A lone change goes out at once, and those that follow it closely go together.
    if (this.batch.size === 0)
      setTimeout(() => this.flush(), Math.max(0, this.flushedAt + BATCH_MS - performance.now())).unref();
    this.batch.set(`${change.kind} ${keyOf(change)}`, change);
  }

  private flush(): void {
    const changes = [...this.batch.values()];
    this.batch = new Map();
    this.emit('changes', changes, this.batchMoved);
    this.batchMoved = false;
    this.flushedAt = performance.now();
  }

  private noteState({ twin, state, failure }: Feed): void {
    this.surveys.clear();
    const level = failure ? 'warn' : this.loaded ? 'info' : 'debug';
    this.log[level]({ resource: twin.plural, state, problem: failure?.reason }, 'watch');
    if (failure && !this.loaded) setTimeout(() => this.loaded || this.noteProgress(), LOAD_PATIENCE_MS + 50).unref();
    this.noteProgress();
  }

  /** One failing kind must not keep the others from being shown, but there is nothing to show without runs. */
  private noteProgress(): void {
    const givenUp = ({ failure }: Feed) => failure !== null && Date.now() - failure.noticedAt >= LOAD_PATIENCE_MS;
    this.loaded ||= this.feeds().every(
      (feed) => feed.state !== 'loading' || (givenUp(feed) && !this.runs.feeds.includes(feed)),
    );
    this.emit('state');
  }
}
