import { describe, expect, it } from 'vitest';
import { condition, rawRun, timeAt, UPDATED } from '@/fixtures/objects';
import { GATE, production, PRODUCTION, rulesWith, staging, TWO } from '@/fixtures/rules';
import { readRun } from '@/lib/rollouts/objects/run';
import { startBarriers } from './barriers';
import { legsOfRun } from './legs';
import { judgeRestore } from './restore';

describe('a start', () => {
  function refusals(stages, given, { removes, isOpened } = {}) {
    const [rules, run] = [rulesWith(given), readRun(rawRun({ stages, removes }))];
    return startBarriers(rules, run.strategy, legsOfRun(run, rules.emptyStages.holds), isOpened).map(
      ({ rule, of, clusters }) => [rule, of, ...clusters].join(' '),
    );
  }
  const policies = { team: TWO };
  const empty = { name: 'empty', after: GATE };
  const passed = { 'after Approval': [condition('ApprovalRequestCreated'), condition('ApprovalRequestApproved')] };

  it.each([
    ['no gate', [staging(), production()], ['gate-missing team p1 p2']],
    ['a gate only after them', [staging(), production({ after: GATE })], ['gate-missing team p1 p2']],
    ['only a wait', [staging({ after: ['TimedWait'] }), production()], ['gate-missing team p1 p2']],
    ['a gate that the hub skips', [staging(), empty, production()], ['gate-missing team p1 p2']],
    [
      'one of them in a stage called staging',
      [{ name: 'staging', clusters: { s1: [], p1: [] }, after: GATE }],
      ['gate-missing team p1'],
    ],
    ['a cluster whose labels are not known', [{ name: 'one', clusters: { gone: [] } }], ['gate-missing team gone']],
    ['a gate before their stage', [staging(), production({ before: GATE })], []],
    ['a gate long before', [staging({ before: GATE }), production()], []],
    ['a gate that has passed', [staging({ after: GATE, gates: passed }), production()], []],
    ['none of them', [staging()], []],
  ])('with %s', (_, stages, expected) => expect(refusals(stages, { policies })).toEqual(expected));

  it('says so where a cluster is selected only because its labels are not known', () => {
    const saysSo = (given, pending) =>
      startBarriers(rulesWith(given), 'rings', [{ gate: null, clusters: pending, pending }]).map(({ message }) =>
        message.endsWith(' The labels of gone are not known, so it counts as selected.'),
      );
    const selecting = { policies, freezes: { prod: { clusters: PRODUCTION } } };
    expect(saysSo(selecting, ['p1', 'gone'])).toEqual([true, true]);
    expect(saysSo(selecting, ['p1'])).toEqual([false, false]);
    expect(saysSo({ policies: { team: { approval: {} } }, freezes: { all: {} } }, ['gone'])).toEqual([false, false]);
  });

  it('counts a removal, and the gate of an empty stage on a hub that keeps it', () => {
    expect(refusals([staging()], { policies }, { removes: ['p9'] })).toEqual(['gate-missing team p9']);
    expect(refusals([staging({ after: GATE })], { policies }, { removes: ['p9'] })).toEqual([]);
    expect(refusals([empty, production()], { policies, skipsEmpty: false })).toEqual([]);
  });

  it('must satisfy each policy, also one whose checks are broken, and never passes rules that cannot be read', () => {
    const all = {
      a: { strategies: ['rings', 'other'] },
      b: { strategies: ['other'], checks: 'broken' },
      c: { approval: { people: 'two' } },
    };
    expect(refusals([staging()], { policies: all })).toEqual(['policy-unreadable c', 'strategy-not-allowed b']);
  });

  it('is refused by a whole freeze always, and by one of some clusters if it reaches them unasked', () => {
    const freezes = { all: {}, prod: { clusters: PRODUCTION }, later: { from: timeAt(6) }, over: { until: timeAt(5) } };
    const gated = [staging({ after: GATE }), production()];
    expect(refusals([staging({ before: GATE })], { freezes })).toEqual(['frozen all']);
    expect(refusals(gated, { freezes })).toEqual(['frozen all']);
    expect(refusals(gated, { freezes }, { isOpened: () => true })).toEqual(['frozen all', 'frozen prod p1 p2']);
    expect(refusals([production({ clusters: { p1: UPDATED } }), staging()], { freezes })).toEqual(['frozen all']);
  });
});

it('exempts a restore only where a cluster goes back, with overrides that it has run with', () => {
  const held = { p1: ['3', ['old']], p2: ['3', []], p3: ['1', []], s1: ['3', []] };
  const holdingOf = (name) => ({
    version: held[name][0],
    overrides: held[name][1],
    target: { version: held[name][0] },
  });
  const rules = rulesWith({ policies: { team: TWO }, freezes: { prod: { clusters: PRODUCTION } } });
  function judged(restored) {
    const targets = Object.entries(restored).map(([cluster, overrides]) => ({ cluster, overrides }));
    const { exempt, barriers } = judgeRestore(rules, {
      state: { runs: { known: false }, holdingOf },
      version: '2',
      restored: targets,
    });
    return [exempt.map(({ rule }) => rule), barriers.map(({ rule, clusters }) => `${rule} ${clusters}`)];
  }
  expect(judged({ p1: ['old'], p2: [], s1: ['new'] })).toEqual([['gate-missing', 'frozen'], []]);
  expect(judged({ p1: ['old'], p2: ['old'] })).toEqual([[], ['gate-missing p2', 'frozen p2']]);
  expect(judged({ p1: [], p3: [] })).toEqual([[], ['gate-missing p3', 'frozen p3']]);
});
