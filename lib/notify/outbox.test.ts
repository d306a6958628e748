import { expect, it, onTestFinished } from 'vitest';
import { stopTheClock } from '@/fixtures/clock';
import { Outbox } from './outbox';

const TAKEN = { status: 200, problem: null, retryAfterMs: 0 };
const failing = (status, retryAfterMs = 0) => ({ status, problem: `status ${status}`, retryAfterMs });

function outboxFor(format) {
  const pass = stopTheClock();
  const state = { answer: () => TAKEN, maySend: true, tries: [], told: [], counts: [] };
  const owner = {
    sender: { hub: 'sample-hub', url: 'https://ops.example' },
    log: { warn() {}, info() {}, error() {} },
    count: (outcome, messages) => state.counts.push(`${outcome} ${messages}`),
    maySend: () => state.maySend,
    told: async (dues) => void state.told.push(dues.map(({ run }) => run.uid).join()),
  };
  const began = performance.now();
  const outbox = new Outbox({ name: 'hook', format }, owner, async () => {
    state.tries.push(performance.now() - began);
    return state.answer();
  });
  const stopping = new AbortController();
  onTestFinished(() => stopping.abort());
  void outbox.run(stopping.signal);
  const due = (uids, type = 'run-failed') =>
    outbox.update(
      [...uids].map((uid) => ({ run: { uid }, happening: { type, key: 'end' } })),
      ({ run }) => ({ type, run: { name: run.uid }, title: run.uid, lines: [], path: '/runs' }),
    );
  return Object.assign(state, { pass, due });
}

const gaps = (times) => times.slice(1).map((time, index) => time - times[index]);

it('a webhook gets each message at once, in order', async () => {
  const hook = outboxFor('json');
  hook.due('abcdef');
  await hook.pass(0);
  expect([hook.tries, hook.told]).toEqual([[0, 0, 0, 0, 0, 0], [...'abcdef']]);
});

it('tries again after 1 s, doubles that up to 30 s, and starts from 1 s after a success', async () => {
  const hook = outboxFor('json');
  hook.answer = () => (hook.tries.length === 8 ? TAKEN : failing(503));
  hook.due('ab');
  await hook.pass(92_500);
  expect(gaps(hook.tries)).toEqual([1000, 2000, 4000, 8000, 16_000, 30_000, 30_000, 0, 1000]);
  expect(hook.told).toEqual(['a']);
});

it('waits for Retry-After on top', async () => {
  const hook = outboxFor('json');
  hook.answer = () => (hook.tries.length === 1 ? failing(429, 120_000) : TAKEN);
  hook.due('a');
  await hook.pass(200_000);
  expect(hook.tries).toEqual([0, 121_000]);
});

it('drops a message at its third rejection, and goes on with the next', async () => {
  const hook = outboxFor('json');
  hook.answer = () => (hook.tries.length <= 3 ? failing(400) : TAKEN);
  hook.due('ab');
  await hook.pass(10_000);
  expect(hook.counts).toEqual(['failed 1', 'failed 1', 'failed 1', 'dropped 1', 'sent 1']);
});

it('does not send late what is over by then', async () => {
  const hook = outboxFor('json');
  hook.answer = () => failing(503);
  hook.due('a', 'approval-waiting');
  await hook.pass(500);
  hook.due('');
  await hook.pass(60_000);
  expect(hook.tries).toEqual([0]);
});

it('sends nothing while another replica may, and begins within 250 ms', async () => {
  const hook = outboxFor('json');
  hook.maySend = false;
  hook.due('a');
  await hook.pass(60_000);
  hook.maySend = true;
  await hook.pass(250);
  expect(hook.tries).toEqual([60_250]);
});

it('a chat gets a few messages after a quiet second, one a second', async () => {
  const chat = outboxFor('slack');
  chat.due('abcd');
  await chat.pass(10_000);
  expect([chat.tries, chat.told]).toEqual([[1000, 2000, 3000, 4000], [...'abcd']]);
});

it('a chat that is never quiet gets a digest after 15 s', async () => {
  const chat = outboxFor('slack');
  const all = Array.from({ length: 31 }, (_, index) => `run-${index}`);
  for (const index of all.keys()) {
    chat.due(all.slice(0, index + 1));
    await chat.pass(490);
  }
  expect([chat.tries, chat.counts]).toEqual([[15_000], ['sent 31']]);
});

it('a chat that has had ten messages in a minute must be quiet for 10 s', async () => {
  const chat = outboxFor('slack');
  for (const uid of 'abcdefghijk') {
    chat.due(uid);
    await chat.pass(3000);
  }
  await chat.pass(10_000);
  expect(chat.tries.slice(-2)).toEqual([27_000 + 1000, 30_000 + 10_000]);
});
