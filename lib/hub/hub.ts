import { EventEmitter, once, setMaxListeners } from 'node:events';
import { LRUCache } from 'lru-cache';
import { Access } from '@/lib/auth/access';
import type { Viewer } from '@/lib/auth/viewer';
import type { KubeClient } from '@/lib/kube/client';
import { causeOf } from '@/lib/kube/errors';
import { WATCHED_KINDS, type WatchedKind } from '@/lib/rollouts/kinds';
import { readApproval } from '@/lib/rollouts/objects/approval';
import { readMember } from '@/lib/rollouts/objects/member';
import { readReport, readTracker } from '@/lib/rollouts/objects/report';
import { readRun } from '@/lib/rollouts/objects/run';
import { readStrategy } from '@/lib/rollouts/objects/strategy';
import { keyOf, type Ref } from '@/lib/rollouts/ref';
import type { Settings } from '@/lib/settings/definitions';
import type { Log } from '@/lib/telemetry/log';
import type { Metrics } from '@/lib/telemetry/metrics';
import { Catalog } from './catalog';
import { Collection, type CollectionEvents } from './collection';
import type { Feed } from './feed';
import { ViewerHub } from './viewer-hub';

const BATCH_MS = 30;
// A watch that is reset and back at once has lost nothing.
const STALE_AFTER_MS = 1000;
// Open pages ask every 5 s, so each of them finds a read that is newer than its last.
const SHARED_READ_MS = 4000;

export type Change = Ref & { kind: WatchedKind };

export interface HubOptions {
  client: KubeClient;
  settings: Pick<Settings, 'command' | 'auth' | 'access' | 'readOnly'>;
  log: Log;
  metrics: Metrics;
  /** For saved files, whose clock stands still. */
  frozenAt?: number;
}

/** The live index of one hub. It knows no viewer: everything that people see goes through `as`. */
export class Hub extends EventEmitter<{ changes: [Change[]]; state: [] }> {
  private readonly events: CollectionEvents = {
    changed: (kind, ref) => this.noteChange({ kind, ...ref }),
    stateChanged: (feed) => this.noteState(feed),
  };
  readonly runs = new Collection('runs', readRun, this.events);
  readonly approvals = new Collection('approvals', readApproval, this.events);
  readonly strategies = new Collection('strategies', readStrategy, this.events);
  readonly clusters = new Collection('clusters', readMember, this.events);
  readonly trackers = new Collection('trackers', readTracker, this.events);
  readonly reports = new Collection('reports', readReport, this.events);
  readonly catalog: Catalog;
  readonly access: Access;
  /** What was read on demand, shared between viewers. */
  readonly recentReads = new LRUCache<string, Promise<unknown>>({ max: 500, ttl: SHARED_READ_MS, ttlAutopurge: true });
  /** What was worked out from snapshots, whose content never changes. */
  readonly derived = new LRUCache<string, object>({
    maxSize: 20e6,
    sizeCalculation: (value) => JSON.stringify(value).length,
  });
  /** Once true it stays true, so that pages can explain an outage. */
  loaded = false;
  /** Grows with every change, for what is worked out once for all viewers. */
  revision = 0;
  private readonly stopping = new AbortController();
  private batch = new Map<string, Change>();

  constructor(readonly options: HubOptions) {
    super();
    this.setMaxListeners(0);
    setMaxListeners(0, this.stopping.signal);
    this.catalog = new Catalog(options.client);
    this.access = new Access(options.client, options.settings.auth === 'local');
  }

  start(): void {
    const { signal } = this.stopping;
    void this.catalog.keepCurrent(signal);
    for (const feed of this.feeds()) void feed.run(this.options.client, this.catalog, signal);
  }

  stop(): void {
    this.stopping.abort();
    this.options.client.credentials.close();
  }

  async whenLoaded(): Promise<void> {
    while (!this.loaded) await once(this, 'state');
  }

  as(viewer: Viewer): ViewerHub {
    return new ViewerHub(this, viewer);
  }

  feeds(): Feed[] {
    return WATCHED_KINDS.flatMap((kind) => this[kind].feeds);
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

  private noteChange(change: Change): void {
    this.revision++;
    if (!this.loaded) return;
    if (this.batch.size === 0) setTimeout(() => this.flush(), BATCH_MS).unref();
    this.batch.set(`${change.kind} ${keyOf(change)}`, change);
  }

  private flush(): void {
    const changes = [...this.batch.values()];
    this.batch = new Map();
    this.emit('changes', changes);
  }

  private noteState({ twin, state, failure }: Feed): void {
    this.revision++;
    const level = failure ? 'warn' : this.loaded ? 'info' : 'debug';
    this.options.log[level]({ resource: twin.plural, state, problem: failure?.reason }, 'watch');
    // One failing kind must not keep the others from being shown, but there is nothing to show without runs.
    const settled = (feed: Feed) =>
      feed.state !== 'loading' || (feed.failure !== null && !this.runs.feeds.includes(feed));
    this.loaded ||= this.feeds().every(settled);
    this.emit('state');
  }
}
