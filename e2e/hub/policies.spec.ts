import { readFileSync } from 'node:fs';
import { helm, install, NAMESPACE, render } from '@/e2e/support/chart';
import { ends, launch } from '@/e2e/support/commands';
import { expect, test } from '@/e2e/support/fixtures';
import { startPolicyHub } from '@/e2e/support/policy-hub';
import { COMMAND, mustRun } from '@/e2e/support/processes';
import { bind } from '@/e2e/support/rbac';
import { addHalfDone } from '@/e2e/support/scenario';
import { tool } from '@/e2e/support/tools.mjs';

let world;
test.beforeAll(async () => {
  test.setTimeout(180_000);
  world = await startPolicyHub();
});
test.afterAll(() => world.stop());

test('the API server refuses what it can of a policy, and fills in the defaults', async ({ dashboard }) => {
  const bare = { name: 'a', source: 's', query: 'up', max: 1 };
  const refusals = [
    [{ checks: [{ ...bare, for: '2 minutes' }] }, 'spec.checks[0].for'],
    [{ checks: [{ ...bare, for: '2h' }] }, 'at most 1h'],
    [{ checks: [{ ...bare, max: undefined }] }, 'needs min, max or both'],
    [{ checks: [{ ...bare, min: 1.5 }] }, 'min that is above its max'],
    [{ checks: [bare, bare] }, /duplicate/i],
    [{ approveAfter: '-5m' }, 'spec.approveAfter'],
    [{ whenUnhealthy: 'Rollback' }, 'spec.whenUnhealthy'],
    [{ placements: [] }, 'spec.placements'],
    [{ placements: ['*'] }, 'spec.placements[0]'],
    [{ whenUnhealty: 'Stop' }, 'whenUnhealty'],
  ];
  for (const [spec, fault] of refusals) await expect(world.addPolicies({ bad: spec })).rejects.toThrow(fault);
  await world.addPolicies({ sound: { placements: ['_/*', 'a.b'], checks: [{ ...bare, min: 0.5 }] } });
  const { spec } = JSON.parse(await world.plane.kubectl('get', 'rolloutpolicy', 'sound', '-o', 'json'));
  expect(spec).toMatchObject({ whenUnhealthy: 'Warn', checks: [{ warmUp: '1m', for: '2m' }] });
  await world.plane.kubectl('delete', 'rolloutpolicy', 'sound');
  const { api } = await dashboard(['serve', '--kubeconfig', world.kubeconfig]);
  expect((await api('/options/hub/RolloutPolicy')).text).toContain('For how long after a cluster');
});

test('a dashboard that cannot read policies releases nothing, but stops and restores, and a command goes on', async ({
  dashboard,
}) => {
  const [first, second] = await Promise.all([addHalfDone(world.hub), addHalfDone(world.hub)]);
  const groups = ['placement', 'cluster', 'autoapprove'].map((group) => `${group}.kubernetes-fleet.io`);
  const rules = [{ apiGroups: groups, resources: ['*'], verbs: ['*'] }];
  await world.plane.apply({
    apiVersion: 'rbac.authorization.k8s.io/v1',
    kind: 'ClusterRole',
    metadata: { name: 'older' },
    rules,
  });
  await world.hub.ensureNamespace(NAMESPACE);
  await world.plane.kubectl('create', 'serviceaccount', 'older', '-n', NAMESPACE);
  await bind(world.plane, 'older', { kind: 'ServiceAccount', name: 'older', namespace: NAMESPACE });
  const kubeconfig = world.plane.kubeconfigFor({ token: await world.plane.tokenOf(NAMESPACE, 'older') });
  const doctor = await launch(kubeconfig, 'doctor').ended;
  expect(doctor).toEqual(
    ends(
      1,
      /FAILED .* rolloutpolicies\S+ Grant the user list, watch in[^]*FAILED .* rolloutpolicies\S+ Grant the user get, list in/,
    ),
  );
  const { api } = await dashboard(['serve', '--kubeconfig', kubeconfig]);
  const refusal = {
    status: 409,
    body: { error: { code: 'rule-unmet', message: expect.stringContaining('`list` and `watch` on `rolloutpolicies') } },
  };
  const gate = `/api${first.gatePath('after-staging')}`;

  expect((await api(gate)).body.denial).toContain('may not read rollout policies');
  expect(await api(`${gate}/approve`, { uid: first.request('after-staging').metadata.uid })).toMatchObject(refusal);
  expect(
    await api('/api/runs', {
      placement: first.scenario.name,
      strategy: first.scenario.name,
      version: '1',
      start: true,
    }),
  ).toMatchObject(refusal);
  expect((await api(`/api${first.path}/stop`, { uid: first.uid })).status).toBe(200);
  expect(await api(`/api${first.path}/start`, { uid: first.uid })).toMatchObject(refusal);
  expect((await api(`/api${first.path}/restore`, { uid: first.uid, comment: 'Back' })).body.outcome).toBe('started');
  expect(await launch(kubeconfig, 'approve', second.name).ended).toEqual(
    ends(
      0,
      /not checked \(check-failing, check-unknown, gate-missing, strategy-not-allowed, rule-unmet\)[^]*Approval sent/,
    ),
  );
});

test("the chart grants the guard's rights only when it is on, installs the command's CRD, and keeps it", async () => {
  const { plane } = world;
  const may = async (values, name) => {
    const { name: account } = await install(world, name, values);
    const can = (...what) =>
      plane
        .kubectl('auth', 'can-i', ...what, `--as=system:serviceaccount:${NAMESPACE}:${account}`)
        .then(Boolean, () => false);
    return Promise.all([
      can('watch', 'rolloutpolicies'),
      can('patch', 'clusterstagedupdateruns'),
      can('create', 'rolloutpolicies'),
    ]);
  };
  expect([await may({}, 'plain'), await may({ guard: { enabled: true } }, 'guarded')]).toEqual([
    [true, false, false],
    [true, true, false],
  ]);
  await expect(render({ guard: { enabled: true }, readOnly: true })).rejects.toThrow('readOnly');
  await expect(render({ metricSources: { sources: [{ name: 'a', url: 'https://u:p@a.example' }] } })).rejects.toThrow(
    'urlEnv',
  );
  const notifications = {
    enabled: true,
    existingSecret: 'hooks',
    targets: [{ name: 'a', format: 'json', urlEnv: 'URL' }],
  };
  expect((await install(world, 'told', { notifications, publicUrl: 'https://ops.example' })).env.ROLLOUTS_GUARD).toBe(
    'off',
  );

  expect(readFileSync('deploy/chart/files/crds.yaml', 'utf8')).toBe(await mustRun(process.execPath, [COMMAND, 'crds']));
  await plane.kubectl(
    'delete',
    'crd',
    'rolloutpolicies.fleet-rollouts.internal',
    'rolloutfreezes.fleet-rollouts.internal',
    'rolloutrecords.fleet-rollouts.internal',
  );
  const ofHub = ['--kubeconfig', plane.kubeconfig];
  await helm('install', { policies: { enabled: true }, workload: false }, 'kept', ...ofHub);
  await plane.kubectl('wait', '--for=condition=Established', 'crd', '--all');
  await world.addPolicies({ kept: {} });
  await mustRun(tool('helm'), ['uninstall', 'kept', '-n', NAMESPACE, ...ofHub]);
  expect(await plane.kubectl('get', 'rolloutpolicies')).toMatch(/kept +Warn/);
});
