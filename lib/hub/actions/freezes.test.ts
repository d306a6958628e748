import { describe, expect, it } from 'vitest';
import { CLOSE, GATE, refused, RING_TWO, ruled, RUN, TWO } from '@/fixtures/ruled-hub';
import { getFreeze } from '@/lib/hub/queries/freezes';
import { KubeError } from '@/lib/kube/errors';
import { createFreeze, liftFreeze } from './freezes';
import { startRun } from './run-state';

describe('a freeze', () => {
  it('takes a first consent, and refuses the last unless that overrides it with the right', async () => {
    const { click, client, types, controller, audit } = await ruled({ policies: TWO, freezes: CLOSE });
    controller.isPaused = true;
    expect((await click('ana')).message).toMatch(/1 of 2.*Freeze close is on/);
    await expect(click('ben')).rejects.toMatchObject(refused('frozen', 'Year-end close'));
    await expect(click('ben', { despite: ['rule-unmet'], comment: 'Why' })).rejects.toMatchObject(refused('frozen'));
    const override = { despite: ['frozen', 'rule-unmet'], comment: 'Why' };
    client.allows = ({ verb, name }) => verb !== 'override' || name === 'team';
    await expect(click('ben', override)).rejects.toMatchObject(
      refused('frozen', 'You lack `override` on `rolloutfreezes'),
    );
    expect(types()).toEqual(['consent-1']);
    client.allows = ({ verb, name }) => verb !== 'override' || name === 'close';
    await click('ben', override);
    expect(audit.at(-1)).toMatchObject({
      action: 'approve',
      overrode: ['frozen'],
      waived: [{ rule: 'frozen', of: 'close' }],
    });
  });

  it('that comes between two tries of a write refuses the second', async () => {
    const { stop, once, add, hub, viewpoint, seen, read } = await ruled();
    await stop();
    once('PATCH', /web-2$/, async (pass) => {
      add('rolloutfreezes', 'close', CLOSE.close);
      await hub.patch('StagedUpdateRun', { name: 'web-2' }, { metadata: { labels: { moved: 'yes' } } });
      return pass();
    });
    await expect(startRun(viewpoint, RUN, seen())).rejects.toMatchObject(refused('frozen'));
    expect(read('web-2').state).toBe('Stop');
  });

  it('of some clusters lets a run go up to its gate, but not past one that was approved while it was stopped', async () => {
    const { stop, click, add, viewpoint, seen, until, index } = await ruled();
    await stop();
    add('rolloutfreezes', 'first', { reason: 'x', clusters: { matchLabels: { ring: 'one' } } });
    expect((await startRun(viewpoint, RUN, seen())).changed).toBe(true);
    await stop();
    await until(() => index.runs.get(RUN).progressing.reason === 'UpdateRunStopped');
    await click('ana');
    add('rolloutfreezes', 'second', { reason: 'x', clusters: RING_TWO });
    await expect(startRun(viewpoint, RUN, seen())).rejects.toMatchObject(refused('frozen', 'It covers c.'));
  });

  it('allows an unstarted run, and stops nothing for a rollback that it refuses', async () => {
    const { create, runs, seen } = await ruled({ freezes: CLOSE });
    await expect(create({ version: '0', stopFirst: { name: 'web-2', ...seen() } })).rejects.toMatchObject(
      refused('frozen'),
    );
    expect((await create({ start: false })).outcome).toBe('created');
    expect(runs()).toEqual(['web-2 Run', 'web-3 Initialize']);
  });

  it('is made once, lists the runs that go on, and is lifted only as it was seen', async () => {
    const { viewpoint, as, click, controller, index, until, audit, once } = await ruled();
    controller.isPaused = true;
    const wanted = { name: 'close', spec: { reason: 'x', placements: ['web', 'wbe'] }, dryRun: false };
    await click('ana');
    once('POST', /freezes$/, (pass) => pass().then(() => Promise.reject(new KubeError('network', 'reset'))));
    const { changed, notices, freeze } = await createFreeze(viewpoint, wanted);
    expect([changed, notices, freeze.made.by]).toEqual([true, ['`wbe` means no placement on this hub.'], 'sample-ana']);
    expect((await createFreeze(viewpoint, wanted)).changed).toBe(false);
    await expect(createFreeze(as('ben'), wanted)).rejects.toMatchObject(refused('name-taken'));
    await expect(
      createFreeze(viewpoint, { name: 'past', spec: { reason: 'x', until: '2020-01-01T00:00:00Z' } }),
    ).rejects.toMatchObject({ status: 400 });
    await until(() => index.approvals.get(GATE).record);
    expect((await getFreeze(viewpoint, 'close')).runs.map(({ name }) => name)).toEqual(['web-2']);

    await expect(liftFreeze(viewpoint, 'close', { uid: 'another', comment: '' })).rejects.toMatchObject(
      refused('replaced'),
    );
    const lift = async () => (await liftFreeze(viewpoint, 'close', { uid: freeze.uid, comment: 'Done' })).changed;
    expect([await lift(), await lift()]).toEqual([true, false]);
    expect(audit.filter(({ outcome }) => outcome === 'done').slice(1)).toMatchObject([
      { action: 'freeze', uid: freeze.uid },
      { action: 'lift', comment: 'Done' },
    ]);
  });
});

it('heeds a freeze whose kind was installed a moment ago', async () => {
  const { click, add, viewpoint } = await ruled();
  const { catalog } = viewpoint.hub;
  catalog.resources = catalog.resources.filter(({ kind }) => kind !== 'RolloutFreeze');
  add('rolloutfreezes', 'close', CLOSE.close);
  await expect(click('ana')).rejects.toMatchObject(refused('frozen'));
});
