import type { Status, StreamEvent } from '@/lib/rollouts/views/status';
import { ask, type Failure } from './api';
import { source } from './api-urls';
import { SharedStream } from './shared-stream';

// The server speaks at least every 2.5 s. Silence and one poll together stay under 10 s.
const SILENCE_MS = 5000;
const POLL_TIMEOUT_MS = 3500;
const POLL_MS = 2000;
const HIDDEN_POLL_MS = 20_000;
const TICK_MS = 500;

export interface ConnectionState {
  /** How the server was last heard. */
  via: 'stream' | 'poll';
  /** While it cannot be heard: why, and its time when the page was last known to be current. */
  loss: { since: number; failure: Failure } | null;
  /** The server is heard, but something on the page could not be read again in time. */
  delayed: boolean;
  stale: Status['stale'];
  waitingApprovals: number;
}

/** What the page shows. */
export interface Reads {
  reread(changes: StreamEvent['changes']): void;
  isOverdue(): boolean;
}

/**
 * Follows the event stream, with polling whenever it says nothing. It also keeps the server's time: the viewer's own
 * clock may be off, or be set while the page is open, so only `performance.now()` measures anything here.
 */
export class Connection {
  state: ConnectionState;
  now: number;
  /** The first sign of life has everything read again, so nothing need be before it. */
  hasHeard = false;
  private readonly listeners = new Set<() => void>();
  private stream: SharedStream | null = null;
  private pollAt = 0;
  private polling = false;
  /** A stream cannot ask for JSON, so it is opened only once a poll has shown that the viewer is still signed in. */
  private signedIn = true;
  private streamHeardAt = performance.now();
  private currentAt: number;
  private clockOffset: number;

  constructor(
    readonly first: Status,
    private readonly frozen: boolean,
    private readonly reads: Reads,
  ) {
    const { now, stale, waitingApprovals } = first;
    this.state = { via: 'stream', loss: null, delayed: false, stale, waitingApprovals };
    this.now = this.currentAt = now;
    this.clockOffset = now - performance.now();
  }

  subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  /** Returns what stops it. */
  start(viewer: string): () => void {
    const stream = new SharedStream(viewer, {
      onEvent: (event) => this.hearEvent(event),
      onEnd: () => ([this.signedIn, this.pollAt] = [false, 0]),
    });
    this.stream = stream;
    const stopping = new AbortController();
    const retryNow = () => {
      stream.retryNow();
      this.pollAt = 0;
      this.tick();
    };
    document.addEventListener('visibilitychange', retryNow, stopping);
    window.addEventListener('online', retryNow, stopping);
    window.addEventListener('pagehide', () => stream.giveUp(), stopping);
    const timer = setInterval(() => this.tick(), TICK_MS);
    this.tick();
    return () => {
      stopping.abort();
      clearInterval(timer);
      stream.stop();
      this.stream = null;
    };
  }

  /** A recent time of this browser's clock, on the server's. */
  serverTime(localTime = Date.now()): number {
    return this.frozen ? this.first.now : Math.round(performance.now() + this.clockOffset) + localTime - Date.now();
  }

  /** The other way round. The clock of saved files stands still, so theirs is taken to agree. */
  localTime(serverTime: number): number {
    return this.frozen ? serverTime : serverTime + Date.now() - this.serverTime();
  }

  private tick(): void {
    const now = performance.now();
    this.stream?.tick(this.signedIn);
    this.now = this.serverTime();
    const heard = now - this.streamHeardAt <= SILENCE_MS && this.now - this.currentAt <= SILENCE_MS;
    const streaming = this.stream?.isOpen && this.state.via === 'stream' && !this.state.loss && heard;
    if (!streaming && !this.polling && now >= this.pollAt) void this.poll();
    this.set({ delayed: !document.hidden && this.reads.isOverdue() });
    this.tell();
  }

  private hearEvent({ status, changes }: StreamEvent): boolean {
    // A proxy that buffers hands on old events in a burst.
    if (status.now < this.currentAt - POLL_MS) return false;
    this.streamHeardAt = performance.now();
    this.hear(status, 'stream');
    this.reads.reread(changes);
    return true;
  }

  private async poll(): Promise<void> {
    const heardBefore = this.streamHeardAt;
    this.polling = true;
    const { data, failure } = await ask(source('GET /api/status', {}, {}), POLL_TIMEOUT_MS);
    this.polling = false;
    this.pollAt = performance.now() + (document.hidden ? HIDDEN_POLL_MS : POLL_MS * (0.75 + Math.random() / 2));
    if (this.stream?.isOpen && this.streamHeardAt !== heardBefore) return;
    if (failure) return this.set({ loss: { since: this.currentAt, failure } });
    if (this.state.loss) this.stream?.retryNow();
    // A hidden tab only keeps the count in its title current.
    if (document.hidden) return this.set({ waitingApprovals: data.waitingApprovals });
    this.signedIn = true;
    this.hear(data, 'poll');
    this.reads.reread('all');
    this.stream?.tick(true);
  }

  private hear({ now, stale, waitingApprovals }: Status, via: ConnectionState['via']): void {
    this.hasHeard = true;
    this.currentAt = now;
    // Only a real difference counts, or countdowns would jitter with the network.
    if (Math.abs(now - performance.now() - this.clockOffset) > 1000) this.clockOffset = now - performance.now();
    this.set({ via, loss: null, stale, waitingApprovals });
  }

  private set(changes: Partial<ConnectionState>): void {
    const state = { ...this.state, ...changes };
    if (JSON.stringify(state) === JSON.stringify(this.state)) return;
    this.state = state;
    this.tell();
  }

  private tell(): void {
    for (const listener of this.listeners) listener();
  }
}
