import { describe, expect, it } from 'vitest';
import { ARRIVED, condition, rawBinding, rawEntry } from '@/fixtures/objects';
import { BEGUN, FIRST, stateOf } from '@/fixtures/placement-state';
import { isFailing } from './holdings';

function held(given) {
  const { version, known: isKnown, doubt } = stateOf(given).holdingOf('a');
  return isKnown ? `${version ?? 'nothing'}${doubt ? ', in doubt' : ''}` : 'unknown';
}

describe('what a cluster has', () => {
  const on = (...given) => [rawBinding('a', ...given)];
  const FAILS = { RolloutStarted: 'True', Overridden: 'False' };
  const REFUSED = {
    status: { failedPlacements: [{ kind: 'Service', name: 'web', condition: condition('Applied', 'False') }] },
  };
  const diffOnly = on('1', { DiffReported: 'True' }, { spec: { applyStrategy: { type: 'ReportDiff' } } });

  it.each([
    [
      '0',
      "its binding's version, whatever the placement says",
      { bindings: on('0', ARRIVED), entries: [rawEntry('a', '1')] },
    ],
    ['1', 'a version that is applied but not available', { bindings: on('1', { ...ARRIVED, Available: 'False' }) }],
    ['7', 'a pruned version', { bindings: on('7', ARRIVED), entries: [rawEntry('a', '', ARRIVED)] }],
    ['nothing', 'no target', { bindings: on('') }],
    ['nothing', 'only ever a report of differences', { bindings: diffOnly }],
    ['0', 'a report of differences after an apply', { bindings: diffOnly, runs: [FIRST] }],
    ['0', 'conditions of the previous target', { bindings: on('1', ARRIVED, { observed: 2 }), runs: [BEGUN, FIRST] }],
    ['0', 'a failing override', { bindings: on('1', FAILS), runs: [BEGUN, FIRST] }],
    ['unknown', 'a failing override, and no run to ask', { bindings: on('1', FAILS) }],
    ['nothing', 'a failing override on its first target', { bindings: on('1', FAILS, { generation: 2 }) }],
    ['unknown', 'a failing override after an unfinished update', { bindings: on('2', FAILS), runs: [BEGUN, FIRST] }],
    [
      '0, in doubt',
      'a failure in a version of two parts',
      { bindings: on('1', FAILS), runs: [BEGUN, FIRST], parts: 2 },
    ],
    ['0, in doubt', 'a refused resource', { bindings: on('1', { Applied: 'False' }, REFUSED), runs: [BEGUN, FIRST] }],
    ['1', "the placement's word, without bindings", { entries: [rawEntry('a', '1', ARRIVED)] }],
    ['1', "the placement's word, for a binding with no status", { bindings: on(''), entries: [rawEntry('a', '1')] }],
    [
      '1',
      "the placement's word, for an unreadable binding",
      { bindings: [{ metadata: { name: 'odd' } }], entries: [rawEntry('a', '1')] },
    ],
    [
      'unknown',
      'a rolling update that has not come, without bindings',
      { entries: [rawEntry('a', '1', { RolloutStarted: 'False' })] },
    ],
    ['unknown', 'a pruned version, without bindings', { entries: [rawEntry('a', '', ARRIVED)] }],
    ['nothing', 'reported differences, without bindings', { entries: [rawEntry('a', '1', { DiffReported: 'True' })] }],
  ])('is %s with %s', (expected, _, given) => {
    expect(held(given)).toBe(expected);
  });

  it('counts as failing when its override or its Work fails', () => {
    const fails = (steps) => isFailing(stateOf({ bindings: on('1', steps) }).holdingOf('a'));
    expect([FAILS, { WorkSynchronized: 'False' }, { Applied: 'False' }, ARRIVED].map(fails)).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });
});
