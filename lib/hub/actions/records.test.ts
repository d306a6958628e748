import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { hubAt, recorded } from '@/fixtures/hub';
import { halfDoneRollout } from '@/fixtures/simulated-hub';
import { getRollback } from '@/lib/hub/queries/evidence';
import { getHistoryEntry, listHistory, wholeSelection } from '@/lib/hub/queries/history';
import { getRun } from '@/lib/hub/queries/runs';
import { focusOn } from '@/lib/hub/reads/focus';
import { barToRestore } from '@/lib/hub/reads/guard';
import { KubeError } from '@/lib/kube/errors';
import { historyQuery } from '@/lib/rollouts/views/history';
import { newRunBody } from '@/lib/rollouts/views/inputs';
import { discardRun } from './discard';
import { dryRunOf } from './plan-run';
import { restore } from './restore';
import { setRunState } from './run-state';

const ref = (name) => ({ namespace: null, name });
const list = (viewpoint, query = {}) => listHistory(viewpoint, historyQuery.parse(query));
const isOfRecords = ({ path }) => path.includes('/rolloutrecords');

async function discard(viewpoint, name, comment = '') {
  const { uid } = await getRun(viewpoint, ref(name));
  const result = await discardRun(viewpoint, ref(name), { uid, comment });
  await expect.poll(() => viewpoint.index.runs.get(ref(name))).toBeUndefined();
  return result;
}

async function withdrawal(viewpoint, placement, version) {
  const asked = newRunBody.parse({
    placement,
    strategy: placement === 'web' ? 'open' : placement,
    version,
    dryRun: true,
  });
  const { findings, unchecked } = await dryRunOf(viewpoint, asked);
  const isOfIt = ({ code }) => code === 'version-withdrawn';
  return findings.find(isOfIt) ?? unchecked.find(isOfIt);
}

describe('a discard', () => {
  const start = (settings) => hubAt('after-a-rollback', { records: [], settings });

  it('writes the record before it deletes the run, and then who did', async () => {
    const { viewpoint, client, store } = await start();
    const writes = [];
    client.meddle = (call, pass) => (call.method && !call.path.endsWith('/events') && writes.push(call.method), pass());
    await discard(viewpoint, 'receipts-2', 'Tidying up');
    expect(writes).toEqual(['POST', 'DELETE', 'PATCH']);
    const [{ spec }] = store.list('rolloutrecords');
    expect(spec).toMatchObject({ name: 'receipts-2', state: 'succeeded', versionLabel: expect.any(String) });
    expect((await getHistoryEntry(viewpoint, ref('receipts-2'))).deeds.at(-1)).toMatchObject({
      ...{ action: 'discard', by: 'sample-ana', comment: 'Tidying up' },
    });
  });

  it.each([403, 500, 0])('deletes nothing if the hub answers the record with %i', async (status) => {
    const { viewpoint, client, store } = await start();
    client.meddle = (call, pass) =>
      isOfRecords(call) && call.method
        ? Promise.reject(new KubeError(status ? 'refused' : 'network', 'No', status))
        : pass();
    await expect(discard(viewpoint, 'receipts-2')).rejects.toMatchObject({ status: 503, code: 'record-failed' });
    expect(store.has('clusterstagedupdateruns', undefined, 'receipts-2')).toBe(true);
  });

  it('is kept as an attempt if the run stays', async () => {
    const { viewpoint, client } = await start();
    client.meddle = (call, pass) =>
      call.method === 'DELETE' ? Promise.reject(new KubeError('refused', 'No', 403)) : pass();
    await expect(discard(viewpoint, 'receipts-2')).rejects.toMatchObject({ status: 403 });
    const { deeds, onHub } = await getHistoryEntry(viewpoint, ref('receipts-2'));
    expect([deeds.at(-1).action, onHub]).toEqual(['discard-attempt', true]);
  });

  it('by two people at once leaves one record, in which one of them deleted it', async () => {
    const { viewpoint, viewerWho, store } = await start();
    const both = await Promise.allSettled([viewpoint, viewerWho(() => true)].map((as) => discard(as, 'receipts-2')));
    const winners = ['sample-ana', 'sample-2'].filter((_, index) => both[index].status === 'fulfilled');
    const { deeds } = await getHistoryEntry(viewpoint, ref('receipts-2'));
    expect(deeds.filter(({ action }) => action === 'discard').map(({ by }) => by)).toEqual(winners);
    expect([winners.length, store.list('rolloutrecords').length]).toEqual([1, 1]);
  });

  it('needs none where the dashboard may not write one, or is told not to, and says so beforehand', async () => {
    const [off, unentitled] = [await start({ records: 'off' }), await start()];
    const viewers = [off.viewpoint, unentitled.viewerWho(({ resource }) => resource !== 'rolloutrecords')];
    for (const viewpoint of viewers) {
      expect((await getRun(viewpoint, ref('receipts-2'))).record).toBe('none');
      expect(await discard(viewpoint, 'receipts-2')).toMatchObject({ changed: true });
    }
    expect([off, unentitled].flatMap(({ store }) => store.list('rolloutrecords'))).toEqual([]);
  });

  it('fails with --records on, on a hub without the CRD', async () => {
    const { viewpoint } = await hubAt('after-a-rollback', { settings: { records: 'on' } });
    await expect(discard(viewpoint, 'receipts-2')).rejects.toThrow(/was not discarded.*This hub has no records/);
  });

  it('does not write over a record of a later format', async () => {
    const { uid } = recorded('after-a-rollback').find(({ metadata }) => metadata.name === 'receipts-2').metadata;
    const later = { metadata: { name: uid }, spec: { format: 2 } };
    const { viewpoint, store } = await hubAt('after-a-rollback', { records: [later] });
    await expect(discard(viewpoint, 'receipts-2')).rejects.toThrow('a format that this release cannot read');
    expect(store.list('rolloutrecords')).toMatchObject([later]);
    expect((await list(viewpoint)).notices).toEqual([expect.stringContaining('cannot read')]);
  });
});

describe('once runs are discarded', () => {
  async function restoredAndDiscarded() {
    const world = await halfDoneRollout({ records: [] });
    const { viewpoint, run, succeeds } = world;
    await restore(viewpoint, ref('web-2'), { uid: run('web-2').metadata.uid, comment: 'Errors are up', version: null });
    await succeeds('web-2-restore');
    await expect.poll(async () => (await getRun(viewpoint, ref('web-2-restore'))).phase).toBe('succeeded');
    for (const name of ['web-2-restore', 'web-2', 'web-1']) await discard(viewpoint, name);
    return world;
  }

  it('a version stays withdrawn, for pages and commands, until a run takes it through', async () => {
    const { viewpoint, unwatched, addRun, succeeds, client } = await restoredAndDiscarded();
    const blocker = { severity: 'blocker', message: expect.stringMatching(/sample-ana rolled it back.*Errors are up/) };
    async function ofCommand() {
      const command = await unwatched();
      await focusOn(command, { placement: ref('web'), strategy: 'open', run: null });
      return withdrawal(command, 'web', '1');
    }
    expect([await withdrawal(viewpoint, 'web', '1'), await ofCommand()]).toMatchObject([blocker, blocker]);
    expect(await withdrawal(viewpoint, 'web', '0')).toBeUndefined();

    client.meddle = (call, pass) => (isOfRecords(call) ? Promise.reject(new KubeError('refused', 'No', 403)) : pass());
    expect((await ofCommand()).reason).toMatch(
      /discarded are not taken into account. You lack `list` on `rolloutrecords/,
    );
    client.meddle = (_, pass) => pass();

    // The hub's times have whole seconds.
    await sleep(1000);
    await addRun('web-3', 'open', '1');
    await succeeds('web-3');
    await expect.poll(async () => (await getRun(viewpoint, ref('web-3'))).phase).toBe('succeeded');
    await discard(viewpoint, 'web-3');
    expect(await withdrawal(viewpoint, 'web', '1')).toBeUndefined();
  });

  it('the last good version is known, although no cluster has it any more', async () => {
    const { viewpoint, run, addRun, succeeds, versions } = await halfDoneRollout({ records: [] });
    await setRunState(viewpoint, ref('web-2'), 'stop', { uid: run('web-2').metadata.uid, comment: '' });
    await addRun('web-3', 'open', '1');
    await succeeds('web-3');
    await discard(viewpoint, 'web-1');
    expect(await getRollback(viewpoint, ref('web-3'))).toMatchObject({
      version: '0',
      reason: expect.stringContaining('web-1'),
    });
    await restore(viewpoint, ref('web-3'), { uid: run('web-3').metadata.uid, comment: 'Why', version: null });
    await expect.poll(versions).toBe('000');
  });

  it.each([['receipts-2'], ['receipts-3'], ['receipts-2', 'receipts-3']])(
    'a rollback with kubectl is still a warning, without %s %s',
    async (...names) => {
      const { viewpoint } = await hubAt('after-a-rollback', { records: [] });
      const before = await withdrawal(viewpoint, 'receipts', '1');
      for (const name of names) await discard(viewpoint, name);
      expect(before.severity).toBe('warning');
      expect(await withdrawal(viewpoint, 'receipts', '1')).toEqual(before);
    },
  );

  it('the guard still knows a run that only repeats a version', async () => {
    const { viewpoint, addRun, succeeds, index } = await halfDoneRollout({ records: [] });
    const barOf = async (name) => (
      await expect.poll(() => index.runs.get(ref(name))?.result).toBeTruthy(),
      barToRestore(viewpoint.afresh(), index.runs.get(ref(name)))
    );
    await addRun('web-3', 'open', '1');
    await succeeds('web-3');
    expect(await barOf('web-3')).toBeNull();
    await discard(viewpoint, 'web-3');
    await sleep(1000);
    await addRun('web-4', 'open', '1');
    expect(await barOf('web-4')).toBe('an earlier run rolled out the same version with success');
  });

  it('a placement that is made again inherits nothing', async () => {
    const { viewpoint, store } = await restoredAndDiscarded();
    const creationTimestamp = new Date().toISOString().replace(/\.\d+/, '');
    for (const { metadata, ...rest } of store.list('clusterresourcesnapshots'))
      store.load('clusterresourcesnapshots', { ...rest, metadata: { ...metadata, uid: '', creationTimestamp } });
    expect(await withdrawal(viewpoint.afresh(), 'web', '1')).toBeUndefined();
  });
});

describe('without the CRD', () => {
  it('the history has the runs that are there, and says what is missing', async () => {
    const { viewpoint } = await hubAt('after-a-rollback');
    const { items, notices } = await list(viewpoint);
    expect(items.map(({ name, outcome, recorded: isKept }) => [name, outcome, isKept])).toEqual([
      ['receipts-3', 'succeeded', false],
      ['receipts-2', 'rolled-back', false],
      ['receipts-1', 'succeeded', false],
    ]);
    expect(notices).toEqual([expect.stringMatching(/still on the hub.*`fleet-rollouts crds`/)]);
    await discard(viewpoint, 'receipts-1');
    expect((await list(viewpoint)).total).toBe(2);
  });

  it('whoever may not list requests neither sees nor finds what is in them', async () => {
    const { viewpoint, viewerWho } = await hubAt('second-version-at-gate');
    const q = 'Checked the dashboards';
    expect((await list(viewpoint, { q })).total).toBeGreaterThan(0);
    const blind = viewerWho(({ resource }) => !resource.endsWith('approvalrequests'));
    const { entries, rowOf, notices } = await wholeSelection(blind, {});
    expect(entries.length).toBeGreaterThan(0);
    expect([(await list(blind, { q })).total, JSON.stringify(entries.map(rowOf)).includes(q)]).toEqual([0, false]);
    expect(notices.at(-1)).toMatch(/^Who approved is not shown/);
  });
});
