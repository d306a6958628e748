import { setTimeout as sleep } from 'node:timers/promises';
import { startFaultProxy } from '@/e2e/support/fault-proxy';
import { expect, open, test } from '@/e2e/support/fixtures';
import { addScenario, APPROVAL, stage } from '@/e2e/support/scenario';

test('open pages read no bindings while nothing changes, and show a change within 10 s', async ({
  page,
  world,
  keep,
  dashboard,
}) => {
  const proxy = keep(await startFaultProxy(world.plane));
  const gate = [APPROVAL];
  const scenario = await addScenario(world.hub, {
    stages: [stage('staging', { beforeStageTasks: gate }), stage('canary', { beforeStageTasks: gate })],
  });
  const run = await scenario.addRun();
  const { metadata } = await run.atGate('before-staging');
  const { url } = await dashboard(['serve', '--kubeconfig', proxy.kubeconfig]);
  await open(page, `${url}/placements?q=${scenario.name}`);
  await expect(page.getByRole('cell').first()).toContainText('nothing on 2');
  await (await page.context().newPage()).goto(url + run.path);
  await sleep(6000);

  const since = Date.now();
  await sleep(11_000);
  const asked = (ending) => proxy.requests.filter(({ at, url }) => at > since && url.pathname.endsWith(ending)).length;
  expect([
    asked('bindings'),
    asked('/clusterresourceplacements') > 1,
    asked(`placements/${scenario.name}`) > 1,
  ]).toEqual([0, true, true]);

  await world.api(`/api${run.gatePath('before-staging')}/approve`, { uid: metadata.uid });
  await run.atGate('before-canary');
  await expect(page.getByRole('cell').first()).toHaveText('1.0.0 (version 0) on 2', { timeout: 10_000 });
});

test("the matrix's rows fill as their bindings arrive", async ({ page, world, keep, dashboard }) => {
  const proxy = keep(await startFaultProxy(world.plane));
  let release;
  const released = new Promise((resolve) => (release = resolve));
  proxy.choose = ({ url }) =>
    url.pathname.endsWith('/resourcebindings') ? ({ pass }) => released.then(pass) : undefined;
  const { url } = await dashboard(['serve', '--kubeconfig', proxy.kubeconfig]);
  await open(page, `${url}/placements?q=i`);
  const waiting = page.getByRole('row').filter({ hasText: 'Loading…' });
  await expect(page.getByRole('cell').getByRole('button').first()).toBeVisible();
  await expect(waiting.filter({ hasText: '/' })).not.toHaveCount(0);
  await expect(waiting.filter({ hasNotText: '/' })).toHaveCount(0);
  release();
  await expect(waiting).toHaveCount(0);
});
