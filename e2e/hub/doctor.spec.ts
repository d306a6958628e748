import { install, PROXY_SECRET } from '@/e2e/support/chart';
import { startControlPlane } from '@/e2e/support/control-plane';
import { expect, test } from '@/e2e/support/fixtures';
import { signInWith, startMockProvider } from '@/e2e/support/mock-provider';
import { COMMAND, freePort, run } from '@/e2e/support/processes';
import { google } from '@/e2e/support/provider-profiles';
import { OWN_GROUP } from '@/lib/rollouts/kinds';

async function doctor(args, env = {}) {
  const { status, output } = await run(process.execPath, [COMMAND, 'doctor', ...args], { env });
  const lines = (mark) => output.split('\n').filter((line) => line.startsWith(mark));
  return { status, output, failed: lines('FAILED'), notes: lines('note') };
}

const proxy = { mode: 'proxy', existingSecret: 'sign-in', proxy: { extraHeaders: { 'example.com/team': 'X-Team' } } };
const MODES = {
  anonymous: {},
  review: { auth: proxy },
  'read-only': { auth: proxy, readOnly: true },
  constrained: { auth: proxy, access: { mode: 'impersonate' } },
  plain: { auth: proxy, access: { mode: 'impersonate', unconstrainedImpersonation: true } },
};

for (const [mode, values] of Object.entries(MODES)) {
  test(`finds nothing missing in the chart's roles, and notices each rule that is taken from them: ${mode}`, async ({
    world,
  }) => {
    const { env, name, token } = await install(world, `doctor-${mode}`, values, { 'proxy-secret': PROXY_SECRET });
    const healthy = await doctor([], env);
    expect(healthy).toMatchObject({ status: 0, failed: [], notes: [] });
    expect(healthy.output).toContain(`User: system:serviceaccount:fleet-rollouts:${name}`);
    expect(healthy.output).toMatch(/Connection: https:\S+, Kubernetes v1\.\d+/);
    expect(healthy.output).toMatch(/Kind ClusterStagedUpdateRun: served as .*v1beta1 is used/);
    for (const secret of [token, PROXY_SECRET]) expect(healthy.output).not.toContain(secret);

    const role = JSON.parse(await world.plane.kubectl('get', 'clusterrole', `${name}-dashboard`, '-o', 'json'));
    await world.plane.kubectl('patch', 'clusterrole', `${name}-dashboard`, '--type=merge', '-p', '{"rules":[]}');
    await expect.poll(async () => (await doctor([], env)).status).toBe(1);
    const { failed, notes } = await doctor([], env);
    // With no right to impersonate at all, it asks for the safer kind.
    // This hub serves no policies or freezes, so it needs no right on them. admission.spec.ts has one that does.
    const needed = role.rules.filter(
      ({ verbs, apiGroups }) => verbs[0] !== 'impersonate' && apiGroups[0] !== OWN_GROUP,
    );
    expect([...failed, ...notes].join()).not.toContain(OWN_GROUP);
    for (const { verbs, resources } of needed)
      for (const resource of resources.map((each) => each.replace(/(\/|$)/, '[\\w.-]*$1')))
        for (const verb of verbs)
          expect([...failed, ...notes].join('\n')).toMatch(new RegExp(` ${resource}: Grant the user [^\\n]*${verb}`));
  });
}

test('names a verb that one kind lacks, and counts no write with --read-only', async ({ world }) => {
  const { env, name } = await install(world, 'doctor-narrow', MODES['read-only']);
  const { status, failed } = await doctor([], { ...env, ROLLOUTS_READ_ONLY: 'false' });
  expect([status, failed.length]).toEqual([1, 4]);
  expect(failed[0]).toMatch(
    /patch clusterapprovalrequests\.placement\.kubernetes-fleet\.io\/status: Grant .*--read-only/,
  );
  const noWatch = JSON.stringify([{ op: 'replace', path: '/rules/0/verbs', value: ['list'] }]);
  await world.plane.kubectl('patch', 'clusterrole', `${name}-dashboard`, '--type=json', '-p', noWatch);
  await expect
    .poll(async () => (await doctor([], env)).failed)
    .toEqual(Array(2).fill(expect.stringMatching(/stagedupdateruns\S+ Grant the user watch in/)));
});

test('knows that constrained impersonation refuses an extra without a domain', async ({ world }) => {
  const { env } = await install(world, 'doctor-extra', MODES.constrained);
  expect((await doctor(['--proxy-extra-headers=oid=X-Oid'], env)).failed).toEqual([
    expect.stringContaining('userextras.authentication.k8s.io/oid'),
    expect.stringContaining('Extra oid: Constrained impersonation refuses'),
  ]);
});

test('tells a hub that is down from a wrong token, a broken kubeconfig and a missing kind', async ({ keep }) => {
  const plane = keep(await startControlPlane());
  const failure = async (file) => {
    const { status, failed, output } = await doctor(['--kubeconfig', file]);
    expect([status, failed.length], output).toEqual([1, 1]);
    expect(output).not.toContain('a-wrong-token');
    return failed[0];
  };
  const user = { token: 'a-wrong-token' };
  expect(await failure(plane.kubeconfigFor(user))).toMatch(/User: .*does not accept.*Sign in again/);
  const address = `https://127.0.0.1:${await freePort()}`;
  expect(await failure(plane.kubeconfigFor(user, { address }))).toMatch(/Connection: .*refused\. Check that it is up/);
  expect(await failure(plane.fileAt('gone'))).toContain('gone');

  await plane.deleteCrds('metriccollectorreports.autoapprove.kubernetes-fleet.io');
  await expect
    .poll(() => doctor(['--kubeconfig', plane.kubeconfig]))
    .toMatchObject({ status: 0, notes: [expect.stringContaining('metric add-on')] });
  await plane.deleteCrds('clusterstagedupdateruns.placement.kubernetes-fleet.io');
  await expect.poll(async () => (await doctor(['--kubeconfig', plane.kubeconfig])).status).toBe(1);
  expect(await failure(plane.kubeconfig)).toContain('Kind ClusterStagedUpdateRun: Not served');
});

test("checks the provider's discovery, and prints no secret", async ({ world, keep }) => {
  const provider = keep(await startMockProvider(google(), {}));
  const env = { ...signInWith(provider, 3000), ROLLOUTS_KUBECONFIG: world.kubeconfig };
  const healthy = await doctor([], env);
  expect(healthy).toMatchObject({
    status: 0,
    output: expect.stringMatching(/Provider: .*"openid email profile".*3000\/auth\/callback/),
  });
  const wrongPath = await doctor([`--oidc-issuer=${provider.issuer}/other`], env);
  expect(wrongPath).toMatchObject({ status: 1, failed: [expect.stringMatching(/status 404.*Check --oidc-issuer/)] });
  for (const secret of [provider.client.secret, env.ROLLOUTS_COOKIE_KEYS, world.plane.adminToken])
    expect(healthy.output + wrongPath.output).not.toContain(secret);
});
