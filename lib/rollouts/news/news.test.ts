import { describe, expect, it } from 'vitest';
import { condition, INITIALIZED, minutes, progressing, rawApproval, rawRun, timeAt } from '@/fixtures/objects';
import { readApproval } from '@/lib/rollouts/objects/approval';
import { readRun } from '@/lib/rollouts/objects/run';
import { digestOf } from './digest';
import { EVENTS, happeningsOf } from './happenings';
import { markTold, openAccount, readLedger, settle, writeLedger } from './ledger';

const stages = [{ name: 'one', clusters: { a: [] }, after: ['Approval'] }];
const run = (name, conditions = [], more = {}) =>
  readRun(rawRun({ name, stages, conditions: [INITIALIZED, ...conditions], ...more }));
const ended = (status, minute) => [condition('Succeeded', status, 'Ended', { lastTransitionTime: timeAt(minute) })];
const APPROVED = condition('Approved', 'True', 'Approved', { observedGeneration: 1 });
const request = (conditions) => () => conditions && readApproval(rawApproval('after-one', conditions));
const STOPPED = [[progressing('UpdateRunStopped')], { state: 'Stop' }];

it.each([
  ['an open request', [], [], ['approval-waiting']],
  ['an approval that the hub ignores', [], [condition('Approved')], ['approval-waiting']],
  ['a valid approval, before the hub accepts it', [], [APPROVED], ['approval-given']],
  ['the open request of a stopped run', STOPPED, [], ['run-stopped']],
  ['the approved request of a stopped run', STOPPED, [APPROVED], ['run-stopped']],
  ['the request of a failed run', [ended('False', 0)], [APPROVED], ['run-failed']],
  [
    'the last approval of a run',
    [ended('True', 0)],
    [APPROVED, condition('ApprovalAccepted')],
    ['approval-given', 'run-succeeded'],
  ],
  ['a stuck run', [[progressing('UpdateRunStuck')]], undefined, ['run-stuck']],
])('%s is news of', (_, given, conditions, types) => {
  expect(happeningsOf(run('web-1', ...given), request(conditions)).map(({ type }) => type)).toEqual(types);
});

describe('a target', () => {
  /** Each call is a new sender, which has only what was stored. */
  function follow(runs, { conditions, ...subscription } = {}) {
    const sight = { isWhole: true, approvalsOf: () => request(conditions), healthOf: () => null };
    const fleet = (all, minute) => ({ ...sight, runs: all, now: minutes(minute) });
    let stored = writeLedger(new Map([['chat', openAccount(fleet(runs, 10))]]));
    const at = (minute, all = runs, isUp = true) => {
      const { account, due, givenUp } = settle(
        readLedger(stored).get('chat'),
        { events: EVENTS, ...subscription },
        fleet(all, minute),
      );
      if (isUp) for (const each of due) markTold(account, each, minutes(minute));
      stored = writeLedger(new Map([['chat', account]]));
      return [
        ...due.map(({ run: { name }, happening }) => `${happening.type} ${name}`),
        ...givenUp.map(() => 'given up'),
      ];
    };
    return { at, sight, entries: () => Object.keys(readLedger(stored).get('chat').runs).length };
  }

  it('is first told what needs a person, and nothing of the past', () => {
    const { at } = follow(
      [run('old', ended('False', 1)), run('just', ended('True', 10)), run('stuck', [progressing('UpdateRunStuck')])],
      { conditions: [APPROVED] },
    );
    expect([at(10), at(11)]).toEqual([['run-stuck stuck'], []]);
  });

  it('is told once of a run that came and went while nobody sent, which is then forgotten', () => {
    const { at, entries } = follow([]);
    const runs = [run('quick', ended('False', 500))];
    expect([at(900, runs), at(901, runs), at(2000, runs), entries()]).toEqual([['run-failed quick'], [], [], 0]);
  });

  it('is told of the end of a run that it followed, whatever the time on it', () => {
    expect(follow([run('web')]).at(11, [run('web', ended('True', -9000))])).toEqual(['run-succeeded web']);
  });

  it('that is down is owed an end for a day', () => {
    const { at } = follow([]);
    const down = (minute) => at(minute, [run('web', ended('False', 11))], false);
    expect([11, 1400, 1500, 1501].map(down)).toEqual([['run-failed web'], ['run-failed web'], ['given up'], []]);
  });

  it('is reminded once, counted from when it was told', () => {
    const { at } = follow([run('web')], { conditions: [], remindAfterMs: 30 * 60_000 });
    expect([100, 129, 131, 500].map((minute) => at(minute).length)).toEqual([1, 0, 1, 0]);
  });

  it('hears nothing twice of runs that were out of sight, and of one that ended meanwhile', () => {
    const { at, sight } = follow([run('web')], { conditions: [] });
    expect(at(11)).toEqual(['approval-waiting web']);
    sight.isWhole = false;
    expect([at(12, []), at(600, [])]).toEqual([[], []]);
    sight.isWhole = true;
    expect(at(601, [run('web'), run('quick', ended('False', 20))])).toEqual(['run-failed quick']);
  });

  it('is told of an end while requests are out of sight, and of the approval once they are back', () => {
    const { at, sight } = follow([], { conditions: [APPROVED, condition('ApprovalAccepted')] });
    const { approvalsOf } = sight;
    const runs = [run('web', ended('True', 11))];
    sight.approvalsOf = () => null;
    expect([at(11, runs), at(12, runs)]).toEqual([['run-succeeded web'], []]);
    sight.approvalsOf = approvalsOf;
    expect([at(13, runs), at(14, runs)]).toEqual([['approval-given web'], []]);
  });

  it('is told once of each unhealthy spell, which only health ends', () => {
    const { at, sight } = follow([run('web-1')]);
    const told = ['unknown', 'unhealthy', 'unhealthy', 'unknown', 'unhealthy', 'healthy', 'unhealthy'].map(
      (health, minute) => {
        sight.healthOf = () => health;
        return at(11 + minute).length;
      },
    );
    expect(told).toEqual([0, 1, 0, 0, 0, 0, 1]);
  });

  it('is told that a finished run is unhealthy for as long as that is watched', () => {
    const { at, sight } = follow([]);
    const runs = [run('web-1', ended('True', 11))];
    sight.healthOf = () => 'healthy';
    expect(at(12, runs)).toEqual(['run-succeeded web-1']);
    sight.healthOf = () => 'unhealthy';
    expect([at(20, runs), at(21, runs)]).toEqual([['run-unhealthy web-1'], []]);
  });

  it('is told of a restore once it is started, but not of one from before its time', () => {
    const rollback = { kind: 'restore', of: { name: 'web-2', uid: 'u', version: '2' }, at: timeAt(11) };
    const restore = (state) => [{ ...run('web-2-restore', [], { state }), rollback }];
    const { at } = follow([]);
    expect([at(11, restore('Initialize')), at(12, restore('Run')), at(13, restore('Run'))]).toEqual([
      [],
      ['run-restored web-2-restore'],
      [],
    ]);
    expect(follow(restore('Run')).at(12)).toEqual([]);
  });

  it('is told of each stop', () => {
    const { at } = follow([]);
    const stopped = (generation) => at(11, [{ ...run('web', ...STOPPED), generation }]).length;
    expect([2, 2, 4].map(stopped)).toEqual([1, 0, 1]);
  });

  it.each([
    [{ namespaces: ['_'] }, 1],
    [{ namespaces: ['shop'] }, 0],
    [{ placements: ['web'] }, 1],
    [{ placements: ['shop/web'] }, 0],
    [{ events: ['run-failed'] }, 0],
  ])('with %j gets %d', (filter, amount) => {
    expect(follow([run('web')], { conditions: [], ...filter }).at(11)).toHaveLength(amount);
  });
});

it('the record has a version and a bound, and format 1 opens', () => {
  const runs = Object.fromEntries(Array.from({ length: 30_000 }, (_, index) => [`run${index}`, true]));
  const text = writeLedger(new Map([['chat', { since: 1, runs }]]));
  expect([text.length <= 200_000, readLedger(text).get('chat').runs.run29999]).toEqual([true, true]);
  const first = '{"version":1,"targets":{"chat":{"since":5,"runs":{"a":true,"b":{"wc":7}}}}}';
  expect(writeLedger(readLedger(first))).toBe(first);
  expect([readLedger(first.replace('1', '2')), readLedger('odd')]).toEqual([null, null]);
});

it("a digest counts all, and stays within Slack's and Teams' limits", () => {
  const { title, lines } = digestOf(
    Array.from({ length: 996 }, (_, index) => ({
      type: EVENTS[index % 6],
      run: { namespace: 'n'.repeat(63), name: 'r'.repeat(63) },
    })),
  );
  expect([title, lines.length]).toEqual(['996 rollout events', 6]);
  expect(lines[0]).toMatch(/^Failed \(166\): n.* and \d+ more\.$/);
  expect([Math.max(...lines.map(({ length }) => length)) <= 3000, lines.join().length <= 10_000]).toEqual([true, true]);
});
