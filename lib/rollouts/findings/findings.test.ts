import { describe, expect, it } from 'vitest';
import { brief, factsOf, ring, STAGES } from '@/fixtures/facts';
import { condition, INITIALIZED, rawMember, rawRun, timeAt, UPDATED, UPDATING } from '@/fixtures/objects';
import { known, unknown } from '@/lib/rollouts/fact';
import { readMember } from '@/lib/rollouts/objects/member';
import { readRun } from '@/lib/rollouts/objects/run';
import { planFindings, runFindings } from './findings';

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
    const seenAt = (time) => ({ versions: known([{ index: '1', complete: true, changeSeenAt: timeAt(time) }]) });
    expect([found(seenAt(0), { version: '' }), found(seenAt(1), { version: '' }), found(seenAt(0))]).toEqual([
      ['warning old-version-reused'],
      [],
      [],
    ]);
  });

  it('takes a change that was seen longer ago than the hub can delay for one that was reverted', () => {
    const reused = (seen, made) =>
      found(
        { versions: known([{ index: '1', complete: true, changeSeenAt: timeAt(seen), createdAt: timeAt(made) }]) },
        { version: '' },
      ).length;
    expect([reused(-1, -60), reused(-3, -4), reused(-1.5, -6)]).toEqual([1, 1, 0]);
  });

  it('explains a member that left once', () => {
    const members = known((name) =>
      name === 'c' ? undefined : readMember(rawMember(name, { ring: name === 'a' ? 'one' : 'two' })),
    );
    expect(found({ members })).toEqual(['blocker plan-changed c']);
  });

  it('names what holds up a removal, or says that it does not know', () => {
    const done = { name: 'one', clusters: { a: UPDATED }, conditions: [condition('Succeeded')] };
    const status = {
      deletionStageStatus: { stageName: 'removal', clusters: [{ clusterName: 'z', conditions: UPDATING }] },
    };
    const removing = (silent) => found({ rings: { a: 'one' }, now: 9, silent }, { stages: [done], status }).slice(1);
    expect([removing('z'), removing()]).toEqual([['warning cluster-unhealthy z'], ['warning cause-unknown z']]);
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

  it('has no finding if it succeeded, unless a cluster went down since', () => {
    const done = { ...ended('True', ''), stages: [{ name: 'one', clusters: { a: UPDATED } }] };
    expect(found({ ...trouble, onA: {} }, done)).toEqual([]);
    expect(found(trouble, done)).toEqual(['warning went-down a']);
  });

  it("has only what explains its failure, or else the hub's message", () => {
    const moved = { ...trouble, rings: { a: 'one', b: 'one', c: 'two' } };
    expect(found(moved, ended('False', 'the number of clusters in index `0` stage has changed'))).toEqual([
      'blocker plan-changed b',
    ]);
    expect(found(trouble, ended('False', 'something new'))).toEqual(['blocker run-failed']);
  });

  it('sends people to the run that overtook it only if there is one', () => {
    const run = readRun(rawRun({ stages: STAGES, ...ended('False', 'see if there is a concurrent updateRun') }));
    const messageWith = (...others) => runFindings(run, factsOf({ runs: known(others) })).items[0].message;
    expect(messageWith(readRun(rawRun({ name: 'web-2', at: 1, stages: STAGES })))).toMatch(/web-2 .* Follow that run/);
    expect(messageWith()).not.toContain('Follow');
  });

  it("is told that the hub could not parse a stage's selector", () => {
    const message = 'the stage label selector is invalid, updateStrategy: `/rings`, stage: one';
    const plan = { labelSelector: { matchExpressions: [{ key: 'ring', operator: 'NotIn' }] } };
    const run = {
      conditions: [condition('Initialized', 'False', 'Failed', { message })],
      stages: [{ name: 'one', plan }],
    };
    expect(runFindings(readRun(rawRun(run)), factsOf()).items).toMatchObject([
      { code: 'strategy-invalid', message: expect.stringContaining('`NotIn` on `ring` needs values') },
    ]);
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
  ...[
    { matchExpressions: [{ key: 'ring', operator: 'NotIn' }] },
    { matchExpressions: [{ key: 'ring', operator: 'Exists', values: ['one'] }] },
    { matchExpressions: [{ key: 'ring', operator: 'in', values: ['one'] }] },
    { matchLabels: { 'a/b/c': 'one' } },
    { matchLabels: { ring: 'one, two' } },
  ].map((labelSelector) => [{ stages: [{ name: 'all', labelSelector }] }, null, ['blocker strategy-invalid']]),
])('a planned run is checked before the hub could fail it (case %#)', (facts, askedVersion, expected) => {
  expect(brief(planFindings({ placement: 'web', strategy: 'rings', askedVersion }, factsOf(facts)))).toEqual(expected);
});
