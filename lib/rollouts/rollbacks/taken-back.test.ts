import { describe, expect, it } from 'vitest';
import { detailFacts } from '@/fixtures/facts';
import { INITIALIZED, minutes, progressing } from '@/fixtures/objects';
import { DIFF_ONLY, FIRST, rollingBack, run, SUCCESS } from '@/fixtures/placement-state';
import { known } from '@/lib/rollouts/fact';
import { besideRollback, overlappingRuns } from '@/lib/rollouts/findings/hazards';
import { runDetailOf } from '@/lib/rollouts/runs/detail';
import { runRow } from '@/lib/rollouts/runs/row';
import { tallyOf } from '@/lib/rollouts/runs/tiles';
import { takenBack } from './taken-back';

it("a run's sentence does not count a cluster that a later run has taken back", () => {
  const conditions = [INITIALIZED, progressing('UpdateRunStopped')];
  const stopped = run('web-2', '1', 10, { a: 'done', b: 'done' }, { state: 'Stop', conditions });
  const sentence = (...others) => runRow(stopped, () => undefined, minutes(30), others).headline;
  expect(sentence(run('web-3', '0', 20, { a: 'done', b: 'ahead' }), FIRST)).toMatch(
    /with 1 of 2 clusters updated\. The later run web-3 has taken back a\.$/,
  );
  for (const harmless of [FIRST, run('web-3', '1', 20, { a: 'done' }), run('web-3', '0', 20, { a: 'done' }, DIFF_ONLY)])
    expect(sentence(harmless)).toMatch(/with 2 of 2 clusters updated\.$/);
});

const BAD = run('web-2', '1', 10, { a: 'done', b: 'done' }, SUCCESS);
const BACK = run('web-3', '0', 20, { a: 'done', b: 'ahead' });
const NEXT = run('web-4', '2', 30, { a: 'done', b: 'done' }, SUCCESS);

it('names the run that took a cluster back, and not the release after it', () => {
  expect([...takenBack(BAD, [NEXT, BACK, BAD, FIRST])]).toEqual([['a', 'web-3']]);
  expect([...takenBack({ ...BAD, result: null }, [NEXT, BACK, FIRST])]).toEqual([
    ['a', 'web-3'],
    ['b', 'web-4'],
  ]);
});

it('does not call it taken back when the next release replaces a finished run', () => {
  expect(takenBack(FIRST, [NEXT, BAD]).size).toBe(0);
});

it('keeps the meaning of progress and of a state, and says beside them what was taken back', () => {
  const detail = runDetailOf(BAD, detailFacts({ runs: known([BACK, BAD]), now: minutes(30) }));
  expect(detail).toMatchObject({ progress: { done: 2, total: 2 }, takenBack: 1 });
  expect(detail.stages[0].clusters).toMatchObject([
    { state: 'succeeded', takenBackBy: 'web-3' },
    { state: 'succeeded' },
  ]);
  expect(tallyOf(detail.stages[0].clusters, ['b'])).toEqual([
    { state: 'down', amount: 1 },
    { state: 'taken-back', amount: 1 },
  ]);
});

describe('a rollback and the run that it stopped', () => {
  const stopped = run(
    'web-2',
    '1',
    10,
    { a: 'done' },
    { state: 'Stop', conditions: [INITIALIZED, progressing('UpdateRunStopped')] },
  );
  const back = rollingBack(run('web-3', '0', 20, { a: 'ahead' }), stopped);

  it('says what it is', () => {
    expect(runRow(back, () => undefined, minutes(21))).toMatchObject({
      headline: expect.stringMatching(/^Immediate rollback of web-2\. /),
      rollback: { kind: 'restore', run: 'web-2', version: '1', by: 'sample-ana' },
    });
  });

  it('warns of that run only once it has been resumed', () => {
    const warnings = (other) => overlappingRuns(back, besideRollback(back, [other])).length;
    expect([warnings(stopped), warnings({ ...stopped, state: 'Run' })]).toEqual([0, 1]);
  });

  it.each([
    ['has not begun', back],
    ['has succeeded', rollingBack(run('web-3', '0', 20, { a: 'done' }, SUCCESS), stopped)],
  ])('offers only the bad run for discarding when the rollback %s', (_, rollback) => {
    const [{ message, runs }] = overlappingRuns(stopped, [rollback]);
    expect(message).toMatch(/^Run web-3 is the rollback of this one/);
    expect(runs.map(({ name, discardable }) => [name, discardable])).toEqual([
      ['web-2', true],
      ['web-3', false],
    ]);
  });
});
