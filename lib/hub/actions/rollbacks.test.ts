import { expect, it } from 'vitest';
import { holds, SIMULATE } from '@/demo/controller/objects';
import { halfDoneRollout } from '@/fixtures/simulated-hub';
import { getFindings } from '@/lib/hub/queries/evidence';
import { readRun } from '@/lib/rollouts/objects/run';
import { createRun } from './create-run';
import { releaseNow } from './release-now';
import { startRun } from './run-state';

// What a rollback through the gates records, and what a withdrawn version then meets.

const BAD = { namespace: null, name: 'web-2' };
const NEW = {
  namespace: null,
  placement: 'web',
  strategy: 'gated',
  version: null,
  start: false,
  dryRun: false,
  comment: '',
};

async function halfDone() {
  const world = await halfDoneRollout();
  const seen = { name: 'web-2', uid: world.run('web-2').metadata.uid };
  const rollBackAs = (viewpoint, more) =>
    createRun(viewpoint, {
      ...NEW,
      name: 'web-3',
      strategy: 'open',
      version: '0',
      start: true,
      comment: 'Errors are up',
      stopFirst: seen,
      rollbackOf: seen,
      ...more,
    });
  async function rolledBack() {
    await rollBackAs(world.viewpoint);
    await world.until(() => world.index.runs.get({ namespace: null, name: 'web-3' })?.result);
  }
  return { ...world, seen, rollBackAs, rolledBack };
}

it('gives two people one rollback, at once or one after the other, and stops nobody else', async () => {
  const { rollBackAs, viewpoint, viewerWho, runs, controller, until, index } = await halfDone();
  controller.isPaused = true;
  const settled = await Promise.allSettled([viewpoint, viewerWho(() => true)].map((each) => rollBackAs(each)));
  expect(settled.map(({ value, reason }) => value?.outcome ?? reason.code).sort()).toEqual([
    'rollback-exists',
    'started',
  ]);
  await until(() => index.runs.get({ namespace: null, name: 'web-3' }));
  await expect(rollBackAs(viewpoint, { name: 'web-4' })).rejects.toMatchObject({ code: 'rollback-exists' });
  expect(runs()).toEqual(['web-2 Stop', 'web-3 Run']);
});

it('records the rollback of a program that names only the run to stop', async () => {
  const { rollBackAs, viewpoint, run, until } = await halfDone();
  await rollBackAs(viewpoint, { rollbackOf: undefined });
  expect(readRun(await until(() => run('web-3'))).rollback).toMatchObject({
    kind: 'staged',
    of: { name: 'web-2', version: '1' },
  });
});

it('leaves a run of what is on the hub now unstarted if it gets the withdrawn version', async () => {
  const { rolledBack, viewpoint } = await halfDone();
  await rolledBack();
  expect(await createRun(viewpoint, { ...NEW, start: true })).toMatchObject({
    outcome: 'held',
    message: expect.stringMatching(/version 1, which is withdrawn/),
  });
});

it('resumes the bad run only for someone who saw that it is withdrawn, and records that', async () => {
  const { rolledBack, viewpoint, seen, run, audit, until } = await halfDone();
  await rolledBack();
  const resume = (saw) => startRun(viewpoint, BAD, { uid: seen.uid, comment: 'It was the database', saw });
  await expect(resume([])).rejects.toMatchObject({ code: 'evidence-changed' });
  expect((await resume(['version-withdrawn'])).overrode).toEqual(['version-withdrawn']);
  await until(() => run('web-2').spec.state === 'Run');
  expect([readRun(run('web-2')).history.entries.at(-1).overrode, audit.at(-1).overrode]).toEqual([
    ['version-withdrawn'],
    ['version-withdrawn'],
  ]);
});

it('starts no run that the hub has not initialized for someone who says what they saw', async () => {
  const { viewpoint, controller } = await halfDone();
  controller.isPaused = true;
  const { run } = await createRun(viewpoint, NEW);
  await expect(startRun(viewpoint, run, { uid: run.uid, comment: '', saw: [] })).rejects.toMatchObject({
    code: 'not-initialized',
  });
});

it.each([1, 2, 3, 4])(
  '`release` meets the blocker when the hub initializes its run after read %i of it',
  async (reads) => {
    const { rolledBack, unwatched, client, controller, until, run, runs } = await halfDone();
    await rolledBack();
    controller.isPaused = true;
    let left = reads;
    client.meddle = async (call, pass) => {
      const reply = await pass();
      if (!call.method && call.path.endsWith('updateruns/next') && --left === 0) {
        controller.isPaused = false;
        await until(() => holds(run('next')?.status, 'Initialized'));
      }
      return reply;
    };
    const released = await releaseNow(await unwatched(), { ...NEW, name: 'next' }, [], () => undefined);
    expect(released).toMatchObject({ outcome: 'blocked', version: '1', changes: { to: '1' } });
    expect(runs().at(-1)).toBe('next Initialize');
  },
);

it('does not take a shared read from during an update for a cluster that went down', async () => {
  const { hub, viewpoint, addRun, until, index, run } = await halfDone();
  const steer = (seconds) =>
    hub.patch(
      'ResourcePlacement',
      { name: 'web' },
      { metadata: { annotations: { [SIMULATE.updateSeconds]: seconds } } },
    );
  const ref = { namespace: null, name: 'web-3' };
  await steer('100');
  await addRun('web-3', 'gated', '0');
  await until(
    () =>
      run('web-3').status?.stagesStatus?.[0].clusters[0].conditions &&
      index.runs.get(ref)?.stages[0]?.clusters[0].startedAt,
  );
  const codes = async () => (await getFindings(viewpoint, ref)).items.map(({ code }) => code);
  expect(await codes()).toContain('not-available');
  await steer('0');
  await until(() => index.runs.get(ref).stages[0].done === 2);
  expect(await codes()).not.toContain('went-down');
});
