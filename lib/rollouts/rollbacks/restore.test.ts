import { describe, expect, it } from 'vitest';
import { rawBinding } from '@/fixtures/objects';
import { BEGUN, DOWN, FIRST, rollingBack, run, stateOf, SUCCESS } from '@/fixtures/placement-state';
import { readStrategy } from '@/lib/rollouts/objects/strategy';
import { computePlan } from '@/lib/rollouts/planning/plan';
import { onlyOverridesChanged, overridesKept, overridesNeverRun } from './overrides';
import { attemptOf, chooseVersion, restoreName } from './restore';
import { restoreStages } from './restore-stages';
import { flawsIn } from './withdrawals';

describe('the version of a restore', () => {
  const good = run('web-2', '1', 10, { a: 'done', b: 'done' }, SUCCESS);
  const bad = run('web-5', '3', 40, { a: 'done', b: 'ahead' });
  const unfinished = run('web-3', '2', 20, { a: 'done', b: 'ahead' });
  function chosen(asked, more) {
    const state = stateOf({ runs: [bad, unfinished, good, FIRST], versions: ['0', '1', '2', '3', '4'], ...more });
    const { version, obstacle } = chooseVersion(bad, asked, state, flawsIn(state));
    return obstacle?.code ?? version;
  }

  it.each([
    ['1', null, 'by default'],
    ['0', '0', 'an earlier good one'],
    ['version-not-older', '3', "the run's own"],
    ['version-not-older', '4', 'a newer one'],
    ['version-not-good', '2', 'one that never passed its gates'],
    ['version-not-good', '1', 'one that is down', { bindings: [rawBinding('b', '1', DOWN)] }],
    [
      'version-not-good',
      '1',
      'a withdrawn one',
      { runs: [bad, rollingBack(run('back', '0', 15, { a: 'done' }), good), good, FIRST] },
    ],
    ['version-missing', '0', 'a pruned one', { versions: ['1', '3'] }],
    [
      'version-not-good',
      null,
      'by default, if only a newer one is good',
      { runs: [bad, run('web-4', '4', 30, { c: 'done' }, SUCCESS)] },
    ],
  ])('is %s for %s: %s', (expected, asked, _, more) => {
    expect(chosen(asked, more)).toBe(expected);
  });
});

describe('the stages of a restore', () => {
  const NAME = 'kubernetes-fleet.io/member-name';
  const LABELS = { a: { ring: 'one' }, b: { ring: 'one' }, c: { ring: 'two' }, d: {} };
  /** As the hub would divide the clusters. */
  function divided(given, labelsOf = (name) => ({ ...LABELS[name], [NAME]: name })) {
    const reach = { changes: [], untouched: [], removes: [], ...given };
    const stages = restoreStages(reach, labelsOf);
    if (!stages) return null;
    const plans = readStrategy({ metadata: { name: 's' }, spec: { stages } }).stages;
    const plan = computePlan(plans, [...reach.restores, ...reach.changes, ...reach.untouched], (name) => ({
      name,
      labels: labelsOf(name),
    }));
    expect([plan.unassigned, plan.doubled.size]).toEqual([[], 0]);
    return plan.stages.map(
      ({ plan: { tasks }, clusters }) => clusters.join('') + tasks.map(({ when, type }) => `, ${type} ${when}`),
    );
  }
  const unnamed = (name) => LABELS[name];

  it.each([
    [['a', 'bc'], 'no other cluster changes', { restores: ['a'], untouched: ['b', 'c'] }],
    [['a, approval after', 'bc'], 'another would change', { restores: ['a'], changes: ['b'], untouched: ['c'] }],
    [['ab'], 'all are affected, so that no stage is empty', { restores: ['a', 'b'] }],
    [['ab, approval after'], 'all are affected, and one is removed', { restores: ['a', 'b'], removes: ['z'] }],
    [
      ['ab, approval after', 'cd'],
      'another label keeps the changing ones out',
      { restores: ['a'], untouched: ['b'], changes: ['c', 'd'] },
      unnamed,
    ],
    [['cd'], 'no label is needed, since no other changes', { restores: ['d'], untouched: ['c'] }, unnamed],
    [null, 'no label keeps a changing one out', { restores: ['a'], changes: ['b'] }, unnamed],
  ])('are %j where %s', (expected, _, reach, labelsOf) => {
    expect(divided(reach, labelsOf)).toEqual(expected);
  });
});

describe('overrides', () => {
  const under = (visited, ...overrides) => ({
    ...visited,
    stages: visited.stages.map((stage) => ({
      ...stage,
      clusters: stage.clusters.map((cluster) => ({ ...cluster, overrides })),
    })),
  });
  const before = under(FIRST, 'shop/size-0');

  it('are named as the fault if the run changed nothing else', () => {
    const bad = under(run('web-2', '0', 10, { a: 'done' }), 'shop/size-1');
    const state = stateOf({ runs: [bad, before] });
    expect(chooseVersion(bad, null, state, flawsIn(state)).obstacle).toEqual({
      code: 'changes-nothing',
      message: expect.stringContaining('changed no version, only the override size.'),
    });
    expect(onlyOverridesChanged(under(BEGUN, 'shop/size-1'), [before])).toBeNull();
  });

  it('are told apart: those that came with the bad run, and those that a cluster has never run with', () => {
    const bad = under(run('web-2', '1', 10, { a: 'done', b: 'ahead' }), 'shop/size-1');
    const targets = ['a', 'b'].map((cluster) => ({ cluster, overrides: ['shop/size-1', 'shop/tier-0'] }));
    expect(overridesKept(bad, [before], targets)).toEqual(['shop/size-1']);
    expect(overridesNeverRun(targets, stateOf({ runs: [bad, before] }))).toEqual([
      { name: 'size-1', clusters: ['b'] },
      { name: 'tier-0', clusters: ['a', 'b'] },
    ]);
  });
});

it('names a restore within 63 characters, and knows its own names again', () => {
  const long = { name: `${'a'.repeat(49)}.${'b'.repeat(13)}` };
  for (const attempt of [1, 2, 9999]) {
    expect(restoreName(long, attempt)).toMatch(/^a{49}-restore(-\d{1,4})?$/);
    expect(attemptOf(long, { name: restoreName(long, attempt) })).toBe(attempt);
  }
  expect(attemptOf({ name: 'web-2' }, { name: 'web-2-restore-restore' })).toBe(0);
});
