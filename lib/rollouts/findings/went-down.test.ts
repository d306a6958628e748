import { expect, it } from 'vitest';
import { SKIPS_EMPTY } from '@/fixtures/facts';
import { ARRIVED, condition, minutes, progressing, rawBinding, rawRun, timeAt, UPDATED } from '@/fixtures/objects';
import { BEGUN, DIFF_ONLY, DOWN, run, stateOf, SUCCESS } from '@/fixtures/placement-state';
import { objections, recommendsRollback } from '@/lib/rollouts/approvals/objections';
import { known, unknown } from '@/lib/rollouts/fact';
import { readRun } from '@/lib/rollouts/objects/run';
import { checkWentDown } from './went-down';

const UPDATE = run('web-2', '1', 10, { a: 'done', b: 'begun', c: 'ahead' });
const failing = (type) => ({
  status: {
    failedPlacements: [
      {
        kind: 'Deployment',
        namespace: 'shop',
        name: 'web',
        condition: condition(type, 'False', 'Why', { lastTransitionTime: timeAt(12) }),
      },
    ],
  },
});

const checked = (subject, bindings, runs = []) =>
  checkWentDown(subject, {
    ...stateOf({ bindings, runs }),
    approvals: known(() => undefined),
    emptyStages: SKIPS_EMPTY,
    now: minutes(15),
  });
const down = (...given) => checked(...given).items.flatMap(({ clusters }) => clusters);

it.each([
  [['a'], 'an updated cluster is unavailable', [rawBinding('a', '1', DOWN)]],
  [['a'], 'it is no longer applied', [rawBinding('a', '1', { Applied: 'False' }, failing('Applied'))]],
  [[], 'it is available', [rawBinding('a', '1', ARRIVED)]],
  [[], 'only clusters that the run has not finished are', [rawBinding('b', '1', DOWN), rawBinding('c', '0', DOWN)]],
  [[], 'it has another version by now', [rawBinding('a', '0', DOWN)]],
  [[], 'the status is of an earlier target', [rawBinding('a', '1', DOWN, { observed: 2, ...failing('Available') })]],
  [
    [],
    'a later run is bringing the same version',
    [rawBinding('a', '1', DOWN)],
    [run('web-3', '1', 20, { a: 'begun' })],
  ],
  [
    [],
    'it had another version in between',
    [rawBinding('a', '1', DOWN)],
    [run('web-4', '1', 30, { a: 'done' }), run('web-3', '2', 20, { a: 'done' })],
  ],
])('finds %j when %s', (expected, _, bindings, runs) => {
  expect(down(UPDATE, bindings, runs)).toEqual(expected);
});

it('holds for a stopped, a succeeded and a failed run, but not for one that applied nothing', () => {
  const of = (more) => down(run('web-2', '1', 10, { a: 'done' }, more), [rawBinding('a', '1', DOWN)]);
  expect([{ state: 'Stop' }, SUCCESS, { result: 'False' }, DIFF_ONLY].map(of)).toEqual([['a'], ['a'], ['a'], []]);
});

it('names the resources and since when, is an objection, and recommends a rollback', () => {
  const bindings = [
    rawBinding('a', '1', DOWN, failing('Available')),
    rawBinding('b', '1', { Applied: 'False' }, failing('Applied')),
  ];
  const { items } = checked(run('web-2', '1', 10, { a: 'done', b: 'done' }, SUCCESS), bindings);
  expect(items[0]).toMatchObject({ severity: 'warning', since: timeAt(12), goesOnAt: null });
  expect(items[0].message).toMatch(
    /^Deployment shop\/web is no longer available on a, and Deployment shop\/web is no longer applied on b, .* since 2026-03-01 12:12:00 UTC, and its word can be 15 minutes old\./,
  );
  expect([objections(items, null), recommendsRollback(items[0])]).toEqual([['went-down'], true]);
});

it('says when a wait releases more clusters, unless a person has to let it', () => {
  const conditions = [progressing('StageUpdatingWaiting')];
  function goesOn(after, more) {
    const stages = [
      { name: 'one', clusters: { a: UPDATED }, after, conditions },
      { name: 'two', clusters: { b: [], c: [] } },
    ];
    const [{ goesOnAt, message }] = checked(readRun(rawRun({ stages, ...more })), [rawBinding('a', '1', DOWN)]).items;
    return [goesOnAt && Date.parse(goesOnAt), /updates 2 more clusters by itself/.test(message)];
  }
  expect(goesOn(['TimedWait'])).toEqual([minutes(30), true]);
  expect(goesOn(['TimedWait', 'Approval'])).toEqual([null, false]);
  expect(goesOn(['TimedWait'], { state: 'Stop' })).toEqual([null, false]);
});

it('is not checked without bindings and placement, unless the run has updated nothing', () => {
  const blind = { ...stateOf({}), placement: unknown('No right.') };
  expect([UPDATE, BEGUN].map((each) => checkWentDown(each, blind).unchecked.length)).toEqual([1, 0]);
});
