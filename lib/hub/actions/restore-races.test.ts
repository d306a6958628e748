import { expect, it } from 'vitest';
import { halfDoneRollout } from '@/fixtures/simulated-hub';
import { focusOnRun } from '@/lib/hub/reads/focus';
import { restore } from './restore';

const BAD = { namespace: null, name: 'web-2' };

/** Someone else restores, and the hub moves the clusters, just before the first call of this kind. */
async function overtakenAt(method, path, dryRun) {
  const { client, viewpoint, unwatched, succeeds, runs, strategies } = await halfDoneRollout();
  const second = await unwatched();
  const { uid } = await focusOnRun(second, BAD);
  const input = { uid, comment: 'Errors are up', version: null, dryRun: false };
  let first;
  client.meddle = async (call, pass) => {
    if (!first && (call.method ?? 'GET') === method && path.test(call.path)) {
      first = restore(viewpoint, BAD, input);
      await first;
      await succeeds('web-2-restore');
    }
    return pass();
  };
  const reply = await restore(second.afresh(), BAD, { ...input, dryRun });
  expect(first).toBeDefined();
  expect([runs(), strategies()]).toEqual([['web-2 Stop', 'web-2-restore Run'], []]);
  return reply;
}

it.each([
  ['GET', /runs\/web-2$/],
  ['GET', /bindings$/],
  ['GET', /policysnapshots$/],
  ['POST', /strategies$/],
  ['PATCH', /runs\/web-2$/],
  ['GET', /runs\/web-2-restore$/],
])('a restore that is overtaken at %s %s joins the other', async (method, path) => {
  expect(await overtakenAt(method, path, false)).toMatchObject({
    outcome: 'started-before',
    run: { name: 'web-2-restore' },
  });
});

it('a preview that is overtaken names the other restore', async () => {
  expect(await overtakenAt('GET', /bindings$/, true)).toMatchObject({
    obstacle: { code: 'rollback-exists' },
    run: { name: 'web-2-restore' },
  });
});
