import { describe, expect, it } from 'vitest';
import { ring } from '@/fixtures/facts';
import { ARRIVED, rawBinding, rawMember, rawPastRun, rawRun, timeAt } from '@/fixtures/objects';
import { known, unknown } from '@/lib/rollouts/fact';
import { readBinding } from '@/lib/rollouts/objects/binding';
import { readMember } from '@/lib/rollouts/objects/member';
import { readRun } from '@/lib/rollouts/objects/run';
import { readStrategy } from '@/lib/rollouts/objects/strategy';
import { holdingsOf } from '@/lib/rollouts/placements/holdings';
import { columnKeys, columnsBy } from './columns';
import { isVersionOf } from './label';
import { matrixRow } from './matrix';
import { journeyName } from './names';

it('two versions that share a label are told apart by their numbers', () => {
  const version = (number, versionLabel) => ({ version: number, versionLabel });
  expect(journeyName([version('3', '2.0')], version('4', '2.0'))).toBe('2.0 → 2.0 (version 3 → 4)');
  expect(journeyName([version('3', null)], version('4', '2.0'))).toBe('2.0 (version 3 → 4)');
  expect(journeyName([version('3', null)], version('4', null))).toBe('version 3 → 4');
});

it('a run does not take the version of a later placement of the same name', () => {
  expect([-60, 0, 60].map((at) => isVersionOf(readRun(rawRun()), { index: '1', createdAt: timeAt(at) }))).toEqual([
    true,
    true,
    false,
  ]);
});

describe('columns', () => {
  const fleet = ['prod', 'test', 'canary', 'lab10', 'lab2', undefined].map((value, index) =>
    readMember(rawMember(`c${index}`, { ...(value && { ring: value }), region: index % 2 ? 'eu' : 'us' })),
  );
  const strategy = (...stages) => readStrategy({ metadata: { name: 's' }, spec: { stages } });
  const listed = {
    name: 'early',
    labelSelector: { matchExpressions: [{ key: 'ring', operator: 'In', values: ['canary'] }] },
  };
  const strategies = [
    strategy(ring('test'), listed, ring('prod')),
    strategy(ring('prod')),
    strategy({ name: 'eu', labelSelector: { matchLabels: { region: 'eu' } } }),
  ];

  it('go by the label that stages select by most, or else by the one with the fewest values', () => {
    expect([columnKeys(fleet, strategies), columnKeys(fleet, [])]).toEqual([
      ['ring', 'region'],
      ['region', 'ring'],
    ]);
  });

  it('follow the stages, then their names, and end with the clusters that lack the label', () => {
    expect(columnsBy('ring', fleet, strategies)).toEqual(['test', 'canary', 'prod', 'lab2', 'lab10', null]);
  });
});

it('a cell has what its clusters hold, and not what they are meant to get', () => {
  const bindings = [
    rawBinding('test-a', '2', ARRIVED, { status: { driftedPlacements: [{}] } }),
    rawBinding('prod-a', '2', { RolloutStarted: 'True', Overridden: 'False' }),
    rawBinding('prod-b', '1', ARRIVED, { spec: { state: 'Unscheduled' } }),
    rawBinding('prod-c', '', null),
  ];
  const runs = [
    rawPastRun('web-2', '2', 5, { 'test-a': 'done', 'prod-a': 'begun' }),
    rawPastRun('web-1', '1', 0, { 'prod-a': 'done' }, { result: 'True' }),
  ];
  const facts = {
    placement: unknown('Not needed.'),
    versions: known([]),
    bindings: known(bindings.map(readBinding)),
    runs: known(runs.map(readRun)),
  };
  const { cells, problem } = matrixRow({ name: 'web' }, ['test', 'canary', 'prod'], {
    state: { ...facts, holdingOf: holdingsOf(facts) },
    find: () => undefined,
    runningOn: () => undefined,
    labels: { 1: '1.0', 2: '2.0' },
    columnOf: (cluster) => cluster.split('-')[0],
  });
  expect(problem).toBeNull();
  expect(cells).toMatchObject([
    { column: 'test', versions: [{ versionLabel: '2.0', clusters: 1 }], differing: 1, incoming: null },
    {
      column: 'prod',
      versions: [
        { versionLabel: '1.0', clusters: 2 },
        { version: null, clusters: 1 },
      ],
      failing: 1,
      incoming: { name: 'web-2', versionLabel: '2.0' },
    },
  ]);
});
