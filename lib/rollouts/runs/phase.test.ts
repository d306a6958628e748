import { describe, expect, it } from 'vitest';
import { SKIPS_EMPTY } from '@/fixtures/facts';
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
import { approvalEffectOf, effectSummary } from '@/lib/rollouts/approvals/effect';
import { readApproval } from '@/lib/rollouts/objects/approval';
import { readRun } from '@/lib/rollouts/objects/run';
import { parseGoDuration } from '@/lib/rollouts/words/duration';
import { actionsOf, approvalState, phaseOf } from './phase';
import { atATime, stageView } from './pipeline';
import { runRow } from './row';
import { startEffectOf } from './start';

const none = () => undefined;
const APPROVED = condition('Approved', 'True', 'Approved', { observedGeneration: 1 });
const WAITING = [INITIALIZED, progressing('UpdateRunWaiting')];
const OPENED = [condition('ApprovalRequestCreated')];
const atAfterGates = {
  name: 'one',
  clusters: { a: UPDATED },
  after: ['TimedWait', 'Approval'],
  gates: { 'after Approval': OPENED },
  conditions: [progressing('StageUpdatingWaiting', { lastTransitionTime: timeAt(2) })],
};
const viewsOf = (run, find = none, now = minutes(3)) => run.stages.map((stage) => stageView(stage, run, find, now));

describe('the phase', () => {
  it.each([
    ['succeeded', 'Stop', [...WAITING, condition('Succeeded')]],
    ['failed', 'Run', [condition('Succeeded', 'False'), ...WAITING]],
    ['failed', 'Initialize', [condition('Initialized', 'False')]],
    ['initializing', 'Stop', []],
    ['stopped', 'Stop', [INITIALIZED, progressing('UpdateRunStopped')]],
    ['stopping', 'Stop', [INITIALIZED, progressing('UpdateRunStuck')]],
    ['ready', 'Initialize', [INITIALIZED]],
    ['stuck', 'Run', [INITIALIZED, progressing('UpdateRunStuck')]],
    ['waiting', 'Run', WAITING],
    ['running', 'Run', [INITIALIZED, progressing('SomethingNew')]],
    ['running', 'Run', [INITIALIZED, progressing('UpdateRunStopped')]],
  ])('is %s for state %s (case %#)', (phase, state, conditions) => {
    expect(phaseOf(readRun(rawRun({ state, conditions })), none)).toBe(phase);
  });

  it('awaits approval until the request is approved with the right generation', () => {
    const run = readRun(rawRun({ conditions: WAITING, stages: [atAfterGates] }));
    const withRequest = (...conditions) => phaseOf(run, () => readApproval(rawApproval('after-one', conditions)));
    expect(phaseOf(run, none)).toBe('awaiting-approval');
    expect(withRequest({ ...APPROVED, observedGeneration: 2 })).toBe('awaiting-approval');
    expect(withRequest(APPROVED)).toBe('waiting');
  });

  it('offers no start or stop on a hub that ignores the state', () => {
    expect(
      ['Initialize', 'Run', 'Stop', 'Started', null].map((state) => actionsOf(readRun(rawRun({ state })))),
    ).toEqual([['start'], ['stop'], ['start'], [], []]);
  });

  it('is unreadable, with the cause, for an object of another shape', () => {
    expect(runRow(readRun({ metadata: { name: 'odd' }, spec: 5 }), none, 0)).toMatchObject({
      name: 'odd',
      phase: 'unreadable',
      headline: expect.stringContaining('spec'),
    });
  });
});

it.each([
  ['pending', [], rawRun()],
  ['pending', [condition('Approved', 'False')], rawRun()],
  ['ignored', [condition('Approved')], rawRun()],
  ['approved', [APPROVED], rawRun()],
  ['obsolete', [APPROVED], rawRun({ conditions: [condition('Succeeded', 'False')] })],
  ['obsolete', [], null],
  ['accepted', [APPROVED, condition('ApprovalAccepted')], null],
])('a request is %s (case %#)', (state, conditions, run) => {
  expect(approvalState(readApproval(rawApproval('after-one', conditions)), run && readRun(run))).toBe(state);
});

describe('the pipeline', () => {
  it("ends a wait at the stage's last change plus its length", () => {
    const [{ gates }] = viewsOf(readRun(rawRun({ conditions: WAITING, stages: [atAfterGates] })));
    expect(gates.map(({ state, endsAt }) => [state, endsAt && Date.parse(endsAt)])).toEqual([
      ['open', minutes(32)],
      ['open', null],
    ]);
  });

  it('opens a wait again that had elapsed before a stop, until its new time is up', () => {
    const gates = { ...atAfterGates.gates, 'after TimedWait': [condition('WaitTimeElapsed')] };
    const run = readRun(rawRun({ conditions: WAITING, stages: [{ ...atAfterGates, gates }] }));
    expect([31, 32].map((time) => viewsOf(run, none, minutes(time))[0].gates[0].state)).toEqual(['open', 'passed']);
    expect(Date.parse(approvalEffectOf(run, 'after-one', SKIPS_EMPTY, minutes(31)).waitEndsAt)).toBe(minutes(32));
  });

  it('abandons the gates of a failed run, although its status says that they wait', () => {
    const [stage] = viewsOf(
      readRun(rawRun({ conditions: [...WAITING, condition('Succeeded', 'False')], stages: [atAfterGates] })),
    );
    expect([stage.state, ...stage.gates.map(({ state }) => state)]).toEqual(['failed', 'abandoned', 'abandoned']);
  });

  it('calls a cluster stuck five minutes after its start', () => {
    const run = readRun(rawRun({ stages: [{ name: 'one', clusters: { a: UPDATING, b: [] } }] }));
    const statesAt = (time) => viewsOf(run, none, time)[0].clusters.map(({ state }) => state);
    expect([statesAt(minutes(5) - 1), statesAt(minutes(5))]).toEqual([
      ['updating', 'pending'],
      ['stuck', 'pending'],
    ]);
  });

  it('rounds a percentage down, to at least one', () => {
    expect([atATime('70%', 3), atATime('10%', 3), atATime('5', 3)]).toEqual([2, 1, 3]);
  });

  it("reads Go's durations, and no nonsense", () => {
    expect(['1h30m0s', '1.5h', '500ms', '2d', '5', ''].map(parseGoDuration)).toEqual([
      5_400_000,
      5_400_000,
      500,
      null,
      null,
      null,
    ]);
  });
});

describe('what a click releases', () => {
  const later = [
    { name: 'empty', before: ['Approval'] },
    { name: 'two', clusters: { b: [], c: [] } },
    { name: 'three', clusters: { d: [] } },
  ];

  it('is every stage up to the next approval, and the removal if there is none', () => {
    const summary = (stages) =>
      effectSummary(
        approvalEffectOf(
          readRun(rawRun({ stages: [atAfterGates, ...stages], removes: ['z'] })),
          'after-one',
          SKIPS_EMPTY,
          minutes(3),
        ),
      );
    expect(summary(later)).toBe(
      'Releases 3 clusters in stages two and three, then removes the resources from 1 cluster.',
    );
    expect(summary([later[1], { ...later[2], before: ['Approval'] }])).toBe('Releases 2 clusters in stage two.');
    expect(summary([{ ...later[1], before: ['Approval'] }])).toBe(
      'Updates no cluster yet: the approval before two is next.',
    );
  });

  it('on a resume, includes what an approval sent meanwhile lets through', () => {
    const run = readRun(rawRun({ state: 'Stop', stages: [atAfterGates, ...later] }));
    const approved = (name) => (name === 'after-one' ? readApproval(rawApproval(name, [APPROVED])) : undefined);
    const released = (stages) => startEffectOf({ stages, emptyStages: { skipped: true, guessed: false } });
    expect(released(viewsOf(run))).toEqual({ clusters: [], gate: 'after one', guess: null });
    expect(released(viewsOf(run, approved))).toEqual({ clusters: ['b', 'c', 'd'], gate: null, guess: null });
  });
});

it("reads times with an offset or a space, and generations written as text, like the hub's own", () => {
  const raw = rawApproval('after-one', [
    { ...APPROVED, observedGeneration: '2', lastTransitionTime: '2026-03-01 17:30:00+0530' },
  ]);
  raw.metadata.generation = '2';
  expect(readApproval(raw)).toMatchObject({ countsAsApproved: true, record: { at: timeAt(0) } });
});
