import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { condition, INITIALIZED, progressing, rawApproval, rawRun, timeAt } from '@/fixtures/objects';
import { recordFor, replayed, rowFor, withHistory } from '@/fixtures/records';
import { GATE, production, rulesWith, staging, TWO } from '@/fixtures/rules';
import { grown, MOST_BYTES } from './grow';
import { readRecord } from './schema';
import { splitOf } from './times';
import { approvalsOf, didText, doerOf, exceptionsOf, releasersOf } from './words';

const told = (record) =>
  rowFor(record).deeds.map((deed) => `${deed.at?.slice(14, 19)} ${doerOf(deed)} ${didText(deed)}`);
const seconds = ({ updating, waits, people }) => [updating, waits, people].map((time) => time / 1000);

describe('of what the real controller did', () => {
  it('has each approval with what it released, and where the time went', () => {
    const record = replayed('gated-run').records.at(-1);
    expect(record).toMatchObject({
      state: 'succeeded',
      startedAt: '2026-12-20T06:49:25Z',
      endedAt: '2026-12-20T06:51:14Z',
    });
    expect(told(record).map((line) => line.replace('someone outside the dashboard ', ''))).toEqual([
      '49:25 started the run',
      '49:40 approved the gate after staging',
      '50:26 approved the gate before canary, for canary',
      '50:43 approved the gate after canary',
      '50:43 approved the gate before production, for production',
    ]);
    expect(record.deeds[0].comment).toBe('Checked the dashboards');
    // Three stages of 15, 15 and 30 s and a second between them, the wait of 45 s, and two gates that stood open.
    expect(seconds(splitOf(record))).toEqual([61, 45, 3]);
  });

  it('has each stop and resume with kubectl once, although the hub raises the generation by itself', () => {
    const record = replayed('stop-and-resume').records.at(-1);
    const changes = record.deeds
      .filter(({ gate }) => !gate)
      .map(({ action, at, by }) => [action, at.slice(14, 19), by]);
    expect(changes).toEqual([
      ['stop', '52:21', undefined],
      ['resume', '52:30', undefined],
      ['stop', '53:06', undefined],
    ]);
    expect([record.state, splitOf(record)]).toEqual(['stopped', null]);
  });

  it('takes no approval for the gates of a skipped stage, and names a removal that an approval releases', () => {
    const row = rowFor(replayed('empty-stage-and-removal').records.at(-1));
    expect(approvalsOf(row)).toEqual([
      { gate: 'after production', releases: ['the removal'], by: ['someone outside the dashboard'] },
    ]);
  });

  it.each(['gated-run', 'empty-stage-and-removal'])('is the same for %s, followed or found at its end', (trace) => {
    const { records, run, requests } = replayed(trace);
    expect(recordFor(run, { requests })).toEqual(records.at(-1));
  });

  it.each(['gated-run', 'stop-and-resume'])('comes to the same for %s, in whatever order replicas write', (trace) => {
    const { records } = replayed(trace);
    const last = records.at(-1);
    for (const earlier of records) {
      expect(grown(last, earlier)).toBe(last);
      expect(grown(earlier, last)).toEqual(last);
      expect(readRecord(JSON.parse(JSON.stringify({ spec: earlier })))).toStrictEqual(earlier);
    }
  });

  it('keeps an approval whose request is deleted, and says so of one that it never saw', () => {
    const { records, run } = replayed('gated-run');
    expect(recordFor(run, { before: records.at(-1) })).toBe(records.at(-1));
    expect(told(recordFor(run)).at(-1)).toBe(
      '50:43 someone whose name is not known approved the gate before production',
    );
  });
});

const entry = (number, action, more) => ({ id: `e${number}`, action, by: 'sample-ana', at: timeAt(number), ...more });
const stopsAndResumes = (length, more) =>
  Array.from({ length }, (_, number) => entry(number, number ? ['resume', 'stop'][number % 2] : 'start', more));

describe("of a run's history", () => {
  const all = stopsAndResumes(81);
  const after = (length) =>
    withHistory(rawRun(), all.slice(Math.max(0, length - 30), length), Math.max(0, length - 30));

  it('keeps what the history drops', () => {
    const record = [21, 41, 61, 81].reduce((before, length) => recordFor(after(length), { before }), null);
    expect(record.deeds.map(({ id }) => id)).toEqual(all.map(({ id }) => id));
    expect(rowFor(record).gaps).toEqual([]);
  });

  it('says how much had been dropped before, and then does not call the releaser an outsider', () => {
    const row = rowFor(recordFor(after(81)));
    expect(row.gaps).toEqual(["The run's history had dropped 51 entries before it was recorded."]);
    expect(releasersOf(row)).toEqual(['someone whose name is not known']);
  });

  it('is not changed by an edit of the history, or by its removal', () => {
    const before = recordFor(withHistory(rawRun(), [entry(0, 'start', { comment: 'Why' })]));
    expect(recordFor(withHistory(rawRun(), [entry(0, 'start', { by: 'sample-ben' })]), { before })).toBe(before);
    expect(recordFor(rawRun(), { before })).toBe(before);
  });

  it('does not take a run that lags behind its record for one that was resumed', () => {
    const at = (generation, state, length) => {
      const raw = withHistory(rawRun({ state }), stopsAndResumes(length));
      return { ...raw, metadata: { ...raw.metadata, generation } };
    };
    const before = recordFor(at(3, 'Stop', 2));
    expect(recordFor(at(2, 'Run', 1), { before })).toBe(before);
  });

  it('takes any text and time, in a form that the hub stores unchanged', () => {
    const odd = {
      id: '\ud800',
      by: 'x'.repeat(9000),
      at: '9999-12-31T23:59:59-10:00',
      comment: `a${'😀'.repeat(2000)}`,
    };
    const record = recordFor(withHistory(rawRun(), [entry(0, 'start', odd)], -1.5));
    expect(readRecord({ spec: record })).toEqual(record);
    expect(record.deeds).toEqual([
      { id: '\ufffd', action: 'start', by: 'x'.repeat(253), comment: `a${'😀'.repeat(999)}` },
    ]);
  });
});

const OPEN = { 'after Approval': [condition('ApprovalRequestCreated')] };
const AT_GATE = rawRun({
  conditions: [INITIALIZED, progressing('UpdateRunWaiting')],
  stages: [staging({ after: GATE, gates: OPEN }), production()],
});
const approved = (message, more) =>
  condition('Approved', 'True', 'Approved', { message, observedGeneration: 1, ...more });
const requestWith = (...conditions) => ({ requests: [rawApproval('after-one', conditions)] });

function consent(number, by, more = {}) {
  const given = { version: 1, request: 'uid-after-one', by, groups: [], at: timeAt(number), comment: '', overrode: [] };
  const message = JSON.stringify({ ...given, waived: [], passes: false, takenBack: null, ...more });
  const [type, status] = more.takenBack ? ['taken-back', 'False'] : ['consent', 'True'];
  return condition(`fleet-rollouts/${type}-${number}`, status, 'Any', { message });
}

describe('of a gate', () => {
  const rules = rulesWith({ policies: { team: TWO } });

  it('has every consent, and names as approvers only those whose consent stood', () => {
    const waived = [{ rule: 'frozen', of: 'close' }];
    const request = requestWith(
      consent(1, 'sample-ben', { takenBack: { at: timeAt(2), comment: 'Too early' } }),
      consent(3, 'sample-cy'),
      consent(4, 'sample-dee', { passes: true, waived }),
      approved('Approved by sample-dee: Incident 7 [overrode: frozen, went-down]', {
        ...{ reason: 'ApprovedAnyway', lastTransitionTime: timeAt(4) },
      }),
    );
    const row = rowFor(recordFor(AT_GATE, { ...request, rules }));
    expect(row.deeds.slice(1).map(({ action, by, comment }) => [action, by, comment])).toEqual([
      ['consent', 'sample-ben', null],
      ['take-back', 'sample-ben', 'Too early'],
      ['consent', 'sample-cy', null],
      ['approve', 'sample-dee', 'Incident 7'],
    ]);
    expect(approvalsOf(row)).toEqual([{ gate: 'after one', releases: ['two'], by: ['sample-cy', 'sample-dee'] }]);
    expect(exceptionsOf(row)).toEqual({ overrode: ['went-down'], waived, exempt: [], outside: [] });
  });

  it('stays passed outside the rules once the policy is gone, and does not become so by a later one', () => {
    const request = requestWith(approved('By hand'));
    const [outside, within] = [recordFor(AT_GATE, { ...request, rules }), recordFor(AT_GATE, request)];
    expect(exceptionsOf(rowFor(recordFor(AT_GATE, { ...request, before: outside }))).outside).toEqual(['after one']);
    expect(recordFor(AT_GATE, { ...request, rules, before: within })).toBe(within);
  });

  it('has an approval that the hub ignored, but not as one that passed it', () => {
    const record = recordFor(AT_GATE, requestWith(approved('By hand', { observedGeneration: undefined })));
    expect(told(record).at(-1)).toMatch(/which the hub ignored$/);
    expect(approvalsOf(rowFor(record))).toEqual([]);
  });

  it('takes nothing from a request that an earlier run of the name has left', () => {
    const again = rawRun({ stages: [staging({ after: GATE }), production()] });
    expect(recordFor(again, requestWith(approved('Approved by sample-ben'))).deeds).toEqual([]);
  });

  it('has room for the approval after any number of stops, within the bound, and says that it is full', () => {
    const flood = withHistory(AT_GATE, stopsAndResumes(301, { comment: '<'.repeat(1000) }));
    const record = recordFor(flood, { ...requestWith(approved('Approved by sample-ben')), before: recordFor(flood) });
    expect(JSON.stringify(record.deeds).replaceAll('<', '\\u003c').length).toBeLessThan(MOST_BYTES.actions + 1000);
    expect(record.deeds.at(-1)).toMatchObject({ action: 'approve', by: 'sample-ben' });
    expect(rowFor(record).gaps).toEqual(['The record is full, and lacks later entries.']);
    expect(recordFor(flood, { before: record })).toBe(record);
  });
});

it("keeps the cause of a failure in its own words, and not the hub's message", () => {
  const failed = (message) =>
    recordFor(rawRun({ conditions: [INITIALIZED, condition('Succeeded', 'False', 'Failed', { message })] }));
  expect(failed('the number of clusters has changed: hunter2').failure).toBe('its clusters changed');
  expect(JSON.stringify(failed('the override wrote hunter2'))).not.toContain('hunter2');
});

it('counts a gate that the guard or the add-on passed as a wait, and a stop as waiting for people', () => {
  const gates = [{ when: 'after', type: 'approval', openedAt: timeAt(2), passedAt: timeAt(12) }];
  const withApproval = (by) => ({
    ...{ state: 'succeeded', startedAt: timeAt(0), endedAt: timeAt(30), stages: [{ name: 'one', gates }] },
    deeds: [
      { action: 'approve', gate: { when: 'after', stage: 'one' }, ...by },
      entry(10, 'stop'),
      entry(17, 'resume'),
    ],
  });
  const minutesOf = (by) => seconds(splitOf(withApproval(by))).map((time) => time / 60);
  expect(minutesOf({ by: 'sample-ben' })).toEqual([15, 0, 15]);
  expect(minutesOf({ by: 'fleet-rollouts' })).toEqual([15, 10, 5]);
  expect(minutesOf({ automatic: true })).toEqual([15, 10, 5]);
});

it('reads format 1 whole, and no other', () => {
  const stored = JSON.parse(readFileSync('fixtures/record-format-1.json', 'utf8'));
  expect(readRecord(stored)).toStrictEqual(stored.spec);
  expect(readRecord({ spec: { ...stored.spec, format: 2 } })).toBeNull();
});
