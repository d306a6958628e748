import { describe, expect, it } from 'vitest';
import { condition, INITIALIZED, minutes, rawMember, rawRun, timeAt, UPDATED, UPDATING } from '@/fixtures/objects';
import { readMember } from '@/lib/rollouts/objects/member';
import { readPlacement } from '@/lib/rollouts/objects/placement';
import { readRun } from '@/lib/rollouts/objects/run';
import { readStrategy } from '@/lib/rollouts/objects/strategy';
import { known, unknown } from './facts';
import { planFindings, runFindings } from './findings';

const STAGES = [
  { name: 'one', clusters: { a: UPDATING } },
  { name: 'two', clusters: { b: [], c: [] } },
];
const ring = (name, more) => ({ name, labelSelector: { matchLabels: { ring: name } }, ...more });

function factsOf({
  rings = { a: 'one', b: 'two', c: 'two' },
  silent,
  strategy = {},
  onA = {},
  stages = [ring('one'), ring('two')],
  now = 0.5,
  ...rest
} = {}) {
  const placementStatuses = [{ clusterName: 'a', observedResourceIndex: '1', ...onA }];
  return {
    placement: known(
      readPlacement({
        metadata: { name: 'web' },
        spec: { strategy: { type: 'External', ...strategy } },
        status: { placementStatuses },
      }),
    ),
    policy: known({ index: '0', scheduled: true, clusterCount: null }),
    bindings: known(Object.keys(rings).map((cluster) => ({ cluster, scheduled: true }))),
    versions: known([{ index: '1', changeSeenAt: null }]),
    strategy: known(readStrategy({ metadata: { name: 'rings' }, spec: { stages } })),
    members: known((name) => readMember(rawMember(name, { ring: rings[name] }, name === silent ? now - 4 : now))),
    runs: known([]),
    approvals: known(() => undefined),
    now: minutes(now),
    ...rest,
  };
}

const brief = ({ items }) => items.map(({ severity, code, clusters }) => [severity, code, ...clusters].join(' '));
const found = (facts, run = {}) => brief(runFindings(readRun(rawRun({ stages: STAGES, ...run })), factsOf(facts)));
const failing = (type) => ({
  failedPlacements: [{ kind: 'Deployment', name: 'web', condition: condition(type, 'False') }],
});

describe('a run under way', () => {
  it.each([
    ['nothing is wrong', {}, []],
    ['the live strategy was edited or deleted', { strategy: {}, stages: [] }, []],
    ['a cluster moved', { rings: { a: 'one', b: 'one', c: 'two' } }, ['blocker plan-changed b']],
    ['a cluster joined', { rings: { a: 'one', b: 'two', c: 'two', d: 'two' } }, ['blocker plan-changed d']],
    ['a cluster left the placement', { rings: { a: 'one', b: 'two' } }, ['blocker plan-changed c']],
    [
      'the policy changed',
      { policy: known({ index: '1', scheduled: true, clusterCount: null }) },
      ['blocker plan-changed'],
    ],
    [
      'the apply strategy changed',
      { strategy: { applyStrategy: { type: 'ServerSideApply' } } },
      ['blocker plan-changed'],
    ],
    ['only a default was written out', { strategy: { applyStrategy: { type: 'ClientSideApply' } } }, []],
    ['the placement is gone', { placement: known(null) }, ['blocker placement-missing']],
    ['a resource is in its first minute', { onA: failing('Available') }, ['note not-available a']],
    ['a resource stays unavailable', { onA: failing('Available'), now: 1 }, ['warning not-available a']],
    ['an apply fails', { onA: failing('Applied') }, ['warning apply-failed a']],
    ['the failure is of another version', { onA: { ...failing('Applied'), observedResourceIndex: '0' } }, []],
    [
      'a stuck cluster has healed',
      { onA: { conditions: [condition('Available')] }, now: 6 },
      ['note cluster-healed a'],
    ],
    ['a later cluster is silent', { silent: 'c' }, ['warning cluster-unhealthy c']],
    [
      'another run is unfinished',
      { runs: known([readRun(rawRun({ name: 'web-0', at: -9 }))]) },
      ['warning overlapping-run'],
    ],
  ])('when %s', (_, facts, expected) => {
    expect(found(facts)).toEqual(expected);
  });

  it('suspects old content only without an index, and only if the change was seen before the run', () => {
    const seenAt = (time) => ({ versions: known([{ index: '1', changeSeenAt: timeAt(time) }]) });
    expect([found(seenAt(0), { version: '' }), found(seenAt(1), { version: '' }), found(seenAt(0))]).toEqual([
      ['warning old-version-reused'],
      [],
      [],
    ]);
  });

  it('lists a check that it could not make, with the reason', () => {
    const { items, unchecked } = runFindings(
      readRun(rawRun({ stages: STAGES })),
      factsOf({ members: unknown('No right.') }),
    );
    expect(items).toEqual([]);
    expect(unchecked).toEqual(['plan-changed', 'cluster-unhealthy'].map((code) => ({ code, reason: 'No right.' })));
  });
});

describe('a finished run', () => {
  const trouble = { silent: 'c', onA: failing('Applied') };
  const ended = (status, message) => ({
    conditions: [INITIALIZED, condition('Succeeded', status, 'Ended', { message })],
    removes: ['z'],
  });

  it('has no finding if it succeeded', () => {
    expect(found(trouble, { ...ended('True', ''), stages: [{ name: 'one', clusters: { a: UPDATED } }] })).toEqual([]);
  });

  it("has only what explains its failure, or else the hub's message", () => {
    const moved = { ...trouble, rings: { a: 'one', b: 'one', c: 'two' } };
    expect(found(moved, ended('False', 'the number of clusters in index `0` stage has changed'))).toEqual([
      'blocker plan-changed b',
    ]);
    expect(found(trouble, ended('False', 'something new'))).toEqual(['blocker run-failed']);
  });
});

it.each([
  [{}, '1', []],
  [{}, '7', ['blocker version-missing']],
  [{ strategy: { type: 'RollingUpdate' } }, null, ['blocker placement-not-external']],
  [{ policy: known({ scheduled: false }) }, null, ['blocker placement-not-scheduled']],
  [{ stages: [ring('one')] }, null, ['blocker cluster-unassigned b c']],
  [{ stages: [ring('one'), { name: 'all', labelSelector: {} }] }, null, ['blocker cluster-in-two-stages a']],
  [{ stages: [ring('one'), ring('two', { sortingLabelKey: 'order' })] }, null, ['blocker sort-label-invalid b c']],
  [
    { stages: [ring('one'), ring('two', { afterStageTasks: [{ type: 'TimedWait', waitTime: '0s' }] })] },
    null,
    ['blocker strategy-invalid'],
  ],
])('a planned run is checked before the hub could fail it (case %#)', (facts, askedVersion, expected) => {
  expect(brief(planFindings({ placement: 'web', strategy: 'rings', askedVersion }, factsOf(facts)))).toEqual(expected);
});
