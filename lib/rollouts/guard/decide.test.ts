import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BAD, badFrom, ERRORS, GOOD, policyOf, rawAtGate, watcher } from '@/fixtures/checks';
import { condition, INITIALIZED, minutes, rawApproval, rawRun, timeAt, UPDATED } from '@/fixtures/objects';
import { readApproval } from '@/lib/rollouts/objects/approval';
import { readRun } from '@/lib/rollouts/objects/run';
import { sentenceText } from '@/lib/rollouts/words/wording';
import { isWatched } from './condition';
import { nextMove } from './decide';
import { guardViewOf } from './outlook';
import { readSpell, spellAnnotation } from './record';

const RUN = readRun(rawAtGate());
const UP = { clusters: [], since: 0 };
const find = () => readApproval(rawApproval('after-one'));
const SUCCEEDED = [INITIALIZED, condition('Succeeded')];
const ROLLBACK = { kind: 'restore', of: { name: 'web-0', uid: 'other', version: '2' } };
const [STOP, RESTORE] = [{ whenUnhealthy: 'Stop' }, { whenUnhealthy: 'Restore' }];
const BAD_CANARY = { a: BAD, b: GOOD, c: GOOD, d: GOOD };
const ALL_GOOD = { a: GOOD, b: GOOD, c: GOOD, d: GOOD };

function circumstances(specs, data, minute, { run = RUN, runs = [], down = UP } = {}) {
  const policies = [specs].flat().map((spec, index) => policyOf(spec, `team-${index}`));
  return { condition: { checks: watcher(policies, data, { run })(minute), down }, runs, find, now: minutes(minute) };
}
const moveOf = (specs, data, minute, more = {}) => nextMove(more.run ?? RUN, circumstances(specs, data, minute, more));
const earlier = (name, version) =>
  readRun(
    rawRun({ name, version, at: -60, conditions: SUCCEEDED, stages: [{ name: 'one', clusters: { z: UPDATED } }] }),
  );

describe('when unhealthy', () => {
  it('names the policy and the evidence, and only warns by default', () => {
    expect(moveOf({}, BAD_CANARY, 10)).toBeNull();
    expect(moveOf(STOP, BAD_CANARY, 10)).toMatchObject({
      type: 'stop',
      spell: {
        policy: 'team-0',
        restoring: false,
        evidence: 'The check errors was above 0.5 for at least 2 min on a (2).',
      },
    });
  });

  it.each([[{}], [{ a: () => NaN }], [{ a: badFrom(9) }], [{ a: GOOD, b: GOOD, c: BAD }]])(
    'stops nothing for doubt, or for other clusters',
    (data) => {
      expect(moveOf(RESTORE, data, 10)).toBeNull();
    },
  );

  it('does for a check what its own policy asks, and for a cluster that is down what the strongest asks', () => {
    const policies = [{ ...STOP, checks: [{ ...ERRORS, name: 'bad' }] }, RESTORE];
    expect(moveOf(policies, { bad: BAD_CANARY, errors: ALL_GOOD }, 10).spell).toMatchObject({
      policy: 'team-0',
      restoring: false,
    });
    const downSince = (minute) => moveOf(policies, ALL_GOOD, 10, { down: { clusters: ['b'], since: minutes(minute) } });
    expect(downSince(8.01)).toBeNull();
    expect(downSince(8).spell).toMatchObject({
      policy: 'team-1',
      restoring: true,
      evidence: expect.stringContaining('b went down'),
    });
  });

  it.each([
    ['the run is itself a rollback', BAD_CANARY, { run: { ...RUN, rollback: ROLLBACK } }],
    ['the run is itself a rollback', BAD_CANARY, { runs: [earlier('web-0', '2')] }],
    ['an earlier run rolled out the same version with success', BAD_CANARY, { runs: [earlier('web-0', '1')] }],
    [
      'the run has a rollback already',
      BAD_CANARY,
      { runs: [{ ...earlier('web-2', '0'), rollback: { of: { uid: RUN.uid } } }] },
    ],
    [
      'it has restored this run before',
      BAD_CANARY,
      { run: { ...RUN, spell: { restore: 'web-1-restore', endedAt: timeAt(5) } } },
    ],
    ['c fails the check too, without this release', { ...BAD_CANARY, c: BAD }, {}],
    ['c fails the check too, without this release', { ...BAD_CANARY, a: badFrom(8), c: badFrom(8.5) }, {}],
  ])('only stops where %s', (note, data, more) => {
    expect(moveOf(RESTORE, data, 10, more)).toMatchObject({ type: 'stop', spell: { restoring: false, note } });
  });

  it('restores a run that has finished or is stopped, and watches a finished one for 30 minutes', () => {
    const finished = readRun(rawAtGate({ conditions: SUCCEEDED }));
    for (const run of [finished, { ...RUN, state: 'Stop' }])
      expect(moveOf(RESTORE, BAD_CANARY, 10, { run })).toMatchObject({
        type: 'note',
        spell: { stopped: false, restoring: true },
      });
    expect([29.9, 30].map((minute) => isWatched(finished, minutes(minute)))).toEqual([true, false]);
    expect(isWatched(RUN, minutes(99_999))).toBe(true);
  });

  it("takes no sample from before the last leader's word for news", () => {
    const after = (spell, data) =>
      [10, 10.25].map((minute) => moveOf(STOP, data, minute, { run: { ...RUN, spell } })?.type);
    expect(after({ at: timeAt(10.1), endedAt: null }, ALL_GOOD)).toEqual([undefined, 'note']);
    expect(after({ at: timeAt(5), endedAt: timeAt(10.1) }, BAD_CANARY)).toEqual([undefined, 'stop']);
  });

  it('stands back from a run that someone resumed despite its health, although it had not acted', () => {
    const entries = [{ id: 'x', action: 'resume', by: 'sample-ana', overrode: ['check-failing'] }];
    let run = { ...RUN, history: { entries } };
    const step = (data, index) => {
      const move = moveOf(STOP, data, 10 + index, { run });
      run = { ...run, spell: move?.spell ?? run.spell };
      return move?.type;
    };
    expect([BAD_CANARY, BAD_CANARY, {}, BAD_CANARY, ALL_GOOD, ALL_GOOD, BAD_CANARY].map(step)).toEqual([
      ...['note', undefined, undefined, undefined],
      ...['note', undefined, 'stop'],
    ]);
  });
});

describe('approveAfter', () => {
  const AFTER = { approveAfter: '5m' };

  it('counts from when the verdict was healthy on the last cluster, and takes the longest', () => {
    expect([7.99, 8].map((minute) => moveOf(AFTER, ALL_GOOD, minute)?.type)).toEqual([undefined, 'approve']);
    expect([12.2, 12.25].map((minute) => moveOf(AFTER, { a: GOOD, b: badFrom(5, 5.1) }, minute)?.type)).toEqual([
      undefined,
      'approve',
    ]);
    expect([12.99, 13].map((minute) => moveOf([AFTER, { approveAfter: '10m' }], ALL_GOOD, minute)?.type)).toEqual([
      undefined,
      'approve',
    ]);
  });

  it.each([
    ['a cluster without data', AFTER, { a: GOOD }, {}],
    ['no check', { ...AFTER, checks: [] }, ALL_GOOD, {}],
    ["another policy's failing check", [AFTER, { checks: [{ ...ERRORS, max: 0 }] }], ALL_GOOD, {}],
    ["another policy's fault", [AFTER, { whenUnhealthy: 'Panic' }], ALL_GOOD, {}],
    ['a rule of a newer CRD', { ...AFTER, quorum: { people: 2 } }, ALL_GOOD, {}],
    ['a cluster that has just gone down', AFTER, ALL_GOOD, { down: { clusters: ['a'], since: minutes(60) } }],
    ['no word on whether one is down', AFTER, ALL_GOOD, { down: null }],
    ['a stopped run', AFTER, ALL_GOOD, { run: { ...RUN, state: 'Stop' } }],
    ['the gate of a restore', AFTER, ALL_GOOD, { run: { ...RUN, rollback: ROLLBACK } }],
    [
      'no updated cluster',
      AFTER,
      ALL_GOOD,
      { run: { ...RUN, stages: [{ ...RUN.stages[0], clusters: [] }, RUN.stages[1]] } },
    ],
  ])('approves nothing with %s', (_, specs, data, more) => expect(moveOf(specs, data, 60, more)).toBeNull());
});

it.each([
  [STOP, ALL_GOOD, {}, ['If `errors` fails, or an updated cluster is down for 2 min, the guard stops the run.']],
  [STOP, { a: badFrom(9.5) }, {}, ['If `errors` stays out of bounds, the guard stops the run in 1 min 30 s.']],
  [
    STOP,
    ALL_GOOD,
    { down: { clusters: ['b'], since: minutes(9) } },
    ['If b stays down, the guard stops the run in 1 min.'],
  ],
  [
    RESTORE,
    { a: badFrom(9) },
    { restoreBar: 'no older version is known to be good' },
    [
      'If `errors` stays out of bounds, the guard stops the run in 1 min. It does not restore, because no older version is known to be good.',
    ],
  ],
  [
    { approveAfter: '15m' },
    ALL_GOOD,
    {},
    ['If every check stays within its bounds, the guard approves this gate in 8 min.'],
  ],
  [
    { approveAfter: '1m' },
    ALL_GOOD,
    { objections: ['went-down'] },
    ['The guard does not approve this gate while there is an objection: `went-down`.'],
  ],
  [STOP, ALL_GOOD, { problem: 'It is off.' }, ['A policy asks the guard to act on this run. It is off.']],
  [{}, BAD_CANARY, { problem: 'It is off.' }, []],
])('a run says what the guard will do', (spec, data, more, said) => {
  const prospects = {
    problem: null,
    restoreBar: null,
    objections: [],
    ...circumstances(spec, data, 10, more),
    ...more,
  };
  const { will, problem } = guardViewOf(RUN, prospects);
  expect([...will.map((sentence) => sentenceText(sentence, minutes(10))), ...(problem ? [problem] : [])]).toEqual(said);
});

it("keeps a spell in format 1, and takes no other text or run's for one", () => {
  const { spell } = moveOf(RESTORE, BAD_CANARY, 10);
  const [text] = Object.values(spellAnnotation('uid', spell));
  expect(Object.keys(JSON.parse(text)).sort().join()).toBe(
    'at,endedAt,evidence,note,policy,restore,restoredBefore,restoring,resume,stopped,uid,version',
  );
  expect([
    readSpell(text, 'uid'),
    readSpell(text, 'copy'),
    readSpell('{', 'uid'),
    readSpell(text.replace(':1,', ':2,'), 'uid'),
  ]).toEqual([spell, null, null, null]);
});

// The oracle reads only the raw data, a value for each 15 s, and knows nothing of the rules' own verdicts.
it('over 300 seeded hours with lost leaders, never approves without evidence, acts twice in a spell, or restores a restore', () => {
  const stretch = fc.record({
    kind: fc.constantFrom('good', 'good', 'good', 'bad', 'flapping', 'missing'),
    ticks: fc.integer({ min: 1, max: 50 }),
  });
  const series = fc
    .array(stretch, { minLength: 30, maxLength: 30 })
    .map((stretches) =>
      stretches.flatMap(({ kind, ticks }) =>
        Array.from({ length: ticks }, (_, tick) => ({ good: 0.1, bad: 2, flapping: tick % 2 ? 2 : 0.1 })[kind]),
      ),
    );
  const event = fc.constantFrom(...Array(20).fill('none'), 'killed', 'outage', 'resumed', 'resumed');
  const events = fc.array(event, { minLength: 240, maxLength: 240, size: 'max' });
  const totals = { approve: 0, stop: 0, restore: 0, again: 0 };

  const property = fc.property(series, series, events, fc.boolean(), (a, b, happenings, isRestore) => {
    const all = (values, tick, ticks, value) =>
      tick - ticks >= 4 &&
      Array.from({ length: ticks + 1 }, (_, back) => values[tick - back]).every((each) => each === value);
    const wasHealthy = (tick, ticks = 8) => all(a, tick, ticks, 0.1) && all(b, tick, ticks, 0.1);
    const newLeader = () =>
      watcher([policyOf({ ...RESTORE, approveAfter: '2m' })], {
        a: (minute) => a[minute * 4],
        b: (minute) => b[minute * 4],
      });
    let [look, run, lastStop, restores] = [newLeader(), { ...RUN, rollback: isRestore ? ROLLBACK : null }, null, 0];
    happenings.forEach((happening, tick) => {
      if (happening === 'killed') look = newLeader();
      if (happening === 'resumed') run = { ...run, state: 'Run' };
      const checks = look(tick / 4, { run, problem: happening === 'outage' ? 'Down.' : null });
      const move = nextMove(run, { condition: { checks, down: UP }, runs: [], find, now: minutes(tick / 4) });
      if (!move) return;
      if (move.type in totals) totals[move.type]++;
      if (move.type === 'approve') return expect(wasHealthy(tick, 16) && run.state === 'Run' && !isRestore).toBe(true);
      if (move.type === 'restore') expect([isRestore, ++restores]).toEqual([false, 1]);
      if (move.type === 'stop') {
        expect(all(a, tick, 8, 2) || all(b, tick, 8, 2)).toBe(true);
        if (lastStop !== null) totals.again++;
        if (lastStop !== null)
          expect(happenings.some((_, at) => at > lastStop && at < tick && wasHealthy(at))).toBe(true);
        lastStop = tick;
      }
      const spell =
        move.type === 'restore' ? { ...move.spell, restoring: false, restore: 'web-1-restore' } : move.spell;
      run = { ...run, spell, state: move.type === 'stop' ? 'Stop' : run.state };
    });
  });
  fc.assert(property, { seed: 24, numRuns: 300 });
  for (const amount of Object.values(totals)) expect(amount).toBeGreaterThan(30);
});
