import { Refusal } from '@/lib/auth/refusal';
import type { Change, Hub } from '@/lib/hub/hub';
import { getStatus, visibleChanges } from '@/lib/hub/queries/status';
import type { ViewerHub } from '@/lib/hub/viewer-hub';
import type { StreamEvent } from '@/lib/rollouts/views/status';

const HEARTBEAT_MS = 2500;
const MOST_NAMED = 200;
const MOST_QUEUED_EVENTS = 16;

const encoder = new TextEncoder();

/** One tab's stream. While its reader lags, changes are dropped for a single "all", so memory stays bounded. */
class Stream {
  private pending: Change[] = [];
  private missedSome = false;
  private heartbeatDue = false;
  private sending = false;
  private ended = false;

  constructor(
    readonly hub: ViewerHub,
    private readonly controller: ReadableStreamDefaultController<Uint8Array>,
    private readonly onEnd: () => void,
  ) {}

  notify(changes: Change[] | 'all' | 'heartbeat'): void {
    if (Date.now() >= this.hub.viewer.validUntil) return this.end();
    const lagging = (this.controller.desiredSize ?? 0) <= 0 || this.pending.length > 50 * MOST_NAMED;
    if (changes === 'heartbeat') this.heartbeatDue = true;
    else if (changes === 'all' || lagging) this.missedSome = true;
    else this.pending = this.pending.concat(changes);
    if (!lagging && !this.sending) this.send().catch(() => this.end());
  }

  end(cancelled = false): void {
    if (this.ended) return;
    this.ended = true;
    this.onEnd();
    if (!cancelled) this.controller.close();
  }

  private async send(): Promise<void> {
    this.sending = true;
    while (!this.ended && (this.pending.length || this.missedSome || this.heartbeatDue)) {
      const { pending, missedSome, heartbeatDue } = this;
      Object.assign(this, { pending: [], missedSome: false, heartbeatDue: false });
      const changes = await visibleChanges(this.hub, pending);
      if (!changes.length && !missedSome && !heartbeatDue) continue;
      const event: StreamEvent = {
        status: await getStatus(this.hub),
        changes: missedSome || changes.length > MOST_NAMED ? 'all' : changes,
      };
      if (!this.ended) this.controller.enqueue(encoder.encode(`data: ${JSON.stringify(event)}\n\n`));
    }
    this.sending = false;
  }
}

export class EventStreams {
  private readonly streams = new Set<Stream>();

  constructor(
    hub: Hub,
    private readonly perViewer: number,
  ) {
    const tell = (news: Parameters<Stream['notify']>[0]) => this.streams.forEach((stream) => stream.notify(news));
    hub.on('changes', tell);
    hub.on('state', () => tell('all'));
    setInterval(() => tell('heartbeat'), HEARTBEAT_MS).unref();
  }

  get count(): number {
    return this.streams.size;
  }

  open(hub: ViewerHub, disconnected: AbortSignal): Response {
    if ([...this.streams].filter((other) => other.hub.viewer.name === hub.viewer.name).length >= this.perViewer) {
      throw new Refusal(
        429,
        'too-many-streams',
        `One viewer may have ${this.perViewer} event streams open. Close some tabs.`,
      );
    }
    let stream: Stream;
    const start = (controller: ReadableStreamDefaultController<Uint8Array>) => {
      stream = new Stream(hub, controller, () => this.streams.delete(stream));
      this.streams.add(stream);
      // The headers wait for the first chunk.
      controller.enqueue(encoder.encode(': open\n\n'));
      stream.notify('heartbeat');
      if (disconnected.aborted) stream.end();
    };
    const body = new ReadableStream({ start, cancel: () => stream.end(true) }, { highWaterMark: MOST_QUEUED_EVENTS });
    disconnected.addEventListener('abort', () => stream.end(true));
    return new Response(body, {
      headers: {
        'content-type': 'text/event-stream; charset=utf-8',
        'cache-control': 'no-store, no-transform',
        'x-accel-buffering': 'no',
        connection: 'close',
      },
    });
  }

  endAll(): void {
    this.streams.forEach((stream) => stream.end());
  }
}
