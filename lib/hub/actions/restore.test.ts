import { describe, expect, it } from 'vitest';
import { addOverride } from '@/demo/fleet/builder';
import { overrideOf, replace, rule, WEB } from '@/demo/fleet/overrides';
import { halfDoneRollout } from '@/fixtures/simulated-hub';
import { listStrategies } from '@/lib/hub/queries/strategies';
import { sweep } from '@/lib/hub/sweeper';
import { KubeError } from '@/lib/kube/errors';
import { createRun } from './create-run';
import { restore } from './restore';

const BAD = { namespace: null, name: 'web-2' };

async function halfDone(options) {
  const world = await halfDoneRollout(options);
  const restoreAs = (viewpoint, more) =>
    restore(viewpoint, BAD, {
      uid: world.run('web-2').metadata.uid,
      comment: 'Errors are up',
      version: null,
      dryRun: false,
      ...more,
    });
  const isWrite = ({ method = 'GET', query, path }) => method !== 'GET' && !query?.dryRun && !path.endsWith('/events');
  /** Before the first write that fits, once. */
  function before(method, path, act) {
    let isDue = true;
    world.client.meddle = async (call, pass) => {
      if (isDue && isWrite(call) && call.method === method && path.test(call.path)) await ((isDue = false), act());
      return pass();
    };
  }
  const stagesOf = (name) =>
    world
      .run(name)
      .status.stagesStatus.map(
        ({ clusters, afterStageTaskStatus }) =>
          clusters.map(({ clusterName }) => clusterName).join('') + (afterStageTaskStatus ? ', approval' : ''),
      );
  return { ...world, restoreAs, restoreNow: (more) => restoreAs(world.viewpoint, more), isWrite, before, stagesOf };
}

const scale = (hub, labels) =>
  addOverride(hub, { name: 'size', namespace: 'web' }, overrideOf(WEB, rule(labels, replace('/spec/replicas', 9))));

it('stops the run, restores its clusters at once, leaves no strategy, and records it all', async () => {
  const { restoreNow, succeeds, versions, runs, strategies, stagesOf, run, audit } = await halfDone();
  expect(await restoreNow()).toMatchObject({
    outcome: 'started',
    version: '0',
    restores: ['a', 'b'],
    stops: ['web-2'],
    behindApproval: { changes: [], removes: [] },
  });
  await succeeds('web-2-restore');
  expect([versions(), runs(), strategies(), stagesOf('web-2-restore')]).toEqual([
    '000',
    ['web-2 Stop', 'web-2-restore Run'],
    [],
    ['ab', 'c'],
  ]);
  expect(JSON.parse(run('web-2-restore').metadata.annotations['fleet-rollouts/rollback'])).toMatchObject({
    version: 1,
    kind: 'restore',
    of: { name: 'web-2', version: '1' },
    by: 'sample-ana',
    comment: 'Errors are up',
  });
  expect(audit.map(({ action, outcome }) => `${action} ${outcome}`)).toEqual([
    'stop done',
    'create done',
    'start done',
    'restore done',
  ]);
  expect(await restoreNow()).toMatchObject({
    outcome: 'started-before',
    changed: false,
    message: expect.stringMatching(/comment was not recorded/),
  });
});

it('writes nothing in a dry run, and says there why it would be refused', async () => {
  const { restoreNow, client, isWrite } = await halfDone();
  client.meddle = (call, pass) => (expect(isWrite(call)).toBe(false), pass());
  expect(await restoreNow({ dryRun: true })).toMatchObject({
    outcome: 'previewed',
    version: '0',
    versionLabel: '1.0.0',
    stops: ['web-2'],
    obstacle: null,
    denial: null,
  });
  expect((await restoreNow({ dryRun: true, version: '1' })).obstacle.code).toBe('version-not-older');
  await expect(restoreNow({ version: '1' })).rejects.toMatchObject({ status: 409, code: 'version-not-older' });
  await expect(restoreNow({ uid: 'another' })).rejects.toMatchObject({ status: 409, code: 'replaced' });
});

it.each(['runs', 'strategies'])('stops nothing if the API server would refuse one of the %s', async (kind) => {
  const { restoreNow, client, runs } = await halfDone();
  client.meddle = (call, pass) =>
    call.method === 'POST' && call.path.endsWith(kind)
      ? Promise.reject(new KubeError('refused', 'not today', 422))
      : pass();
  expect((await restoreNow({ dryRun: true })).obstacle).toEqual({
    code: 'hub-refuses',
    message: 'The hub refused: not today',
  });
  await expect(restoreNow()).rejects.toThrow('not today');
  expect(runs()).toEqual(['web-2 Run']);
});

it('gives many people at once one rollback', async () => {
  const { restoreAs, viewerWho, runs, strategies } = await halfDone();
  const replies = await Promise.all([1, 2, 3, 4].map(() => restoreAs(viewerWho(() => true))));
  expect(replies.map(({ outcome }) => outcome).sort()).toEqual([
    'started',
    'started-before',
    'started-before',
    'started-before',
  ]);
  expect([runs(), strategies()]).toEqual([['web-2 Stop', 'web-2-restore Run'], []]);
});

describe('touches nothing else without an approval', () => {
  it('when an override was edited meanwhile', async () => {
    const { restoreNow, hub, stagesOf } = await halfDone();
    await scale(hub, {});
    const expected = { behindApproval: { changes: ['c'] }, newOverrides: [{ name: 'size-0', clusters: ['a', 'b'] }] };
    expect(await restoreNow({ dryRun: true })).toMatchObject(expected);
    expect(await restoreNow()).toMatchObject({
      ...expected,
      message: expect.stringMatching(/also change c\. That waits for an approval.*never run with/),
    });
    expect(stagesOf('web-2-restore')).toEqual(['ab, approval', 'c']);
  });

  it('when that happens between the plan and the run', async () => {
    const { restoreNow, hub, before, runs, strategies, stagesOf } = await halfDone();
    before('POST', /strategies$/, () => scale(hub, { ring: 'two' }));
    expect(await restoreNow()).toMatchObject({ run: { name: 'web-2-restore-2' }, behindApproval: { changes: ['c'] } });
    expect([runs(), strategies(), stagesOf('web-2-restore-2')]).toEqual([
      ['web-2 Stop', 'web-2-restore-2 Run'],
      [],
      ['ab, approval', 'c'],
    ]);
  });

  it('when the viewer may not read overrides, so that only the initialized run can tell', async () => {
    const { restoreAs, viewerWho, hub, stagesOf } = await halfDone();
    await scale(hub, {});
    const viewer = viewerWho(({ resource }) => !/resource(override)?snapshots/.test(resource));
    expect((await restoreAs(viewer, { dryRun: true })).warnings.join()).toMatch(/overrides could not be checked/);
    const { run, versionLabel, newOverrides } = await restoreAs(viewer);
    expect([stagesOf(run.name), versionLabel, newOverrides.length]).toEqual([['ab, approval', 'c'], null, 1]);
  });

  it('when a cluster would be removed, and no other is left for a second stage', async () => {
    const { restoreNow, hub, stagesOf, until, versions } = await halfDone();
    await hub.patch('ResourceBinding', { name: 'web-c' }, { spec: { state: 'Unscheduled' } });
    expect((await restoreNow()).behindApproval).toEqual({ changes: [], removes: ['c'] });
    await until(() => hub.get('ApprovalRequest', { name: 'web-2-restore-after-restore' }));
    expect([stagesOf('web-2-restore'), versions()]).toEqual([['ab, approval'], '000']);
  });
});

it('takes in a cluster that the bad run reached just before its stop', async () => {
  const { restoreNow, hub, before, stagesOf } = await halfDone();
  before('PATCH', /web-2$/, () =>
    hub.patch('ResourceBinding', { name: 'web-c' }, { spec: { resourceSnapshotName: 'web-1-snapshot' } }),
  );
  const { run, restores } = await restoreNow();
  expect([restores, stagesOf(run.name)]).toEqual([['a', 'b', 'c'], ['abc']]);
});

it('tries again if the hub had not seen the strategy yet', async () => {
  const { restoreNow, hub, before, strategies, runs } = await halfDone();
  before('POST', /runs$/, async () => hub.delete('StagedUpdateStrategy', { name: strategies()[0] }));
  expect((await restoreNow()).outcome).toBe('started');
  expect(runs()).toEqual(['web-2 Stop', 'web-2-restore-2 Run']);
});

it('gives up at once on a run that the hub fails for good', async () => {
  const { restoreAs, viewerWho, hub, runs, strategies } = await halfDone();
  await hub.delete('ResourceSnapshot', { name: 'web-0-snapshot' });
  const blind = viewerWho(({ resource }) => !resource.endsWith('resourcesnapshots'));
  await expect(restoreAs(blind)).rejects.toThrow(
    /was told to stop\. The restore has not begun\. The hub failed run web-2-restore: no resourceSnapshots/,
  );
  expect([runs(), strategies()]).toEqual([['web-2 Stop'], []]);
});

it('names an unfit run that it may not discard, which the next restore then does', async () => {
  const { restoreAs, viewerWho, hub, before, runs } = await halfDone();
  before('POST', /strategies$/, () => scale(hub, { ring: 'two' }));
  const { message } = await restoreAs(
    viewerWho(({ verb, resource }) => !['delete', 'discard'].includes(verb) || resource.endsWith('strategies')),
  );
  expect(message).toContain('web-2-restore turned out unfit, and could not be discarded. Do not start it.');
  await restoreAs(viewerWho(() => true));
  expect(runs()).toEqual(['web-2 Stop', 'web-2-restore-2 Run']);
});

it('says that an override is the fault if it would change nothing, and stops nothing', async () => {
  const pin = async (hub) => {
    const [first] = hub.ownedBy('ResourceSnapshot', { name: 'web' });
    const selectedResources = JSON.parse(JSON.stringify(first.spec.selectedResources).replace('1.0.0', '2.0.0'));
    await hub.patch('ResourceSnapshot', { name: 'web-1-snapshot' }, { spec: { selectedResources } });
    await addOverride(
      hub,
      { name: 'pin', namespace: 'web' },
      overrideOf(WEB, rule({}, replace('/spec/template/spec/containers/0/image', 'registry.example/web:9'))),
    );
  };
  const { restoreNow, runs } = await halfDone({ before: pin });
  await expect(restoreNow()).rejects.toMatchObject({
    code: 'changes-nothing',
    message: expect.stringContaining('because of the override pin.'),
  });
  expect(runs()).toEqual(['web-2 Run']);
});

describe('where the members lack the name label', () => {
  it('goes by another label', async () => {
    const { restoreNow, hub, stagesOf } = await halfDone({ unnamed: true });
    await scale(hub, {});
    expect(stagesOf((await restoreNow()).run.name)).toEqual(['ab, approval', 'c']);
  });

  it('learns that from the hub, for a viewer who may not read them', async () => {
    const { restoreAs, viewerWho, stagesOf } = await halfDone({ unnamed: true });
    const { run } = await restoreAs(viewerWho(({ resource }) => resource !== 'memberclusters'));
    expect(stagesOf(run.name)).toEqual(['abc']);
  });
});

it('stops the bad run again if it was resumed, and restores what it reached since', async () => {
  const { restoreNow, hub, succeeds, runs, versions } = await halfDone();
  await restoreNow();
  await succeeds('web-2-restore');
  await hub.patch('StagedUpdateRun', { name: 'web-2' }, { spec: { state: 'Run' } });
  expect(await restoreNow()).toMatchObject({ outcome: 'started-before', changed: true, stops: ['web-2'] });
  await hub.patch('ResourceBinding', { name: 'web-c' }, { spec: { resourceSnapshotName: 'web-1-snapshot' } });
  expect((await restoreNow()).restores).toEqual(['c']);
  await succeeds('web-2-restore-2');
  expect([versions(), runs().length]).toEqual(['000', 3]);
});

it("never offers a restore's strategy, and sweeps it after five minutes and no sooner", async () => {
  const { restoreNow, before, strategies, index, viewpoint, until } = await halfDone();
  before('POST', /runs$/, () => Promise.reject(new KubeError('refused', 'quota', 403)));
  await expect(restoreNow()).rejects.toThrow(/^Run web-2 was told to stop\. The restore has not begun\./);
  const [strategy] = strategies();
  await until(() => index.strategies.get({ namespace: null, name: strategy }));
  expect((await listStrategies(viewpoint, { limit: 50, offset: 0 })).total).toBe(2);
  await expect(
    createRun(viewpoint, { namespace: null, placement: 'web', strategy, version: '1', comment: '' }),
  ).rejects.toThrow('belongs to a restore');

  const left = [];
  for (const minutes of [4.9, 5.1]) {
    index.frozenAt = Date.now() + minutes * 60_000;
    await sweep(viewpoint.hub);
    left.push(strategies().length);
  }
  expect(left).toEqual([1, 0]);
  expect(index.strategies.get({ namespace: null, name: 'gated' })).toBeDefined();
});
