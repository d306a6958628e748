import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { install, NAMESPACE, PROXY_SECRET } from '@/e2e/support/chart';
import { ends, launch, runsOf, test } from '@/e2e/support/commands';
import { apiAt } from '@/e2e/support/dashboard';
import { faults, startFaultProxy } from '@/e2e/support/fault-proxy';
import { expect } from '@/e2e/support/fixtures';
import { temporaryFolder } from '@/e2e/support/processes';
import { bind } from '@/e2e/support/rbac';
import { addHalfDone, succeeds } from '@/e2e/support/scenario';

const NOW = ['--now', '--comment', 'Errors are up'];
const GROUP = 'placement.kubernetes-fleet.io';

async function expectRestored(world, bad) {
  await succeeds(bad.restore);
  await expect.poll(bad.strategies).toEqual([]);
  const runs = runsOf(world, bad.scenario.name).sort().slice(1);
  expect([bad.versions(), runs]).toEqual(['000', [`${bad.name} Stop`, `${bad.restore.name} Run`]]);
}

// In the order in which a restore makes them.
const WRITES = {
  'the stop': ['PATCH', /-2$/],
  'the strategy': ['POST', /strategies$/],
  'the run': ['POST', /updateruns$/],
  'the start': ['PATCH', /-restore$/],
  "the strategy's deletion": ['DELETE', /strategies/],
};
const isWrite = ([method, path], call) => call.method === method && path.test(call.url.pathname) && !call.url.search;

/** Kills the command once the API server has made that write, and before it hears so. */
async function crashAfter(write, proxy, bad) {
  const command = launch(proxy.kubeconfig, 'rollback', bad.name, ...NOW);
  const kill = async ({ forward }) => ((await forward()).resume(), command.stop('SIGKILL'));
  proxy.choose = (call) => (isWrite(write, call) ? kill : undefined);
  expect((await command.ended).exit).toBeNull();
}

for (const [step, write] of Object.entries(WRITES)) {
  test(`after a crash at ${step}, repeating the restore completes it`, async ({ world, cli, keep }) => {
    const bad = await addHalfDone(world.hub);
    await crashAfter(write, keep(await startFaultProxy(world.plane)), bad);
    expect(await cli('rollback', bad.name, ...NOW)).toEqual(ends(0, `${bad.restore.name}\n$`));
    await expectRestored(world, bad);
  });
}

test('makes each write once although every reply is lost', async ({ world, keep }) => {
  const [bad, proxy] = [await addHalfDone(world.hub), keep(await startFaultProxy(world.plane))];
  const ahead = new Set(Object.values(WRITES));
  proxy.choose = (call) =>
    ahead.delete([...ahead].find((write) => isWrite(write, call))) ? faults.loseReply : undefined;
  expect(await launch(proxy.kubeconfig, 'rollback', bad.name, ...NOW).ended).toEqual(
    ends(0, /is restoring version 0 on 2 clusters/),
  );
  await expectRestored(world, bad);
  expect([ahead.size, bad.restore.history().map(({ action }) => action)]).toEqual([0, ['create', 'start']]);
});

test('a server sweeps the strategy of a restore that nobody repeats, after five minutes', async ({
  world,
  keep,
  dashboard,
}) => {
  const bad = await addHalfDone(world.hub);
  await crashAfter(WRITES['the strategy'], keep(await startFaultProxy(world.plane)), bad);
  const shift = join(temporaryFolder(), 'shift');
  writeFileSync(shift, '0');
  const { env } = await install(
    world,
    'sweeping',
    { auth: { mode: 'proxy', existingSecret: 'sign-in' } },
    { 'proxy-secret': PROXY_SECRET },
  );
  await dashboard(['serve'], {
    ...env,
    CLOCK_SHIFT: shift,
    NODE_OPTIONS: `--import=${resolve('e2e/support/shifted-clock.mjs')}`,
  });
  expect(bad.strategies()).toHaveLength(1);
  expect((await world.api(`/api/strategies?q=${bad.scenario.name}`)).body.total).toBe(1);
  writeFileSync(shift, '300000');
  await expect.poll(bad.strategies).toEqual([]);
  expect(world.hub.get('StagedUpdateStrategy', { name: bad.scenario.name })).toBeDefined();
});

test('a page and two commands at once get one rollback', async ({ world, cli, keep }) => {
  const [bad, proxy] = [await addHalfDone(world.hub), keep(await startFaultProxy(world.plane))];
  // Both commands have planned, and are about to write, when the page begins.
  let [waiting, letGo] = [0, undefined];
  const together = new Promise((resolve) => (letGo = resolve));
  proxy.choose = (call) =>
    isWrite(WRITES['the stop'], call) ? ({ pass }) => (waiting++, together.then(pass)) : undefined;
  const commands = [1, 2].map(() => launch(proxy.kubeconfig, 'rollback', bad.name, ...NOW, '-o', 'json').ended);
  await expect.poll(() => waiting).toBe(2);
  letGo();
  const { body } = await world.api(`/api${bad.path}/restore`, { uid: bad.uid, comment: 'Me too' });
  const replies = [body, ...(await Promise.all(commands)).map(({ output }) => JSON.parse(output))];
  expect(replies.map(({ outcome }) => outcome).sort()).toEqual(['started', 'started-before', 'started-before']);
  await expectRestored(world, bad);
  expect(await cli('rollback', bad.name)).toEqual(ends(0, /has rolled .* back to version 0 already/));
});

test('is no way round the gates, and needs a reason', async ({ world, cli }) => {
  const bad = await addHalfDone(world.hub);
  const refusal = async (body) =>
    (await world.api(`/api${bad.path}/restore`, { uid: bad.uid, comment: 'Why', ...body })).body.error.code;
  expect([await refusal({ version: '1' }), await refusal({ comment: ' ' }), await refusal({ strategy: 'x' })]).toEqual([
    'version-not-older',
    'bad-input',
    'bad-input',
  ]);
  expect(await cli('rollback', bad.name, '--now')).toEqual(ends(2, /needs --comment/));
  expect(await cli('rollback', `${bad.scenario.name}-1`, ...NOW, '--version', '2.0.0')).toEqual(
    ends(1, /Version 1 is not older/),
  );
  expect(await cli('rollback', bad.name, '--now', '--dry-run')).toEqual(
    ends(0, /would restore 1\.0\.0 \(version 0\) on staging-1 and staging-2/),
  );
  expect([bad.versions(), bad.object().spec.state]).toEqual(['011', 'Run']);
});

test.describe('rights', () => {
  const REAL = [
    ['patch', 'stagedupdateruns'],
    ['create', 'stagedupdateruns'],
    ['create', 'stagedupdatestrategies'],
    ['delete', 'stagedupdatestrategies'],
  ];
  const values = (mode) => ({ auth: { mode: 'proxy', existingSecret: 'sign-in' }, access: { mode } });

  async function serve(world, dashboard, mode) {
    const { name: roles, env } = await install(world, `restore-${mode}`, values(mode), {
      'proxy-secret': PROXY_SECRET,
    });
    const server = await dashboard(['serve'], env);
    /** A person of the team in `payments`, with one of the chart's roles and some further rights. */
    async function person(name, role, rights = []) {
      const user = { kind: 'User', name };
      await bind(world.plane, `${roles}-${role}`, user, 'payments');
      const rules = rights.map(([verb, resource]) => ({ apiGroups: [GROUP], resources: [resource], verbs: [verb] }));
      await world.plane.apply({
        apiVersion: 'rbac.authorization.k8s.io/v1',
        kind: 'ClusterRole',
        metadata: { name },
        rules,
      });
      await bind(world.plane, name, user, 'payments');
      const api = apiAt(server.url, { 'x-forwarded-user': name, 'x-proxy-secret': PROXY_SECRET });
      return (bad, more) => api(`/api${bad.path}/restore`, { uid: bad.uid, comment: 'Errors are up', ...more });
    }
    return { server, person };
  }

  test('the verb `restore` is enough in the pages, and so are the real rights, but only all of them', async ({
    world,
    dashboard,
  }) => {
    const { server, person } = await serve(world, dashboard, 'review');
    const bad = await addHalfDone(world.hub, { namespace: 'payments' });
    for (const [index, lacking] of REAL.entries()) {
      const restore = await person(
        `sample-lacks-${index}`,
        'viewer',
        REAL.filter((right) => right !== lacking),
      );
      expect((await restore(bad, { dryRun: true })).body.denial).toContain('You lack `restore`');
      expect((await restore(bad)).status, String(lacking)).toBe(403);
    }
    expect(bad.object().spec.state).toBe('Run');

    const byVerb = await (await person('sample-verb', 'viewer', [['restore', 'stagedupdateruns']]))(bad);
    await expectRestored(world, bad);
    expect(byVerb.body.versionLabel).toBeNull();
    expect(bad.restore.history().map(({ by }) => by)).toEqual(['sample-verb', 'sample-verb']);
    expect(server.output()).toMatch(/"action":"restore","outcome":"done","user":"sample-verb"/);

    for (const [name, role, rights] of [
      ['sample-real', 'viewer', REAL],
      ['sample-operator', 'operator'],
    ]) {
      const next = await addHalfDone(world.hub, { namespace: 'payments' });
      await (
        await person(name, role, rights)
      )(next);
      await expectRestored(world, next);
    }
  });

  test('a dashboard that impersonates needs the real rights, which `restorer` has', async ({ world, dashboard }) => {
    const { person } = await serve(world, dashboard, 'impersonate');
    const bad = await addHalfDone(world.hub, { namespace: 'payments' });
    expect((await (await person('sample-only-verb', 'operator'))(bad)).body.error.message).toContain(
      'You lack `create` on `stagedupdatestrategies',
    );
    await (
      await person('sample-restorer', 'restorer')
    )(bad);
    await expectRestored(world, bad);
  });

  test("so does the command, which then leaves the pages' Events", async ({ world }) => {
    const { plane } = world;
    const { name: roles } = await install(world, 'handler', {});
    await plane.kubectl('create', 'serviceaccount', 'handler', '-n', NAMESPACE);
    const account = { kind: 'ServiceAccount', name: 'handler', namespace: NAMESPACE };
    const kubeconfig = plane.kubeconfigFor(
      { token: await plane.tokenOf(NAMESPACE, 'handler') },
      { namespace: 'payments' },
    );
    const bad = await addHalfDone(world.hub, { namespace: 'payments' });
    const command = (...args) => launch(kubeconfig, ...args).ended;
    const run = `payments/${bad.name}`;
    for (const args of [
      ['approve', run],
      ['stop', run],
      ['resume', run],
      ['rollback', run],
      ['rollback', run, ...NOW],
      ['list'],
    ])
      expect(await command(...args)).toEqual(ends(2, /You (lack `get`|may not list)/));

    await bind(plane, `${roles}-viewer`, account, 'payments');
    for (const args of [
      ['approve', run],
      ['stop', run],
      ['resume', run],
      ['rollback', run],
    ])
      expect(await command(...args)).toEqual(ends(2, /You lack `(patch|create)`/));
    const { output } = await command('list');
    expect([output.includes(run), /checkout|billing/.test(output)]).toEqual([true, false]);

    await bind(plane, `${roles}-operator`, account, 'payments');
    expect(await command('rollback', run, ...NOW)).toEqual(ends(2, /^You lack `create` on `stagedupdatestrategies/));
    expect(bad.object().spec.state).toBe('Run');
    await bind(plane, `${roles}-restorer`, account, 'payments');
    expect((await command('rollback', run, ...NOW)).exit).toBe(0);
    const events = JSON.parse(await plane.kubectl('get', 'events', '-n', 'payments', '-o', 'json')).items;
    const reasons = events
      .filter(({ involvedObject }) => involvedObject.name.startsWith(bad.name))
      .map(({ reason }) => reason);
    expect(reasons.sort()).toEqual(['Created', 'Restored', 'Started', 'Stopped']);
    await expectRestored(world, bad);
  });
});

test("a dry run reports an admission policy's refusal, and a restore then stops nothing", async ({ world, cli }) => {
  const bad = await addHalfDone(world.hub);
  const { name } = bad.scenario;
  const forbid = (expression) => {
    const resourceRules = [
      { apiGroups: [GROUP], apiVersions: ['*'], operations: ['CREATE'], resources: ['clusterstagedupdateruns'] },
    ];
    const validations = [
      { expression: `object.spec.placementName != '${name}' || ${expression}`, message: `Frozen unless ${expression}` },
    ];
    const object = (kind, spec) => ({ apiVersion: 'admissionregistration.k8s.io/v1', kind, metadata: { name }, spec });
    const items = [
      object('ValidatingAdmissionPolicy', { matchConstraints: { resourceRules }, validations }),
      object('ValidatingAdmissionPolicyBinding', { policyName: name, validationActions: ['Deny'] }),
    ];
    return world.plane.apply({ apiVersion: 'v1', kind: 'List', items });
  };
  const release = () => cli('release', name, '--strategy', name, '--dry-run');

  await forbid("object.spec.state != 'Run'");
  await expect.poll(release).toEqual(ends(1, /blocker hub-refuses: .*Frozen unless object/));
  await forbid('false');
  await expect.poll(release).toEqual(ends(1, /Frozen unless false/));
  const { status, body } = await world.api('/api/runs', {
    placement: name,
    strategy: name,
    version: '0',
    dryRun: true,
  });
  expect([status, body.findings[0].code]).toEqual([200, 'hub-refuses']);
  expect(await cli('rollback', bad.name, '--now', '--dry-run')).toEqual(ends(1, /Frozen unless false/));
  expect(await cli('rollback', bad.name, ...NOW)).toEqual(ends(2, /Frozen unless false/));
  expect([bad.object().spec.state, bad.strategies()]).toEqual(['Run', []]);
});
