import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { SIMULATE } from '@/demo/controller/objects';
import { addOverride } from '@/demo/fleet/builder';
import { overrideOf, replace, rule, WEB } from '@/demo/fleet/overrides';
import { BAD, ERRORS, GOOD, replyOf } from '@/fixtures/checks';
import { viewOfDownload } from '@/fixtures/hub';
import { downloaded } from '@/fixtures/masks';
import { halfDoneRollout } from '@/fixtures/simulated-hub';
import { approve } from '@/lib/hub/actions/approve';
import { makeMove } from '@/lib/hub/actions/guard';
import { setRunState } from '@/lib/hub/actions/run-state';
import { getChecks } from '@/lib/hub/queries/checks';
import { getFindings } from '@/lib/hub/queries/evidence';
import { Viewpoint } from '@/lib/hub/viewpoint';
import { KubeError } from '@/lib/kube/errors';
import { Guard } from './guard';
import { Lookout } from './lookout';

const RUN = { namespace: null, name: 'web-2' };
const BAD_CANARY = { a: BAD, b: GOOD, c: GOOD };
const ALL_GOOD = { a: GOOD, b: GOOD, c: GOOD };

/** Run web-2 has had a and b for five minutes. */
async function guarded(spec, data = BAD_CANARY, more = {}) {
  const query = async (_, rangeNow) => ({ range: rangeNow(), series: replyOf(data, rangeNow()) });
  const sources = [{ name: 'central', clusterLabel: 'cluster', clusterNameFrom: null, query }, ...(more.sources ?? [])];
  const world = await halfDoneRollout({ ...more, sources, policies: { team: { checks: [ERRORS], ...spec } } });
  const { hub } = world.viewpoint;
  function lead() {
    const leadership = Object.assign(new EventEmitter(), { isLeader: true, mayAct: true, problem: null });
    const lookout = new Lookout(hub);
    new Guard(hub, leadership, lookout);
    onTestFinished(lookout.start());
    return leadership;
  }
  const spell = () => world.index.runs.get(RUN).spell;
  return {
    ...{ ...world, lead, spell },
    settled: () => world.until(() => spell()?.restoring === false && spell()),
    deeds: () => world.index.runs.get(RUN).history.entries.map(({ action, by }) => `${action} ${by}`),
    guard: async () => (await getChecks(world.viewpoint, RUN, {})).guard,
  };
}

const scale = (hub, labels) =>
  addOverride(hub, { name: 'size', namespace: 'web' }, overrideOf(WEB, rule(labels, replace('/spec/replicas', 9))));

it('two who both think that they lead stop once and restore once, and the run says so', async () => {
  const { lead, settled, succeeds, versions, runs, deeds, guard, index } = await guarded({ whenUnhealthy: 'Restore' });
  lead();
  lead();
  await settled();
  await succeeds('web-2-restore');
  expect([versions(), runs(), deeds()]).toEqual(['000', ['web-2 Stop', 'web-2-restore Run'], ['stop fleet-rollouts']]);
  const evidence = 'The check errors was above 0.5 for at least 2 min on a (2).';
  expect(index.runs.get({ ...RUN, name: 'web-2-restore' }).rollback).toMatchObject({
    by: 'fleet-rollouts',
    comment: `Policy team: ${evidence}`,
  });
  expect((await guard()).did).toMatchObject({
    summary: 'The guard stopped the run and restored the last good version.',
    evidence,
    restore: 'web-2-restore',
  });
});

it.each([
  ['that would also change c', ({ hub }) => scale(hub, { ring: 'two' })],
  ['that would bring the new override size-0', ({ hub }) => scale(hub, { ring: 'one' })],
  [
    'no older version is known to be good',
    async ({ hub, run, until, index }) => {
      await hub.delete('StagedUpdateRun', run('web-1').metadata);
      await hub.patch(
        'ResourcePlacement',
        { name: 'web' },
        { metadata: { annotations: { [SIMULATE.crashes]: '1.0.0' } } },
      );
      await until(
        () => hub.get('ResourceBinding', { name: 'web-c' }).status.failedPlacements && index.runs.all().length === 1,
      );
    },
  ],
  [
    'that would stop web-3, which is under way',
    async ({ hub, addRun, until, index }) => {
      await hub.patch(
        'StagedUpdateStrategy',
        { name: 'open' },
        { spec: { stages: [{ name: 'all', labelSelector: {}, beforeStageTasks: [{ type: 'Approval' }] }] } },
      );
      await addRun('web-3', 'open', '1');
      await until(() => index.runs.get({ ...RUN, name: 'web-3' })?.initialized);
    },
  ],
])('only stops, because %s', async (note, prepare) => {
  const world = await guarded({ whenUnhealthy: 'Restore' });
  await prepare(world);
  world.lead();
  expect(await world.settled()).toMatchObject({ stopped: true, restore: null, note });
  expect([world.versions(), world.runs().filter((run) => run.includes('restore'))]).toEqual(['110', []]);
});

it('discards its restore if the hub gives that an override which could not be foreseen', async () => {
  const { lead, settled, hub, client, versions, runs, strategies } = await guarded({ whenUnhealthy: 'Restore' });
  client.meddle = async (call, pass) => {
    if (call.method === 'POST' && call.path.endsWith('strategies') && !call.query?.dryRun)
      await scale(hub, { ring: 'one' });
    return pass();
  };
  lead();
  expect((await settled()).note).toContain('new override');
  expect([versions(), runs(), strategies()]).toEqual(['110', ['web-2 Stop'], []]);
});

it('does not restore a run that a person resumes in that very moment', async () => {
  const { lead, settled, client, viewpoint, run, versions, runs, deeds } = await guarded({ whenUnhealthy: 'Restore' });
  client.meddle = async (call, pass) => {
    if (call.method === 'POST' && call.path.endsWith('strategies') && !call.query?.dryRun)
      await setRunState(viewpoint, RUN, 'start', { uid: run('web-2').metadata.uid, comment: 'Known' });
    return pass();
  };
  lead();
  expect((await settled()).note).toBe('someone resumed the run');
  expect([versions(), runs(), deeds()]).toEqual(['110', ['web-2 Run'], ['stop fleet-rollouts', 'resume sample-ana']]);
});

it.each(['POST', 'start'])('completes a restore whose leader was lost at its %s', async (step) => {
  const { lead, settled, client, until, succeeds, versions, runs } = await guarded({ whenUnhealthy: 'Restore' });
  const first = lead();
  client.meddle = async (call, pass) => {
    const isLast =
      step === 'POST' ? call.method === 'POST' && /runs$/.test(call.path) : call.body?.spec?.state === 'Run';
    if (!first.mayAct || !isLast || call.query?.dryRun) return pass();
    await pass();
    Object.assign(first, { mayAct: false, isLeader: false });
    return new Promise(() => undefined);
  };
  await until(() => !first.mayAct);
  lead();
  expect(await settled()).toMatchObject({ restore: 'web-2-restore', note: null });
  await succeeds('web-2-restore');
  expect([versions(), runs()]).toEqual(['000', ['web-2 Stop', 'web-2-restore Run']]);
});

it('stops although another source hangs', async () => {
  const sources = [{ name: 'slow', clusterNameFrom: null, query: () => new Promise(() => undefined) }];
  const checks = [{ ...ERRORS, name: 'slow', source: 'slow' }, ERRORS];
  const { lead, settled, viewpoint } = await guarded({ whenUnhealthy: 'Stop', checks }, BAD_CANARY, { sources });
  lead();
  expect((await settled()).stopped).toBe(true);
  expect((await getChecks(viewpoint, RUN, {})).items.map(({ summary }) => summary)).toEqual([
    expect.stringContaining('has yet to answer'),
    expect.stringContaining('above 0.5'),
  ]);
});

it('says on the run that the hub refuses its stop', async () => {
  const { lead, client, until, guard, runs } = await guarded({ whenUnhealthy: 'Stop' });
  client.meddle = (call, pass) =>
    call.method === 'PATCH' ? Promise.reject(new KubeError('refused', 'a webhook says no', 403)) : pass();
  lead();
  expect(await until(async () => (await guard()).problem)).toContain('a webhook says no');
  expect(runs()).toEqual(['web-2 Run']);
});

it('leaves its record in a download, whose checks `view` lists as not made', async () => {
  const { lead, settled, viewpoint } = await guarded({ whenUnhealthy: 'Stop' });
  lead();
  await settled();
  const saved = (await viewOfDownload(await downloaded(viewpoint, RUN))).viewpoint;
  expect((await getFindings(saved, RUN)).unchecked).toContainEqual({
    code: 'check-failing',
    reason: expect.stringContaining('holds no metrics'),
  });
  expect((await getChecks(saved, RUN, {})).guard.did.summary).toBe('The guard stopped the run.');
});

it('approves with its evidence in the record', async () => {
  const { lead, succeeds, index } = await guarded({ approveAfter: '1m' }, ALL_GOOD);
  lead();
  await succeeds('web-2');
  expect(index.approvals.all()[0].record).toMatchObject({
    ...{ by: 'fleet-rollouts', overrode: [] },
    comment: 'Policy team: the check errors has been healthy for at least 1 min on 2 updated clusters.',
  });
});

it.each([
  [
    'unhealthy',
    async ({ hub, until, index }) => {
      await hub.patch(
        'ResourcePlacement',
        { name: 'web' },
        { metadata: { annotations: { [SIMULATE.unhealthyOn]: 'c' } } },
      );
      const workloads = [{ namespace: 'web', name: 'web', kind: 'Deployment', healthyReplicas: 2 }];
      await hub.create('StagedWorkloadTracker', { metadata: { name: 'web-2' }, workloads });
      await until(() => index.reports.all()[0]?.collectedAt);
    },
  ],
  [
    'unchecked',
    ({ client }) => {
      client.meddle = (call, pass) =>
        /policysnapshots/.test(call.path) ? Promise.reject(new KubeError('network', 'gone')) : pass();
    },
  ],
])('does not approve with the objection %s', async (code, prepare) => {
  const world = await guarded({ approveAfter: '1m' }, ALL_GOOD);
  await prepare(world);
  world.lead();
  await sleep(2500);
  expect([world.index.approvals.all()[0].record, world.audit, String((await world.guard()).will)]).toEqual([
    null,
    [],
    expect.stringContaining(`\`${code}\``),
  ]);
});

it.each([
  ['a gate that needs a consent', { approval: {} }, {}, 'leaves it to people'],
  ['a gate in a freeze', {}, { close: { reason: 'Year-end close' } }, 'during a freeze'],
])('does not approve %s, says so, and is refused if it tries', async (_, spec, freezes, said) => {
  const { guard, viewpoint, index, store } = await guarded({ approveAfter: '1m', ...spec }, ALL_GOOD, { freezes });
  viewpoint.hub.whyUnguarded = () => null;
  expect((await guard()).will.flat().join('')).toContain(said);
  const [dashboard, request] = [Viewpoint.ofDashboard(viewpoint.hub), index.approvals.all()[0]];
  await makeMove(dashboard, index.runs.get(RUN), { type: 'approve', approval: request });
  await expect(approve(dashboard, request, { uid: request.uid, comment: '' }, () => [])).rejects.toMatchObject({
    status: 409,
  });
  expect(store.list('clusterapprovalrequests')[0].status).toBeUndefined();
});
