import { expect, it } from 'vitest';
import { detailFacts } from '@/fixtures/facts';
import { condition, INITIALIZED, minutes, progressing, rawRun, timeAt, UPDATING } from '@/fixtures/objects';
import { known } from '@/lib/rollouts/fact';
import { readRun } from '@/lib/rollouts/objects/run';
import { runDetailOf } from './detail';
import { exactTimes, ticksBetween } from './post-mortem';
import { runRow } from './row';
import { usualTimes } from './usual-times';

const at = (type, minute) => condition(type, 'True', type, { lastTransitionTime: timeAt(minute) });
const updated = (from, to) => [at('Started', from), at('Succeeded', to)];
const finished = (made, clusters) =>
  readRun(rawRun({ at: made, stages: [{ name: 'one', clusters, conditions: [at('Succeeded', 900)] }] }));

it('a stage usually takes the median of its updates and its timed wait, without stops and approvals', () => {
  const run = readRun(
    rawRun({
      at: 1000,
      stages: [
        { name: 'one', clusters: { a: [] }, after: ['TimedWait', 'Approval'] },
        { name: 'new', clusters: { b: [] } },
      ],
    }),
  );
  const others = [
    finished(2000, { a: updated(0, 500) }),
    finished(3, { a: updated(0, 2), b: updated(1, 3), c: updated(600, 601) }),
    finished(2, { a: updated(0, 1) }),
    finished(1, { a: updated(0, 90) }),
    readRun(rawRun({ stages: [{ name: 'one', clusters: { a: UPDATING } }] })),
  ];
  expect(usualTimes(run, others)).toEqual([{ stage: 'one', seconds: (4 + 30) * 60, runs: 3 }]);
});

it.each([
  [0.1, 0.8, 4, ['12:00:15', '12:00:30', '12:00:45']],
  [2, 19, 4, ['12:05', '12:10', '12:15']],
  [0, 3 * 24 * 60, 4, ['03-02', '03-03', '03-04']],
])('the axis from minute %d to %d', (from, to, most, labels) => {
  expect(ticksBetween(minutes(from), minutes(to), most).map(({ label }) => label)).toEqual(labels);
});

it('exact times are in order, one to a line', () => {
  const run = readRun(rawRun({ stages: [{ name: 'one', clusters: { a: updated(2, 5) } }] }));
  run.history.entries.push({ action: 'stop', by: 'sample-ana', at: timeAt(3), comment: 'Two\nlines' });
  const facts = { approvals: known(() => undefined), runs: known([]), findLabel: () => '2.0', now: minutes(9) };
  expect(exactTimes(runDetailOf(run, detailFacts(facts))).split('\n')).toEqual([
    '2026-03-01T12:00:00Z  Run web-1 was made, of 2.0 (version 1)',
    '2026-03-01T12:02:00Z  Cluster a began in stage one',
    '2026-03-01T12:03:00Z  sample-ana stopped the run: Two lines',
    '2026-03-01T12:05:00Z  Cluster a finished',
  ]);
});

it('names are marked in a sentence, and the headline stays plain', () => {
  const run = readRun(
    rawRun({
      conditions: [INITIALIZED, progressing('UpdateRunStuck')],
      stages: [{ name: 'all', clusters: { a: UPDATING } }],
    }),
  );
  const { headline, sentence, marks } = runRow(run, () => undefined, minutes(9));
  expect(headline).toBe('Stuck at stage all: a has not finished updating after 9 min.');
  expect(marks.map((index) => sentence[index])).toEqual(['all', 'a']);
});
