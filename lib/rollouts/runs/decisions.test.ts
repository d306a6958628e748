import { describe, expect, it } from 'vitest';
import { detailFacts } from '@/fixtures/facts';
import {
  condition,
  INITIALIZED,
  minutes,
  progressing,
  rawApproval,
  rawRun,
  timeAt,
  UPDATED,
  UPDATING,
} from '@/fixtures/objects';
import { approvalObstacle, decideApproval } from '@/lib/rollouts/approvals/decisions';
import { objections, unseenObjections } from '@/lib/rollouts/approvals/objections';
import { notTheOneSeen } from '@/lib/rollouts/decision';
import { blocker, warning } from '@/lib/rollouts/findings/facts';
import { readApproval } from '@/lib/rollouts/objects/approval';
import { readRun } from '@/lib/rollouts/objects/run';
import { decideDiscard, decideState, runObstacle } from './decisions';
import { runDetailOf } from './detail';
import { startEffectOf } from './start';
import { stopEffect, stopRisks } from './stop';

const run = (more) => readRun(rawRun(more));
const detail = (more, now = 1) => runDetailOf(run(more), detailFacts({ now: minutes(now) }));
const outcome = ({ obstacle, result }) => obstacle?.code ?? (result.changed ? result.message : 'done already');

const FAILED = { conditions: [INITIALIZED, condition('Succeeded', 'False')] };
const STOPPED = { state: 'Stop', conditions: [INITIALIZED, progressing('UpdateRunStopped')] };

it.each([
  ['ready', { state: 'Initialize' }, ['Run started.', 'not-applicable', 'Run web-1 was discarded.']],
  ['running', {}, ['done already', 'Stop sent. Clusters in flight finish first.', 'not-applicable']],
  ['stopping', { state: 'Stop' }, ['Run resumed.', 'done already', 'not-applicable']],
  ['stopped', STOPPED, ['Run resumed.', 'done already', 'Run web-1 was discarded.']],
  ['failed', FAILED, ['not-applicable', 'not-applicable', 'Run web-1 was discarded.']],
  ['of a hub without states', { state: null }, ['not-applicable', 'not-applicable', 'not-applicable']],
])('start, stop and discard on a run that is %s, and its dialogs agree', (_, more, expected) => {
  const decisions = {
    start: decideState(run(more), 'start', ''),
    stop: decideState(run(more), 'stop', ''),
    discard: decideDiscard(run(more)),
  };
  expect(Object.values(decisions).map(outcome)).toEqual(expected);
  for (const [action, { result }] of Object.entries(decisions)) {
    expect(runObstacle(detail(more), 'uid-web-1', action) === null, action).toBe(result?.changed === true);
  }
});

it('acts on no other object than the one that was seen', () => {
  expect(notTheOneSeen(run(), 'uid-web-1', 'run')).toBeNull();
  expect(notTheOneSeen(run(), 'earlier', 'run').code).toBe('replaced');
  expect(notTheOneSeen({ ...run(), problem: 'odd' }, 'uid-web-1', 'run').code).toBe('unreadable');
  expect(runObstacle(detail(), 'earlier', 'stop')).toMatch(/made again/);
  expect(approvalObstacle({ uid: 'new', state: 'pending' }, 'earlier')).toMatch(/made again/);
  expect(approvalObstacle({ uid: 'same', state: 'ignored' }, 'same')).toBeNull();
});

describe('an approval', () => {
  const approved = (observedGeneration) => [condition('Approved', 'True', 'Approved', { observedGeneration })];

  it.each([
    ['is open', [], {}, 'Approval sent.'],
    ['the hub ignores', approved(undefined), {}, 'Approval sent.'],
    ['was given', approved(1), {}, 'done already'],
    ['has a stopped run', [], STOPPED, 'Approval sent. The hub accepts it when the run is resumed.'],
    ['has a failed run', [], FAILED, 'obsolete'],
    ['has no run', [], null, 'obsolete'],
  ])('that %s', (_, conditions, more, expected) => {
    expect(outcome(decideApproval(readApproval(rawApproval('after-one', conditions)), more && run(more), ''))).toBe(
      expected,
    );
  });

  it('overrides blockers and bad health, each of which must have been seen', () => {
    const objected = objections(
      [blocker('plan-changed', ''), blocker('plan-changed', ''), warning('apply-failed', '')],
      'unhealthy',
    );
    expect(objected).toEqual(['plan-changed', 'unhealthy']);
    expect(unseenObjections(objected, [...objected, 'gone-since'])).toBeNull();
    expect(unseenObjections(objected, ['plan-changed']).message).toContain('objection: `unhealthy`.');
  });
});

it('a start releases the clusters up to the next approval, and an empty stage has no gate', () => {
  const stages = [
    { name: 'one', clusters: { a: UPDATED, b: [] } },
    { name: 'empty', before: ['Approval'] },
    { name: 'two', clusters: { c: [] }, after: ['Approval'] },
    { name: 'three', clusters: { d: [] } },
  ];
  expect(startEffectOf(detail({ ...STOPPED, stages }))).toEqual({
    clusters: ['b', 'c'],
    gate: 'after two',
    guess: null,
  });
});

it('a stop waits for the clusters in flight, and fails a run whose plan has changed', () => {
  const lately = [condition('Started', 'True', 'Started', { lastTransitionTime: timeAt(9) })];
  const stages = [{ name: 'one', clusters: { a: UPDATED, b: UPDATING, c: lately, d: [] } }];
  expect(stopEffect(detail({ stages }, 10))).toEqual({ inFlight: ['b', 'c'], stuck: ['b'], reached: 3 });
  const items = [blocker('plan-changed', ''), blocker('override-fails', '')];
  expect(stopRisks({ items, unchecked: [] })).toEqual({ fatal: [items[0]], unsure: undefined });
  expect(stopRisks({ items: [], unchecked: [{ code: 'plan-changed', reason: 'No right.' }] }).unsure).toBe('No right.');
});
