import { describe, expect, it } from 'vitest';
import { condition, INITIALIZED, progressing, rawApproval, rawRun, timeAt, UPDATED } from '@/fixtures/objects';
import { GATE, production, PRODUCTION, rulesWith, staging, TWO } from '@/fixtures/rules';
import { ruleFindings } from '@/lib/rollouts/findings/rules';
import { happeningsOf } from '@/lib/rollouts/news/happenings';
import { newsOf } from '@/lib/rollouts/news/message';
import { NO_WARNINGS } from '@/lib/rollouts/news/warnings';
import { readApproval } from '@/lib/rollouts/objects/approval';
import { readRun } from '@/lib/rollouts/objects/run';
import { conditionsAfter, isToPass } from './approving';
import { gateUnder, turnOf } from './consents';
import { gateFactsOf, waitsFor } from './gate-view';
import { legsOfRun } from './legs';
import { conditionsWithout, decideTakeBack } from './take-back';

const [ANA, BEN, CY, DEE] = [['ana', 'leads'], ['ben', 'leads', 'audit'], ['cy'], ['dee', 'audit']].map(
  ([name, ...groups]) => ({ name: `sample-${name}`, groups }),
);
const entry = (action, by) => ({ id: action, action, by, at: timeAt(0) });

function runAtGate({ entries = [entry('create', CY.name)], dropped = 0, annotations, ...more } = {}) {
  const opened = { 'after Approval': [condition('ApprovalRequestCreated')] };
  const raw = rawRun({
    conditions: [INITIALIZED, progressing('UpdateRunWaiting')],
    stages: [staging({ clusters: { s1: UPDATED }, after: GATE, gates: opened }), production()],
    ...more,
  });
  raw.metadata.annotations = {
    'fleet-rollouts/history': JSON.stringify({ version: 1, dropped, entries }),
    ...annotations,
  };
  return readRun(raw);
}

/** A gate that keeps what each click writes. */
function gate(policies, run = runAtGate()) {
  const at = { rules: rulesWith({ policies }), run, approval: readApproval(rawApproval('after-one')) };
  const put = (conditions) => (at.approval = readApproval(rawApproval('after-one', conditions)));
  return Object.assign(at, {
    put,
    facts: (person) => gateFactsOf(at.rules, at.run, at.approval, person),
    click(person, despite = []) {
      const turn = turnOf(gateUnder(at.rules, at.run, at.approval), at.run, at.approval, person);
      const passes = isToPass(turn, despite);
      if (!passes && turn.bar) return turn.bar;
      const click = { person, comment: 'Fine', at: timeAt(1), passes, waived: passes ? turn.barriers : [] };
      put(conditionsAfter(at.approval, at.rules, turn, click).conditions);
      return passes ? 'passed' : 'consented';
    },
    takeBack({ name }) {
      const { obstacle, result } = decideTakeBack(at.approval, at.run, name);
      if (result?.changed) put(conditionsWithout(at.approval, name, { at: timeAt(2), comment: '' }));
      return (obstacle ?? result).message;
    },
  });
}

describe('consents', () => {
  const LEADS = { approval: { people: 2, groups: ['leads'], notByReleaser: true } };

  it('are of different people, however their name is spelt, and the last approves', () => {
    const { click, facts } = gate({ team: LEADS });
    expect(facts(ANA)).toMatchObject({ label: 'Approve (1 of 2)', click: 'consent', consented: [], needed: 2 });
    expect([click(ANA), click(ANA), click({ ...ANA, name: 'Sample-Ana' })]).toEqual([
      'consented',
      ...Array(2).fill('You have consented already.'),
    ]);
    expect(facts(BEN)).toMatchObject({
      ...{ label: 'Approve (2 of 2)', click: 'approve', consented: [ANA.name] },
      needs: [
        { text: 'Policy team needs 1 more consent, from the group `leads`, and not from whoever released the run.' },
      ],
    });
    expect(click(BEN)).toBe('passed');
    expect(facts(ANA)).toMatchObject({ consented: [ANA.name, BEN.name], outside: null, mayTakeBack: false });
  });

  it('keep only the groups that a policy names', () => {
    const at = gate({ team: LEADS });
    at.click(BEN);
    expect(at.approval.consents).toMatchObject([{ number: 1, groups: ['leads'] }]);
    expect(at.approval.conditions.map(({ type }) => type)).toEqual(['fleet-rollouts/consent-1']);
  });

  it('are not taken from whoever created or first started the run, nor from outside the groups', () => {
    const entries = [entry('create', ANA.name), entry('start', BEN.name), entry('resume', 'sample-eve')];
    const { click } = gate({ team: LEADS }, runAtGate({ entries }));
    expect([ANA, BEN, DEE, { name: 'sample-eve', groups: ['leads'] }].map((person) => click(person))).toEqual([
      ...Array(2).fill('You released this run, and policy team asks for someone else.'),
      'Policy team asks for someone in the group `leads`, and you are not.',
      'consented',
    ]);
  });

  it('add up over policies, and are asked only of those who can still add one', () => {
    const at = gate({
      a: { approval: { groups: ['leads'] } },
      b: { approval: { people: 2, groups: ['audit', 'x', 'y'] } },
    });
    expect(at.click(BEN)).toBe('consented');
    expect([ANA, BEN, DEE].map((person) => waitsFor(at.rules, at.run, at.approval, person))).toEqual([
      false,
      false,
      true,
    ]);
    expect(at.click(ANA)).toContain('one of the groups `audit`, `x` or `y`');
    expect(at.click(DEE)).toBe('passed');
  });

  it('are counted by the policy as it is now', () => {
    const at = gate({ team: { approval: { people: 3 } } });
    at.click(ANA);
    at.click(DEE);
    at.rules = rulesWith({ policies: { team: LEADS } });
    expect(at.facts(ANA)).toMatchObject({ consented: [], click: 'consent' });
    expect([at.click(ANA), at.approval.consents.map(({ number }) => number)]).toEqual(['consented', [2, 3]]);
    at.rules = rulesWith({ policies: { team: { approval: { groups: ['leads'] } } } });
    expect([at.click(DEE), at.click(ANA)]).toEqual([expect.stringContaining('and you are not'), 'passed']);
  });

  it("of another request, of another format, or marked false, are nobody's", () => {
    const at = gate({ team: TWO });
    at.click(ANA);
    const [own] = at.approval.conditions;
    const changed = (more) => ({ ...own, message: JSON.stringify({ ...JSON.parse(own.message), ...more }) });
    for (const other of [
      changed({ request: 'another' }),
      changed({ version: 2 }),
      { ...own, status: 'False' },
      { ...own, message: 'Me' },
    ]) {
      at.put([other]);
      expect([at.click(BEN), at.approval.conditions[0]]).toEqual(['consented', other]);
    }
  });

  it('are asked for nowhere else', () => {
    const run = runAtGate({ stages: [staging({ after: GATE }), production({ before: GATE })] });
    const at = gate({ team: TWO }, run);
    expect([at.facts(ANA), at.click(ANA), at.approval.consents]).toEqual([null, 'passed', []]);
  });

  it('can be taken back until the hub may have read the approval', () => {
    const at = gate({ team: TWO });
    expect([at.click(ANA), at.takeBack(BEN), at.takeBack(ANA), at.click(BEN), at.click(ANA)]).toEqual([
      ...['consented', 'You have no consent at this gate.', 'Your consent was taken back.', 'consented', 'passed'],
    ]);
    expect(at.takeBack(BEN)).toContain('cannot be taken back');
    at.run = runAtGate({ state: 'Stop', conditions: [INITIALIZED, progressing('UpdateRunStopped')] });
    expect(at.takeBack(BEN)).toContain('no longer approved');
    expect(at.approval).toMatchObject({ record: null, earlier: [] });
    expect(at.approval.consents.map(({ by, passes, takenBack }) => [by, passes, takenBack !== null])).toEqual([
      [ANA.name, false, true],
      [BEN.name, false, true],
      [ANA.name, false, false],
    ]);
  });

  it('that were taken back do not pile up', () => {
    const at = gate({ team: TWO });
    for (let turn = 0; turn < 40; turn++) expect([at.click(ANA), at.takeBack(ANA)][0]).toBe('consented');
    expect([at.approval.conditions.length, at.approval.consents.at(-1).number]).toEqual([21, 40]);
  });

  it('each call for the next person, with the link and who has consented', () => {
    const at = gate(
      { team: { approval: { people: 3 } } },
      runAtGate({ annotations: { 'fleet-rollouts/link': 'https://t.example/1' } }),
    );
    const happening = () => happeningsOf(at.run, () => at.approval)[0];
    const keys = [null, ANA, BEN].map((person) => (person && at.click(person), happening().key));
    expect(new Set(keys).size).toBe(3);
    const circumstances = {
      run: at.run,
      find: () => at.approval,
      warnings: NO_WARNINGS,
      ...at.rules,
      versionLabel: null,
    };
    expect(newsOf(happening(), circumstances)).toMatchObject({
      ...{ type: 'approval-waiting', actor: BEN.name, link: 'https://t.example/1' },
      title: 'web-1 has 2 consents, and still waits for the approval after one',
      lines: expect.arrayContaining(['Created by sample-cy.', 'Consented to by sample-ana: “Fine”']),
    });
  });
});

describe('a gate that was passed', () => {
  const accepted = condition('ApprovalAccepted', 'True', 'Accepted', { lastTransitionTime: timeAt(3) });
  const approved = (reason, message) => condition('Approved', 'True', reason, { message, observedGeneration: 1 });
  function outside(by, metadata) {
    const at = gate({ team: TWO });
    at.click(ANA);
    at.put([...at.approval.conditions, by, accepted]);
    at.rules = rulesWith({ policies: { team: TWO }, metadata });
    return at.facts(BEN).outside;
  }

  it('by kubectl or the add-on is outside the rules, whatever name it bears', () => {
    expect(outside(approved('Approved', 'Approved by sample-ana'))).toBe(
      'Passed outside the rules: sample-ana approved it without the consents that policy team asks for.',
    );
    expect(outside(approved('AllWorkloadsHealthy', ''))).toContain('the metric add-on approved it');
  });

  it('before the policy was made is not, and one before an edit may not be', () => {
    const by = approved('Approved', 'ok');
    expect(outside(by, { creationTimestamp: timeAt(4) })).toBeNull();
    expect(outside(by, { generation: 2, managedFields: [{ time: timeAt(4) }] })).toContain('was edited since');
    expect(outside(by, { generation: 2, managedFields: [{ time: timeAt(2) }] })).not.toContain('was edited since');
  });

  it('by an override is not', () => {
    const at = gate({ team: TWO });
    expect([at.click(CY, ['frozen']), at.click(CY, ['rule-unmet']), at.facts(ANA).outside]).toEqual([
      'consented',
      'passed',
      null,
    ]);
  });
});

describe('a warning', () => {
  const policies = { team: { approval: { clusters: PRODUCTION, notByReleaser: true } } };
  function said(run, enforcement = {}, given = { policies }) {
    const rules = rulesWith(given);
    const subject = { run, legs: legsOfRun(run, rules.emptyStages.holds), barriers: [] };
    return ruleFindings(rules, subject, enforcement).items.map(
      ({ severity, code, message }) => `${severity} ${code}: ${message}`,
    );
  }
  const kept = (lost) => ({
    'fleet-rollouts/releasers': JSON.stringify({ version: 1, entries: [entry('create', CY.name)], lost }),
  });

  it.each([
    ['no recorded releaser', runAtGate({ entries: [] }), {}, /^warning rule-unenforced: .*no releaser is recorded/],
    [
      'releasers that were dropped',
      runAtGate({ entries: [entry('start', CY.name)], dropped: 1 }),
      {},
      /^warning rule-unmet: Policy team cannot be met/,
    ],
    [
      'a record of them that cannot be read',
      runAtGate({ annotations: { 'fleet-rollouts/releasers': '{' } }),
      {},
      /^warning rule-unmet/,
    ],
    ['a tracker', runAtGate(), { isTracked: true }, /^warning rule-unenforced: A workload tracker .* gate after one/],
    ['impersonation', runAtGate(), { impersonates: true }, /^warning rule-unenforced: .*--access impersonate/],
  ])('tells of %s', (_, run, enforcement, pattern) =>
    expect(said(run, enforcement)).toEqual([expect.stringMatching(pattern)]),
  );

  it('is not given where the rule holds, or covers nothing', () => {
    expect(said(runAtGate({ entries: [], dropped: 9, annotations: kept(false) }))).toEqual([]);
    expect(
      said(runAtGate({ entries: [], stages: [staging({ before: GATE })] }), { isTracked: true, impersonates: true }),
    ).toEqual([]);
  });

  it('says that a gate rests on a guess about the hub', () => {
    const run = runAtGate({ stages: [{ name: 'empty', after: GATE }, production()] });
    expect(said(run, {}, { policies, skipsEmpty: false, guessed: true })).toEqual([
      expect.stringMatching(/stage with no clusters.*--hub-release/),
    ]);
  });

  it('about dropped releasers means that nobody can consent, while with none recorded anybody can', () => {
    expect(gate(policies, runAtGate({ entries: [], dropped: 1 })).click(ANA)).toContain('cannot be met');
    expect(gate(policies, runAtGate({ entries: [] })).click(ANA)).toBe('passed');
  });
});
