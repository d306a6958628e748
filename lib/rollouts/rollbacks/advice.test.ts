import { describe, expect, it } from 'vitest';
import { ARRIVED, rawBinding } from '@/fixtures/objects';
import { BEGUN, DIFF_ONLY, DOWN, FIRST, rollingBack, run, stateOf, SUCCESS } from '@/fixtures/placement-state';
import { rollbackAdvice } from './advice';

describe('a rollback', () => {
  const third = run('web-3', '2', 20, { a: 'begun', b: 'ahead' });
  const advice = (given) => rollbackAdvice(third, stateOf(given));
  const untouched = (steps) => [rawBinding('a', '2', ARRIVED), rawBinding('b', '0', steps)];

  it.each([
    [
      '0',
      'past a version that never succeeded',
      { runs: [run('web-2', '1', 10, { a: 'done' }, { result: 'False' }), FIRST] },
    ],
    [
      '0',
      'past a run that applied nothing',
      { runs: [run('web-2', '1', 10, { a: 'done' }, { ...SUCCESS, ...DIFF_ONLY }), FIRST] },
    ],
    ['0', 'past a run of the same version', { runs: [run('web-2', '2', 10, { a: 'done' }, SUCCESS), FIRST] }],
    ['0', 'not to a later run', { runs: [run('web-4', '1', 30, { a: 'done' }, SUCCESS), FIRST] }],
    [
      '3',
      'to a higher number, if that was the last good one',
      { runs: [run('web-2', '3', 10, { b: 'done' }, SUCCESS)], versions: ['3'] },
    ],
    [
      null,
      'not to one that it has itself replaced',
      { runs: [third, run('web-2', '3', 10, { a: 'done' }, SUCCESS)], versions: ['3'] },
    ],
    ['0', 'to what untouched clusters have available', { bindings: untouched(ARRIVED) }],
    [null, 'not to what they have unavailable', { bindings: untouched({ ...ARRIVED, Available: 'False' }) }],
  ])('suggests %s: %s', (version, _, given) => {
    expect(advice(given).version).toBe(version);
  });

  it('suggests nothing if the good version is pruned, says so, and names the run to stop', () => {
    expect(advice({ runs: [FIRST], versions: ['1', '2'] })).toMatchObject({
      version: null,
      reason: expect.stringMatching(/^Version 0 .* pruned/),
      stopFirst: { name: 'web-3', uid: 'uid-web-3' },
    });
  });

  it('stops only a run that moves: its own, or else another', () => {
    const toStop = (rolledBack, ...runs) => rollbackAdvice(rolledBack, stateOf({ runs })).stopFirst?.name;
    const stopping = run('web-4', '2', 30, { a: 'begun' }, { state: 'Stop' });
    expect([toStop(BEGUN, third, BEGUN), toStop(FIRST, stopping, third), toStop(FIRST, stopping)]).toEqual([
      'web-2',
      'web-3',
      undefined,
    ]);
  });
});

describe('past a bad version', () => {
  const good = run('web-2', '1', 10, { a: 'done', b: 'done' }, SUCCESS);
  const fix = run('web-3', '2', 20, { a: 'begun', b: 'ahead', c: 'ahead', d: 'ahead' });
  const advice = (b, c, d) =>
    rollbackAdvice(
      fix,
      stateOf({
        runs: [fix, good, FIRST],
        bindings: [
          rawBinding('a', '2', DOWN),
          rawBinding('b', '1', b),
          rawBinding('c', '1', c),
          rawBinding('d', '1', d),
        ],
      }),
    );

  it('skips one that most of its clusters have unavailable, and restores those too', () => {
    expect(advice(DOWN, DOWN, ARRIVED)).toMatchObject({
      version: '0',
      reason: expect.stringMatching(/^Version 1 is down\./),
      restores: ['a', 'b', 'c'],
    });
  });

  it('keeps one that only a few have unavailable, and leaves those alone', () => {
    expect(advice(DOWN, ARRIVED, ARRIVED)).toMatchObject({ version: '1', restores: ['a'] });
  });

  it('restores the clusters that are left on a withdrawn one, but none that the placement no longer selects', () => {
    const back = rollingBack(run('web-2-restore', '0', 15, { a: 'done', b: 'ahead' }), good);
    const bindings = [
      rawBinding('a', '2', ARRIVED),
      rawBinding('b', '1', ARRIVED),
      rawBinding('c', '0', ARRIVED),
      rawBinding('d', '2', ARRIVED, { spec: { state: 'Unscheduled' } }),
    ];
    expect(rollbackAdvice(fix, stateOf({ runs: [fix, back, good, FIRST], bindings }))).toMatchObject({
      version: '0',
      restores: ['a', 'b'],
    });
  });
});

it('restores a cluster that only targets the version so far', () => {
  const bindings = [rawBinding('a', '1', { RolloutStarted: 'True' }), rawBinding('b', '0', ARRIVED)];
  expect(rollbackAdvice(BEGUN, stateOf({ runs: [BEGUN, FIRST], bindings })).restores).toEqual(['a']);
});

it("never stops someone else's rollback of the same run, and names it", () => {
  const stopped = { ...BEGUN, state: 'Stop' };
  const back = rollingBack(run('web-3', '0', 20, { a: 'begun' }), stopped);
  expect(rollbackAdvice(stopped, stateOf({ runs: [back, stopped, FIRST] }))).toMatchObject({
    stopFirst: null,
    existing: 'web-3',
  });
});

it("suggests a release's strategy for rolling back a restore, whose own is gone", () => {
  const back = { ...rollingBack(run('web-3', '0', 20, { a: 'done' }), BEGUN), strategy: 'web-3-0a1b2c3d' };
  expect(rollbackAdvice(back, stateOf({ runs: [back, BEGUN, FIRST] })).strategy).toBe('rings');
});
