import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { stopTheClock } from '@/fixtures/clock';
import { Connection } from './connection';

// The browser's parts are stand-ins, for the timing alone. e2e/demo/connection.spec.ts has the real ones.

function browser() {
  const pass = stopTheClock();
  const began = performance.now();
  const since = () => performance.now() - began;
  const status = () => ({ now: 1e12 + since(), loaded: true, stale: null, waitingApprovals: 0 });
  const site = { streams: [], polls: [], isDown: false };
  const channels = new Set();
  const document = Object.assign(new EventTarget(), { hidden: false });
  const stubs = {
    document,
    window: new EventTarget(),
    EventSource: class {
      constructor() {
        site.streams.push(Object.assign(this, { openedAt: since(), isOpen: true }));
      }
      close = () => (this.isOpen = false);
    },
    BroadcastChannel: class {
      constructor() {
        channels.add(this);
      }
      postMessage = (data) =>
        channels.forEach((other) => other !== this && queueMicrotask(() => other.onmessage({ data })));
      close = () => channels.delete(this);
    },
    async fetch() {
      site.polls.push(since());
      if (site.isDown) throw new TypeError('Failed to fetch');
      return { ok: true, json: async () => status() };
    },
  };
  for (const [name, stub] of Object.entries(stubs)) vi.stubGlobal(name, stub);

  function openTab() {
    const rereads = [];
    const connection = new Connection(status(), false, {
      reread: (changes) => rereads.push(changes),
      isOverdue: () => false,
    });
    const close = connection.start('sample-ana');
    onTestFinished(close);
    return { connection, rereads, close };
  }
  const open = () => site.streams.filter(({ isOpen }) => isOpen);
  const say = (changes = [], ago = 0) =>
    open().forEach((stream) =>
      stream.onmessage({ data: JSON.stringify({ status: { ...status(), now: status().now - ago }, changes }) }),
    );
  return Object.assign(site, { pass, document, openTab, open, say });
}

it('never polls while the stream speaks, and reads everything again only at its first word', async () => {
  const site = browser();
  const { rereads } = site.openTab();
  for (let beats = 0; beats < 3; beats++) await (site.say(), site.pass(2500));
  expect([site.polls, rereads]).toEqual([[], ['all', [], []]]);
});

it('polls after 5 s of silence, and goes back to a stream that speaks again', async () => {
  const site = browser();
  const { connection } = site.openTab();
  await site.pass(10_500);
  expect([site.polls, connection.state.via]).toEqual([[5500, 8000, 10_500], 'poll']);
  site.say();
  await site.pass(5000);
  expect([site.polls.length, connection.state.via]).toEqual([3, 'stream']);
});

it('says within 10 s that the server is lost, and since when', async () => {
  const site = browser();
  const { connection } = site.openTab();
  await site.pass(1000);
  site.say();
  site.isDown = true;
  await site.pass(6000);
  expect(connection.state.loss).toMatchObject({ since: 1e12 + 1000, failure: { code: 'unreachable' } });
  site.isDown = false;
  await site.pass(3000);
  expect(connection.state.loss).toBeNull();
});

it('takes old events that a proxy held back for no sign of life', async () => {
  const site = browser();
  const { connection } = site.openTab();
  await site.pass(9000);
  site.say([], 8000);
  expect(connection.state.via).toBe('poll');
});

it("keeps the server's time when the viewer's clock is set", async () => {
  const site = browser();
  const { connection } = site.openTab();
  vi.setSystemTime(Date.now() - 3_600_000);
  await site.pass(2000);
  expect(connection.now).toBe(1e12 + 2000);
});

it('a hidden tab gives up its stream, polls every 20 s, and reads everything once it is shown', async () => {
  const site = browser();
  const { rereads } = site.openTab();
  site.document.hidden = true;
  await site.pass(45_000);
  expect([site.open(), site.polls, rereads]).toEqual([[], [500, 20_500, 40_500], []]);
  site.document.hidden = false;
  site.document.dispatchEvent(new Event('visibilitychange'));
  await site.pass(0);
  expect([site.open().length, rereads]).toEqual([1, ['all']]);
});

describe('the stream', () => {
  it('is opened less often while it fails, but every 15 s at least', async () => {
    const site = browser();
    site.openTab();
    for (let ticks = 0; ticks < 100; ticks++) {
      site.open().forEach((stream) => stream.onerror());
      await site.pass(500);
    }
    const times = site.streams.map(({ openedAt }) => openedAt);
    expect(times.slice(1).map((time, index) => time - times[index])).toEqual([
      500, 500, 1000, 2000, 4000, 8000, 15_000, 15_000,
    ]);
  });

  it('is opened again after 30 s of silence', async () => {
    const site = browser();
    site.openTab();
    await site.pass(31_000);
    expect(site.streams.map(({ openedAt, isOpen }) => [openedAt, isOpen])).toEqual([
      [0, false],
      [30_500, true],
    ]);
  });

  it('is one for all tabs, and the next tab opens its own within a second of the first closing', async () => {
    const site = browser();
    const first = site.openTab();
    await site.pass(100);
    const second = site.openTab();
    await site.pass(500);
    site.say();
    site.say(['a change']);
    await site.pass(0);
    expect([site.open(), second.rereads.at(-1)]).toEqual([[site.streams[0]], ['a change']]);
    first.close();
    await site.pass(1000);
    expect(site.open()).toEqual([site.streams[2]]);
  });
});
