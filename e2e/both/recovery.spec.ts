import { SIMULATE } from '@/demo/controller/objects';
import { addMember } from '@/demo/fleet/builder';
import { act, expect, open, phaseOn, test } from '@/e2e/support/fixtures';
import { addScenario, addWaitingRun, APPROVAL, conditionOf, stage, succeeds } from '@/e2e/support/scenario';

const button = (page, name) => page.getByRole('button', { name, exact: true });
const UNGATED = [stage('staging'), stage('canary')];

test('goes from a bad version, through the cause and a rollback, to success', async ({ page, world }) => {
  const scenario = await addScenario(world.hub, { stages: UNGATED, tags: ['1.0.0', '2.0.0-broken'] });
  await succeeds(await scenario.addRun());

  await open(page, `/runs/new?placement=${scenario.name}`);
  await page.getByRole('radio', { name: /^2\.0\.0-broken \(version 1\)/ }).check();
  await expect(page.getByRole('list', { name: 'Changes' })).toContainText(/1\.0\.0 → .*2\.0\.0-broken/);
  await button(page, 'Create and start').click();
  const bad = scenario.runNamed(`${scenario.name}-2`);
  await expect(page).toHaveURL(bad.path);
  await expect(page.getByRole('list', { name: 'Findings' })).toContainText(/Note.*usual in the first minute/);

  // A cluster counts as stuck after five minutes, so its start is moved back.
  await expect(async () => {
    const { metadata, status } = structuredClone(bad.object());
    status.stagesStatus[0].clusters[0].conditions[0].lastTransitionTime = new Date(Date.now() - 360_000)
      .toISOString()
      .replace(/\.\d+/, '');
    await world.hub.patchStatus('StagedUpdateRun', metadata, status);
  }).toPass();
  await expect(phaseOn(page)).toHaveText('Stuck');
  await expect(page.getByRole('list', { name: 'Findings' })).toContainText(
    `WarningDeployment ${scenario.name}/web is not available on staging-1`,
  );

  await page.getByRole('list', { name: 'Findings' }).getByRole('button', { name: 'Roll back…' }).click();
  await page.getByRole('link', { name: 'Through the gates…' }).click();
  await expect(page.getByRole('list', { name: 'Changes' })).toContainText(/2\.0\.0-broken → .*1\.0\.0/);
  await button(page, `Stop ${bad.name} and roll back to 1.0.0 (version 0)`).click();
  await expect(page).toHaveURL(`/runs/_/${scenario.name}-3`);
  await expect(phaseOn(page)).toHaveText('Succeeded');
  await expect(page.getByRole('main')).toContainText(
    `${world.user} rolled back ${bad.name} (version 1) through the gates`,
  );
  expect(bad.object().spec.state).toBe('Stop');

  await open(page, `/placements/_/${scenario.name}`);
  await expect(page.getByText('1.0.0 (version 0) on 3 clusters.')).toBeVisible();
  await page.goto(`/placements/_/${scenario.name}/latest`);
  await expect(page).toHaveURL(`/runs/_/${scenario.name}-3`);
});

test('warns before the hub fails a run, explains it afterwards, and runs it again with its version', async ({
  page,
  world,
}) => {
  await addMember(world.hub, 'mover', { environment: 'canary' });
  const run = await addWaitingRun(world.hub, { clusters: ['staging-1', 'mover'], tags: ['1.0.0', '2.0.0'] });
  await open(page, run.path);
  await act(page, button(page, 'Stop…'), 'Stop the run');
  await expect(phaseOn(page)).toHaveText('Stopped');
  await world.hub.patch('MemberCluster', { name: 'mover' }, { metadata: { labels: { environment: 'staging' } } });
  await expect(page.getByRole('list', { name: 'Findings' })).toContainText(
    /Blockermover moved from stage canary to stage staging/,
  );

  await act(page, button(page, 'Resume…'), 'Resume anyway', 'The label is back in a moment');
  await expect(phaseOn(page)).toHaveText('Failed');
  await page.getByText("The hub's own message").click();
  await expect(page.getByText(/number of clusters in index/)).toBeVisible();

  await page.getByRole('link', { name: 'Run again…' }).first().click();
  await expect(page.getByRole('radio', { name: /version 0/ })).toBeChecked();
  await button(page, 'Create and start').click();
  await expect(phaseOn(page)).toHaveText('Awaiting approval');
  expect(run.scenario.runNamed(`${run.scenario.name}-2`).object().spec.resourceSnapshotIndex).toBe('0');
});

test('asks for a comment to approve unhealthy workloads, and records what was overridden', async ({ page, world }) => {
  const stages = [stage('staging', { afterStageTasks: [APPROVAL] }), stage('canary')];
  const scenario = await addScenario(world.hub, { stages, annotations: { [SIMULATE.unhealthyOn]: 'staging-2' } });
  const workloads = [{ namespace: scenario.name, name: 'web', kind: 'Deployment', healthyReplicas: 2 }];
  await world.hub.create('StagedWorkloadTracker', { metadata: { name: `${scenario.name}-1` }, workloads });
  const run = await scenario.addRun();
  await run.atGate('after-staging');
  await open(page, run.gatePath('after-staging'));
  await button(page, 'Approve anyway…').click();
  const dialog = page.getByRole('dialog');
  await expect(dialog).toContainText('1 healthy of 2 required');
  await expect(dialog.getByRole('region', { name: 'What it releases' })).toContainText('canary-eu');
  await expect(button(page, 'Approve anyway')).toBeDisabled();
  await dialog.getByLabel('Comment').fill('A known flake');
  await button(page, 'Approve anyway').click();
  await expect(page.getByText(/despite unhealthy workloads/)).toBeVisible();
  await succeeds(run);
  expect(conditionOf(run.request('after-staging'), 'Approved').message).toContain(
    'A known flake [overrode: unhealthy]',
  );
});

test('stops the submit on a blocker, in the form and in the route', async ({ page, world }) => {
  const scenario = await addScenario(world.hub, { stages: [stage('staging')] });
  await open(page, `/runs/new?placement=${scenario.name}&strategy=${scenario.name}&version=0`);
  await expect(page.getByRole('list', { name: 'Findings' })).toContainText(/Blocker.*canary-eu/);
  await expect(button(page, 'Create and start')).toBeDisabled();
  const { status, body } = await world.api('/api/runs', {
    placement: scenario.name,
    strategy: scenario.name,
    version: '0',
  });
  expect([status, body.error.code]).toEqual([409, 'cluster-unassigned']);
  expect((await world.api(`/api/runs?placement=${scenario.name}`)).body.total).toBe(0);
});

test('warns of resuming an overtaken run, and leads to discarding it, with a download that `view` opens', async ({
  page,
  world,
  dashboard,
}, info) => {
  const stages = [stage('staging', { afterStageTasks: [APPROVAL] }), stage('canary')];
  const scenario = await addScenario(world.hub, { stages, tags: ['1.0.0', '2.0.0'] });
  const old = await scenario.addRun({ version: '1' });
  await old.atGate('after-staging');
  await world.api(`/api${old.path}/stop`, { uid: old.object().metadata.uid });
  await expect.poll(() => Date.now() - Date.parse(old.object().metadata.creationTimestamp)).toBeGreaterThan(1000);
  await (await scenario.addRun({ name: `${scenario.name}-2` })).atGate('after-staging');

  await open(page, old.path);
  await button(page, 'Resume…').click();
  await expect(page.getByRole('dialog')).toContainText('Resuming this run would spread its version 1');
  await button(page, 'Cancel').click();

  await page.getByRole('list', { name: 'Findings' }).getByRole('button', { name: 'Discard…' }).click();
  // Only the demo has records.
  const fate = info.project.name === 'demo' ? 'The history keeps its record' : 'Its approval record goes too';
  await expect(page.getByRole('dialog')).toContainText(fate);
  const downloading = page.waitForEvent('download');
  await page.getByRole('link', { name: 'Download it first' }).click();
  const file = info.outputPath('run.json');
  await (await downloading).saveAs(file);
  await button(page, 'Discard the run').click();
  await expect(page).toHaveURL('/runs');
  await expect.poll(old.object).toBeUndefined();

  const saved = await dashboard(['view', file]);
  expect((await saved.api(`/api${old.path}`)).body.phase).toBe('stopped');
  const { items } = (await saved.api(`/api${old.path}/changes?from=0`)).body;
  expect(items.find(({ kind }) => kind === 'Secret')).toMatchObject({ change: 'changed', secretKeys: ['token'] });
});
