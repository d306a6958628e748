import type { ServerResponse } from 'node:http';
import { Refusal } from '@/lib/auth/refusal';
import { toList } from '@/lib/hub/needs';
import { getStatus } from '@/lib/hub/queries/status';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { Change, FleetIndex } from '@/lib/hub/watch/fleet-index';
import type { Status, StreamEvent } from '@/lib/rollouts/views/status';

const HEARTBEAT_MS = 2500;
const MOST_NAMED = 200;
const MOST_PENDING = 10_000;

interface News {
  changes: Change[] | 'all';
  /** Whether the status may differ from the last one. */
  recount: boolean;
  heartbeat?: boolean;
}

const scopeKey = ({ kind, namespace }: Change) => `${kind} ${namespace ?? ''}`;

/** One tab's stream. While its reader lags, changes are dropped for a single "all", so memory stays bounded. */
class Stream {
  private pending: Change[] | 'all' = [];
  private heartbeatDue = false;
  private sending = false;
  // Both are kept until the next heartbeat: every change goes to hundreds of streams.
  private readonly mayList = new Map<string, boolean>();
  private status: Promise<Status> | null = null;

  constructor(
    readonly viewpoint: Viewpoint,
    private readonly response: ServerResponse,
  ) {}

  notify({ changes, recount, heartbeat = false }: News): void {
    if (Date.now() >= this.viewpoint.viewer.validUntil) return this.end();
    const lagging = this.response.writableNeedDrain;
    if (recount) this.status = null;
    this.heartbeatDue ||= heartbeat;
    const isFull = (lagging && changes.length > 0) || this.pending.length > MOST_PENDING;
    this.pending = this.pending === 'all' || changes === 'all' || isFull ? 'all' : this.pending.concat(changes);
    if (!lagging && !this.sending) this.send().catch(() => this.end());
  }

  end(): void {
    this.response.end();
  }

  /** A review that fails denies. */
  private async review(changes: Change[]): Promise<void> {
    const reviews = [...new Map(changes.map((change) => [scopeKey(change), change]))].map(async ([key, change]) => {
      this.mayList.set(key, await this.viewpoint.allows(toList(change.kind, change.namespace)).catch(() => false));
    });
    await Promise.all(reviews);
  }

  private async send(): Promise<void> {
    this.sending = true;
    while (this.pending.length || this.heartbeatDue) {
      const { pending, heartbeatDue } = this;
      Object.assign(this, { pending: [], heartbeatDue: false });
      if (heartbeatDue) this.mayList.clear();
      const named = pending === 'all' ? [] : pending;
      const unreviewed = named.filter((change) => !this.mayList.has(scopeKey(change)));
      if (unreviewed.length) await this.review(unreviewed);
      const visible = named.filter((change) => this.mayList.get(scopeKey(change)));
      if (!visible.length && pending !== 'all' && !heartbeatDue) continue;
      const event: StreamEvent = {
        status: { ...(await (this.status ??= getStatus(this.viewpoint))), now: this.viewpoint.index.now() },
        changes: pending === 'all' || visible.length > MOST_NAMED ? 'all' : visible,
      };
      if (!this.response.writableEnded) this.response.write(`data: ${JSON.stringify(event)}\n\n`);
    }
    this.sending = false;
  }
}

const HEARTBEAT: News = { changes: [], recount: true, heartbeat: true };

/** Written straight to Node's responses: through Next.js, 200 streams would take half a core. */
export class EventStreams {
  private readonly streams = new Set<Stream>();

  constructor(
    index: FleetIndex,
    private readonly perViewer: number,
  ) {
    const tell = (news: News) => this.streams.forEach((stream) => stream.notify(news));
    index.on('changes', (changes, recount) => tell({ changes, recount }));
    index.on('state', () => tell({ changes: 'all', recount: true }));
  }

  get count(): number {
    return this.streams.size;
  }

  open(viewpoint: Viewpoint, response: ServerResponse): void {
    const own = [...this.streams].filter((other) => other.viewpoint.viewer.name === viewpoint.viewer.name);
    const tooMany = `One viewer may have ${this.perViewer} event streams open. Close some tabs.`;
    if (own.length >= this.perViewer) throw new Refusal(429, 'too-many-streams', tooMany);
    if (response.destroyed) return;
    const stream = new Stream(viewpoint, response);
    this.streams.add(stream);
    // Each at its own pace, so that their access reviews do not all fall due together.
    const heartbeat = setInterval(() => stream.notify(HEARTBEAT), HEARTBEAT_MS * (0.8 + Math.random() / 5));
    response.once('close', () => {
      clearInterval(heartbeat);
      this.streams.delete(stream);
    });
    response.writeHead(200, {
      'content-type': 'text/event-stream; charset=utf-8',
      'cache-control': 'no-store, no-transform',
      'x-accel-buffering': 'no',
      connection: 'close',
    });
    response.write(': open\n\n');
    stream.notify(HEARTBEAT);
  }

  endAll(): void {
    this.streams.forEach((stream) => stream.end());
  }
}
