import { EventEmitter, once, setMaxListeners } from 'node:events';
import { LRUCache } from 'lru-cache';
import { Access } from '@/lib/auth/access';
import type { KubeClient } from '@/lib/kube/client';
import { causeOf } from '@/lib/kube/errors';
import { WATCHED_KINDS, type WatchedKind } from '@/lib/rollouts/kinds';
import type { Run } from '@/lib/rollouts/objects/run';
import { keyOf, type Ref } from '@/lib/rollouts/ref';
import { emptyStageProof } from '@/lib/rollouts/traits/proofs';
import type { Traits } from '@/lib/rollouts/traits/traits';
import type { Settings } from '@/lib/settings/definitions';
import type { Log } from '@/lib/telemetry/log';
import type { Metrics } from '@/lib/telemetry/metrics';
import { exactJson } from '@/lib/text/exact-json';
import { Catalog } from './catalog';
import { Collection, type CollectionOwner } from './collection';
import type { Feed } from './feed';
import { LabelStore } from './label-store';
import { READERS } from './readers';
import { TraitStore } from './trait-store';

const BATCH_MS = 15;
// A watch that is reset and back at once has lost nothing.
const STALE_AFTER_MS = 1000;
// An API server answers 429 to the first watch of a kind, until it has filled its cache.
const LOAD_PATIENCE_MS = 6000;
// Open pages ask every 5 s, so each of them finds a read that is newer than its last.
const SHARED_READ_MS = 4000;

// An open page renews it every 5 s. It bridges a short outage.
const ORIGIN_MS = 60_000;

export type Change = Ref & { kind: WatchedKind };

export interface IndexOptions {
  client: KubeClient;
  settings: Pick<Settings, 'command' | 'auth' | 'access' | 'readOnly' | 'hubRelease'>;
  log: Log;
  metrics: Metrics;
  /** For saved files, whose clock stands still. */
  frozenAt?: number;
  /** The hub's traits, where a download or the simulator tells them. */
  told?: Traits;
  /** For `readAgain`. It costs several times the memory. */
  keepsRaw?: boolean;
}

/** The live index of one hub. It knows no viewer: everything that people see goes through a `Viewpoint`. */
export class FleetIndex extends EventEmitter<{ changes: [changes: Change[], moved: boolean]; state: [] }> {
  private readonly owner: CollectionOwner = {
    changed: (kind, ref, moved) => this.noteChange({ kind, ...ref }, moved),
    stateChanged: (feed) => this.noteState(feed),
    keepsRaw: () => this.options.keepsRaw ?? false,
  };
  readonly runs = new Collection('runs', READERS.runs, this.owner);
  readonly approvals = new Collection('approvals', READERS.approvals, this.owner);
  readonly strategies = new Collection('strategies', READERS.strategies, this.owner);
  readonly clusters = new Collection('clusters', READERS.clusters, this.owner);
  readonly trackers = new Collection('trackers', READERS.trackers, this.owner);
  readonly reports = new Collection('reports', READERS.reports, this.owner);
  readonly catalog: Catalog;
  readonly traits: TraitStore;
  readonly access: Access;
  /** What was read on demand, shared between viewers. */
  readonly recentReads = new LRUCache<string, Promise<unknown>>({ max: 500, ttl: SHARED_READ_MS, ttlAutopurge: true });
  /** What was worked out from snapshots, whose content never changes. */
  readonly derived = new LRUCache<string, object>({
    maxSize: 20e6,
    sizeCalculation: (value) => exactJson(value).length,
  });
  readonly labels = new LabelStore();
  /** The version that a run replaces, as its clusters last told it. */
  readonly origins = new LRUCache<string, { version: string | null; readAt: number }>({ max: 1000, ttl: ORIGIN_MS });
  /** Once true it stays true, so that pages can explain an outage. */
  loaded = false;
  /** False for a command, which fills it once with what it needs. */
  isWatching = false;
  private readonly surveys = new LRUCache<string, object>({ max: 100 });
  private readonly stopping = new AbortController();
  private batch = new Map<string, Change>();
  private batchMoved = false;
  private flushedAt = 0;

  constructor(readonly options: IndexOptions) {
    super();
    this.setMaxListeners(0);
    setMaxListeners(0, this.stopping.signal);
    this.catalog = new Catalog(options.client);
    const given = { release: options.settings.hubRelease, told: options.told };
    this.traits = new TraitStore(options.client, this.catalog, given);
    this.access = new Access(options.client, options.settings.auth === 'local');
  }

  start(): void {
    this.isWatching = true;
    const { signal } = this.stopping;
    void this.catalog.keepCurrent(signal);
    void this.traits.keepCurrent(signal);
    for (const feed of this.feeds()) void feed.run(this.options.client, this.catalog, signal);
  }

  stop(): void {
    this.stopping.abort();
    this.options.client.credentials.close();
  }

  async whenLoaded(): Promise<void> {
    while (!this.loaded) await once(this, 'state');
  }

  /** Applies edited rules to what is already here, without asking the hub. */
  readAgain(readers: typeof READERS): void {
    for (const cache of [this.recentReads, this.derived, this.surveys, this.labels]) cache.clear();
    this.runs.readAgain(readers.runs);
    this.approvals.readAgain(readers.approvals);
    this.strategies.readAgain(readers.strategies);
    this.clusters.readAgain(readers.clusters);
    this.trackers.readAgain(readers.trackers);
    this.reports.readAgain(readers.reports);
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

  now(): number {
    return this.options.frozenAt ?? Date.now();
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

  /** Tells open pages that a run reads differently, although the hub's object is the same. */
  touch({ namespace, name }: Run): void {
    this.noteChange({ kind: 'runs', namespace, name }, false);
  }

  private noteChange(change: Change, moved: boolean): void {
    const run = change.kind === 'runs' && this.runs.get(change);
    if (run) this.traits.prove('skipsEmptyStages', emptyStageProof(run));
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
    this.options.log[level]({ resource: twin.plural, state, problem: failure?.reason }, 'watch');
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
