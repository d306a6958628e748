import { writeFileSync } from 'node:fs';
import { addSnapshot } from '@/demo/controller/initialize';
import { SIMULATE } from '@/demo/controller/objects';
import { addMember, addOverride } from '@/demo/fleet/builder';
import { add, GATEWAY, overrideOf, replace, rule, WEB } from '@/demo/fleet/overrides';
import { act, expect, open, phaseOn, test } from '@/e2e/support/fixtures';
import { addScenario, addWaitingRun, APPROVAL, conditionOf, stage } from '@/e2e/support/scenario';

const button = (page, name) => page.getByRole('button', { name, exact: true });
const list = (page, name) => page.getByRole('list', { name, exact: true });
const CLUSTERS = ['prod-eu-1', 'prod-eu-2', 'prod-us-1', 'prod-us-2'];
const STAGES = [stage('production', { beforeStageTasks: [APPROVAL], maxConcurrency: 4 })];
const BROKEN = overrideOf(WEB, rule({ region: 'us' }, add('/metadata/labels/tier', 'gold')));
const scale = (amount) => overrideOf(WEB, rule({ region: 'eu' }, replace('/spec/replicas', amount)));

/** Version 0 is everywhere, with four replicas in Europe. */
async function addRolledOut({ hub, api }) {
  const scenario = await addScenario(hub, { stages: STAGES, clusters: CLUSTERS, tags: ['1.0.0', '2.0.0'] });
  const override = (name, spec) => addOverride(hub, { name, namespace: scenario.name }, spec);
  await override('web', scale(4));
  const first = await scenario.addRun();
  const { metadata } = await first.atGate('before-production');
  await api(`/api${first.gatePath('before-production')}/approve`, { uid: metadata.uid });
  await expect.poll(() => conditionOf(first.object(), 'Succeeded')?.status).toBe('True');
  async function addSecond() {
    await expect.poll(() => Date.now() - Date.parse(first.object().metadata.creationTimestamp)).toBeGreaterThan(1000);
    const run = await scenario.addRun({ name: `${scenario.name}-2`, version: '1' });
    await run.atGate('before-production');
    return run;
  }
  return { ...scenario, override, addSecond };
}

test('shows the common diff once and then what is special, before a run, at its gate and in a download', async ({
  page,
  world,
  dashboard,
}, info) => {
  const scenario = await addRolledOut(world);
  await scenario.override('web', scale(9));
  await scenario.override(
    'token',
    overrideOf(GATEWAY, rule({ region: 'us' }, replace('/data/token', btoa('regional-token')))),
  );
  const expectOverview = async (within) => {
    await expect(list(within, 'Changes')).toContainText(/1\.0\.0 → .*2\.0\.0/);
    await expect(list(within, 'Changes')).not.toContainText('replicas');
    await expect(list(within, 'Changes on some clusters')).toContainText(
      /2 clusters with region=eu also.*replicas 4 → 9, from override web/,
    );
  };
  await open(page, `/runs/new?placement=${scenario.name}&version=1`);
  await expectOverview(page);

  const run = await scenario.addSecond();
  await open(page, run.gatePath('before-production'));
  await expectOverview(page);
  await page.getByLabel('Show').selectOption('prod-eu-2');
  await expect(page).toHaveURL(/diff=prod-eu-2/);
  await expect(list(page, 'Changes')).toContainText('+  replicas: 9');
  await button(page, 'Approve…').click();
  await expectOverview(page.getByRole('dialog'));
  await button(page, 'Cancel').click();

  await open(page, run.path);
  await act(page, button(page, 'Stop…'), 'Stop the run');
  await expect(phaseOn(page)).toHaveText('Stopped');
  await button(page, 'Resume…').click();
  await expectOverview(page.getByRole('dialog'));

  const file = info.outputPath('run.json');
  writeFileSync(file, (await world.api(`/api${run.path}/download`)).text);
  const saved = await dashboard(['view', file]);
  for (const rest of [
    '/changes',
    '/changes?cluster=prod-us-1',
    '/manifests?cluster=prod-eu-1',
    '/findings',
    '/rollback',
  ])
    expect((await saved.api(`/api${run.path}${rest}`)).body).toEqual((await world.api(`/api${run.path}${rest}`)).body);
  expect((await world.api(`/api${run.path}/manifests?cluster=staging-1`)).status).toBe(404);
  expect((await world.api(`/api${run.path}/manifests`)).body.error.message).toMatch(/^cluster/);
});

test('foresees a failing override, lets a person go on, and then tells what the clusters were left with', async ({
  page,
  world,
}) => {
  const scenario = await addRolledOut(world);
  await scenario.override('tier', BROKEN);
  const failure = /Blocker.*Override tier fails on Deployment .* at \/metadata\/labels\/tier.*prod-us-1 and prod-us-2/;
  await open(page, `/runs/new?placement=${scenario.name}&version=1`);
  await expect(list(page, 'Findings')).toContainText(failure);
  await expect(button(page, 'Create and start')).toBeDisabled();
  await page.getByLabel(/Make the run anyway/).check();
  await button(page, 'Create and start').click();

  await expect(phaseOn(page)).toHaveText('Awaiting approval');
  await expect(list(page, 'Findings')).toContainText(failure);
  await act(page, button(page, 'Approve anyway…'), 'Approve anyway', 'Europe first');
  await expect(list(page, 'Findings')).toContainText('are held up for good');
  const run = scenario.runNamed(`${scenario.name}-2`);
  expect(conditionOf(run.request('before-production'), 'Approved').message).toContain('[overrode: override-fails]');

  await open(page, `/placements/_/${scenario.name}`);
  await expect(page.getByText('2.0.0 (version 1) on 2 clusters, 1.0.0 (version 0) on 2 clusters.')).toBeVisible();
  await expect(page.getByText('Fails on 2')).toBeVisible();

  await open(page, `/runs/new?placement=${scenario.name}&rollback=${run.name}`);
  await expect(page.getByRole('radio', { name: /version 0/ })).toBeChecked();
  await expect(page.getByText(/takes today's overrides/)).toBeVisible();
  await expect(list(page, 'Findings')).toContainText(failure);
  // Left alone, it would be stuck at the top of other tests' lists.
  await world.hub.delete('StagedUpdateRun', run.object().metadata);
});

test('preselects nothing for a rollback when no version is known to be good', async ({ page, world }) => {
  const scenario = await addScenario(world.hub, { tags: ['1.0.0', '2.0.0'] });
  const run = await scenario.addRun({ version: '1' });
  await run.atGate('before-staging');
  await open(page, `/runs/new?placement=${scenario.name}&rollback=${run.name}`);
  await expect(page.getByText(/No version is known to be good/)).toBeVisible();
  await expect(page.getByRole('radio', { name: /version 0/ })).not.toBeChecked();
  await expect(page.getByRole('button', { name: /roll back/ })).toBeDisabled();
});

/** A run at its gate whose plan can be changed without the controller noticing. */
async function addMovable({ hub }, cluster) {
  await addMember(hub, cluster, { environment: 'canary' });
  const run = await addWaitingRun(hub, { clusters: ['staging-1', cluster] });
  const silence = (value) =>
    hub.patch('StagedUpdateRun', { name: run.name }, { metadata: { annotations: { [SIMULATE.silent]: value } } });
  await silence('true');
  const move = () =>
    hub.patch('MemberCluster', { name: cluster }, { metadata: { labels: { environment: 'staging' } } });
  return { ...run, move, wake: () => silence(null) };
}

test('refuses an approval if there is an objection that its dialog did not show, and then shows it', async ({
  page,
  world,
}) => {
  const run = await addMovable(world, 'unseen-mover');
  const before = (await world.api(`/api${run.path}/findings`)).body;
  await open(page, run.gate);
  await page.route('**/findings', (route) => route.fulfill({ json: before }));
  await page.route('**/approve', async (route) => {
    await page.unroute('**/findings');
    await route.continue();
  });
  await button(page, 'Approve…').click();
  await run.move();
  await expect.poll(async () => (await world.api(`/api${run.path}/findings`)).text).toContain('plan-changed');
  await button(page, 'Approve').click();

  const dialog = page.getByRole('dialog');
  await expect(dialog.getByRole('alert').first()).toContainText(
    'Nothing was approved, because there is a new objection',
  );
  await expect(list(dialog, 'Findings')).toContainText('unseen-mover moved');
  const refused = await world.api(`/api${run.gate}/approve`, { uid: run.gateUid, saw: ['unhealthy'] });
  expect([refused.status, refused.body.error.code, run.approval()]).toEqual([409, 'evidence-changed', undefined]);
  await dialog.getByLabel('Comment').fill('Seen now');
  await dialog.getByLabel('I have seen it').check();
  await button(page, 'Approve anyway').click();
  await expect.poll(() => run.approval()?.message).toContain('[overrode: plan-changed]');
});

test('says first that a stop ends a run as failed whose plan has changed, and it does', async ({ page, world }) => {
  const run = await addMovable(world, 'doomed-mover');
  await run.move();
  await open(page, run.path);
  await expect(list(page, 'Findings')).toContainText('doomed-mover moved');
  await button(page, 'Stop…').first().click();
  await expect(page.getByRole('dialog')).toContainText('Stopping ends this run as failed');
  await expect(page.getByRole('dialog')).not.toContainText('You can resume');
  await button(page, 'Stop, and fail the run').click();
  await expect(page.getByRole('dialog')).toBeHidden();
  await run.wake();
  await expect(phaseOn(page)).toHaveText('Failed');
});

test('keeps an integer past 2^53 from the hub to the diff, the manifests and the download', async ({ world }) => {
  const scenario = await addScenario(world.hub, { tags: [] });
  for (const id of [9007199254740992n, 9007199254740993n])
    await addSnapshot(world.hub, { name: scenario.name }, [
      { apiVersion: 'example.test/v1', kind: 'Channel', metadata: { name: 'alerts' }, spec: { id } },
    ]);
  const run = await scenario.addRun({ version: '1' });
  await run.atGate('before-staging');
  expect((await world.api(`/api${run.path}/changes?from=0`)).body.items[0].diff).toContain(
    '-  id: 9007199254740992\n+  id: 9007199254740993',
  );
  for (const rest of ['/manifests?cluster=staging-1', '/download'])
    expect((await world.api(`/api${run.path}${rest}`)).text).toContain('"id":9007199254740993');
});
