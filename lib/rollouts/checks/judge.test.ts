import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BAD, badFrom, ERRORS, GOOD, policyOf, rawAtGate, watcher } from '@/fixtures/checks';
import { condition, INITIALIZED, minutes, rawRun, timeAt, UPDATED, UPDATING } from '@/fixtures/objects';
import { objections } from '@/lib/rollouts/approvals/objections';
import { unknown } from '@/lib/rollouts/fact';
import { checkMetrics } from '@/lib/rollouts/findings/metric-checks';
import { appliesTo, ByPlacement } from '@/lib/rollouts/policies/placed';
import { readRun } from '@/lib/rollouts/objects/run';
import { formatValue } from '@/lib/rollouts/words/figures';
import { chartOf } from './chart';
import { cohortsOf } from './cohorts';
import { healthyFrom } from './judge';
import { seriesFinder } from './series-names';
import { checksViewOf } from './view';

const RUN = readRun(rawAtGate());
const judge = (data, minute, check = {}) => watcher([policyOf({ checks: [{ ...ERRORS, ...check }] })], data)(minute);
const viewOf = (...given) => checksViewOf(judge(...given)).items[0];
const ofA = (a, ...given) => viewOf({ a, b: GOOD }, ...given).clusters.find(({ name }) => name === 'a');

// Updated at minute 0, with a minute of warm-up and two of `for`.
it.each([
  ['good for long enough', GOOD, 3, 'healthy', null],
  ['bad for long enough', BAD, 3, 'unhealthy', /above 0.5 for at least 2 min/],
  ['good, a step too early', GOOD, 2.99, 'unknown', /too early/],
  ['bad, a step too early', BAD, 2.99, 'unknown', /too early/],
  ['bad only before its update and while it warms up', badFrom(-10, 1), 3, 'healthy', null],
  ['bad for a step less than `for`', badFrom(8.25), 10, 'unknown', /mixed/],
  ['bad for exactly `for`', badFrom(8), 10, 'unhealthy', /above/],
  ['bad once, at the start of `for`', badFrom(8, 8.1), 10, 'unknown', /mixed/],
  ['bad once, just before that', badFrom(7.75, 8), 10, 'healthy', null],
  ['at its bound', () => 0.5, 10, 'healthy', null],
  ['a hair above it', () => 0.5000000001, 10, 'unhealthy', /above/],
  ['without a series', () => undefined, 10, 'unknown', /no series with `cluster="a"`/],
  ['good until it vanished', (minute) => (minute < 9.9 ? 0.1 : undefined), 10, 'unknown', /no series/],
  ['good, with a gap', (minute) => (minute === 9 ? undefined : 0.1), 10, 'unknown', /missing/],
  ['bad, with a gap', (minute) => (minute === 9 ? undefined : 2), 10, 'unknown', /missing/],
  ['NaN', () => NaN, 10, 'unknown', /no finite number/],
  ['+Inf', () => Infinity, 10, 'unknown', /no finite number/],
  ['-Inf, which is below any max', () => -Infinity, 10, 'unknown', /no finite number/],
])('a cluster that is %s', (_, data, minute, verdict, reason) => {
  expect(ofA(data, minute)).toMatchObject({ verdict, reason: reason && expect.stringMatching(reason) });
});

it.each([
  [{ min: 0.2, max: undefined }, 'unhealthy'],
  [{ min: 0.1, max: undefined }, 'healthy'],
  [{ min: 0.2, max: 0.3 }, 'unhealthy'],
  [{ min: -1, max: 0 }, 'unhealthy'],
  [{ for: '0s', warmUp: '0s' }, 'healthy'],
  [{ for: '1h' }, 'unknown'],
])('0.1 under %j is %s', (check, verdict) => expect(ofA(GOOD, 10, check).verdict).toBe(verdict));

it('takes neither of two series for one cluster, and none of a cluster that is not in the run', () => {
  const { verdict, clusters } = viewOf(
    [
      ['a', GOOD],
      ['a', GOOD],
      ['b', GOOD],
      ['foreign', BAD],
    ],
    10,
  );
  expect([verdict, clusters.map(({ name }) => name)]).toEqual(['unknown', ['a', 'b']]);
  expect(clusters[0]).toMatchObject({ value: null, reason: expect.stringContaining('more than one series') });
});

it('forgets a verdict when the source fails, and says why', () => {
  const at = watcher([policyOf()], { a: BAD, b: GOOD });
  expect(at(5).verdict).toBe('unhealthy');
  expect(checksViewOf(at(5.25, { problem: 'It is down.' })).items[0]).toMatchObject({
    ...{ verdict: 'unknown', summary: 'It is down.', comparison: null },
    clusters: [{ value: null, reason: 'It is down.' }, {}],
  });
});

it.each([
  ['too early', GOOD, 1.5, 3],
  ['recovering', badFrom(0, 9), 10, 11],
  ['turning bad', badFrom(9.5), 10, 11.5],
])('says when a verdict that is %s will be known, and it then is', (_, a, minute, knownMinute) => {
  const at = watcher([policyOf()], { a, b: GOOD });
  expect(checksViewOf(at(minute)).items[0].knownAt).toBe(timeAt(knownMinute));
  expect([at(knownMinute - 0.25).verdict === 'unknown', at(knownMinute).verdict === 'unknown']).toEqual([true, false]);
});

it('comes to the same verdict by many short queries, some of which fail, as by one long', () => {
  const values = fc.array(fc.constantFrom(0.1, 0.1, 0.1, 2, undefined, NaN), { minLength: 40, maxLength: 40 });
  const property = fc.property(
    values,
    fc.array(fc.boolean(), { minLength: 160, maxLength: 160 }),
    (byMinute, fails) => {
      const data = { a: (minute) => byMinute[Math.floor(minute)], b: GOOD };
      const at = watcher([policyOf()], data);
      for (let tick = 0; tick < 160; tick++) {
        const seen = at(tick / 4, { problem: fails[tick] ? 'Down.' : null });
        if (!fails[tick] && tick % 7 === 0)
          expect(seen.items[0].clusters).toEqual(judge(data, tick / 4).items[0].clusters);
      }
    },
  );
  fc.assert(property, { seed: 24, numRuns: 30 });
});

it('remembers for how long all was well beyond the hour that it keeps', () => {
  const at = watcher([policyOf()], { a: badFrom(20, 21), b: GOOD });
  for (let minute = 0; minute < 200; minute += 5) at(minute);
  expect(healthyFrom(at(200).items[0])).toBe(minutes(23));
  // Two hours that nobody saw count for nothing.
  expect(healthyFrom(at(320).items[0])).toBe(minutes(262));
});

it.each([
  [
    { a: BAD, b: GOOD, c: GOOD, d: () => 0.2 },
    'Worse than the rest: a, the worst, is at 2, and 2 clusters without this release are at 0.1 to 0.2.',
  ],
  [
    { a: () => 0.11, b: GOOD, c: GOOD },
    'Close to the rest: a, the worst, is at 0.11, and 1 cluster without this release is at 0.1.',
  ],
  [
    { a: BAD, b: BAD, c: () => 3 },
    'No worse than the rest: a, the worst, is at 2, and 1 cluster without this release is at 3.',
  ],
  [{ a: BAD, b: GOOD }, 'There is nothing to compare with: no cluster without this release has a value.'],
])('compares with the rest', (data, comparison) => expect(viewOf(data, 10).comparison).toBe(comparison));

it.each([
  [0.50004, '0.50004'],
  [0.123456, '0.123'],
  [0.5, '0.5'],
  [0.99961, '0.9996'],
  [99.971, '99.97'],
  [0, '0'],
  [1234567.8, '1,234,568'],
  [-1234, '-1,234'],
])('writes %d so that it is on the right side of 0.5', (value, text) => expect(formatValue(value, 0.5)).toBe(text));

describe('findings', () => {
  const codesOf = (checks, isCommand = false, run = RUN) => {
    const { items, unchecked } = checkMetrics(run, checks, !isCommand);
    return [
      ...objections(items, null),
      ...items.map(({ severity }) => severity),
      ...unchecked.map(({ code }) => `? ${code}`),
    ];
  };

  it('are warnings, and objections', () => {
    expect(codesOf(judge({ a: BAD }, 10))).toEqual(['check-failing', 'warning']);
    expect(codesOf(judge({ a: GOOD }, 10))).toEqual(['check-unknown', 'warning']);
    expect(codesOf(judge({ a: GOOD, b: GOOD }, 10))).toEqual([]);
  });

  it('are none before a cluster has the release', () => {
    const run = readRun(rawRun({ stages: [{ name: 'one', clusters: { a: UPDATING } }] }));
    expect(codesOf(watcher([policyOf()], { a: BAD }, { run })(10), false, run)).toEqual([]);
  });

  it('do not let a policy that cannot be read pass for checked', () => {
    const broken = policyOf({ placements: ['web'], checks: [{ ...ERRORS, for: 'soon' }] });
    expect(new ByPlacement([broken]).of({ namespace: null, name: 'shop' })).toEqual([]);
    expect(checkMetrics(RUN, watcher([broken], {})(10), false).items[0].message).toContain('`spec.checks[0].for`');
    const hidden = { ...judge({}, 10), policies: unknown('No right.') };
    expect([codesOf(hidden), codesOf(hidden, true)]).toEqual([
      ['check-unknown', 'warning'],
      ['? check-failing', '? check-unknown'],
    ]);
  });
});

it.each([
  [undefined, [true, true, true]],
  [['web'], [true, true, false]],
  [['_/web'], [true, false, false]],
  [['shop/web'], [false, true, false]],
  [['shop/*'], [false, true, true]],
  [
    ['_/*', 'we', 'shop'],
    [true, false, false],
  ],
])('placements %j', (placements, applying) => {
  const refs = [
    { namespace: null, name: 'web' },
    { namespace: 'shop', name: 'web' },
    { namespace: 'shop', name: 'api' },
  ];
  expect(refs.map((ref) => appliesTo(policyOf({ placements }), ref))).toEqual(applying);
  expect(refs.map((ref) => new ByPlacement([policyOf({ placements })]).of(ref).length > 0)).toEqual(applying);
});

it('compares with the clusters that have another release, and leaves out those that are on their way', () => {
  const at = (minute) =>
    ['Started', 'Succeeded'].map((type) => condition(type, 'True', type, { lastTransitionTime: timeAt(minute) }));
  const runOf = (name, version, minute, clusters) =>
    readRun(rawRun({ name, version, at: minute, conditions: [INITIALIZED], stages: [{ name: 'one', clusters }] }));
  const run = runOf('web-3', '2', 0, {
    kept: UPDATED,
    undone: UPDATED,
    moving: UPDATING,
    old: [],
    same: [],
    fresh: [],
  });
  const others = [
    runOf('web-4', '1', 5, { undone: at(5) }),
    runOf('web-2', '2', -5, { same: at(-5) }),
    runOf('web-1', '1', -9, { old: at(-9) }),
  ];
  expect(cohortsOf(run, [...others, run])).toEqual({
    updated: [{ name: 'kept', at: minutes(0) }],
    others: [
      { name: 'undone', at: minutes(5) },
      { name: 'old', at: minutes(-9) },
      { name: 'fresh', at: 0 },
    ],
  });
});

it("goes by a member's label only where that names one cluster", () => {
  const labels = { a: { name: 'x' }, b: { name: 'y' }, c: { name: 'y' }, d: {} };
  const clusters = Object.keys(labels).map((name) => ({ name }));
  const find = seriesFinder(clusters, 'name', (name) => labels[name]);
  expect(clusters.map(({ name }) => find(name).value ?? find(name).reason)).toEqual([
    ...['x', expect.stringContaining('same as that of c'), expect.stringContaining('same as that of b')],
    expect.stringContaining('has no label `name`'),
  ]);
});

it('draws 1,000 clusters as two bands with the worst three, and a cluster among the rest until its update', () => {
  const names = Array.from({ length: 1000 }, (_, index) => `c${index}`);
  const run = readRun(
    rawRun({
      stages: [
        { name: 'one', clusters: Object.fromEntries(names.map((name, index) => [name, index < 600 ? UPDATED : []])) },
      ],
    }),
  );
  const data = names.map((name, index) => [
    name,
    (minute) => (minute < 0 ? index / 10_000 : index < 600 ? index / 1000 : 0.05),
  ]);
  const checks = watcher([policyOf()], data, { run })(10);
  const chart = chartOf(checks.items[0], checks.cohorts);
  const at = ({ low, median, high }, index) => [low, median, high].map((line) => line.at(index));
  expect(chart).toMatchObject({ start: timeAt(-10), stepSeconds: 15, updates: [{ at: timeAt(0), clusters: 600 }] });
  expect([at(chart.updated, 39), at(chart.others, 39)]).toEqual([
    [null, null, null],
    [0, 0.04995, 0.0999],
  ]);
  expect([at(chart.updated, 40), at(chart.others, 40)]).toEqual([
    [0, 0.2995, 0.599],
    [0.05, 0.05, 0.05],
  ]);
  expect(chart.named.map(({ name, values }) => [name, values[39], values.at(-1)])).toEqual([
    ['c599', null, 0.599],
    ['c598', null, 0.598],
    ['c597', null, 0.597],
  ]);
  expect(JSON.stringify(chart).length).toBeLessThan(6000);
});
