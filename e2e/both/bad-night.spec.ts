import { SIMULATE } from '@/demo/controller/objects';
import { addOverride } from '@/demo/fleet/builder';
import { overrideOf, replace, rule, WEB } from '@/demo/fleet/overrides';
import { act, expect, open, phaseOn, test } from '@/e2e/support/fixtures';
import { addHalfDone, addScenario, APPROVAL, stage, succeeds } from '@/e2e/support/scenario';

const button = (within, name) => within.getByRole('button', { name, exact: true });
const findings = (within) => within.getByRole('list', { name: 'Findings' });
const pipeline = (page) => page.getByRole('region', { name: 'Pipeline' });

test('sees a release go down in the inbox, restores it at once, and does not release it again unawares', async ({
  page,
  world,
}) => {
  const bad = await addHalfDone(world.hub);
  const { name } = bad.scenario;
  await bad.crash();
  await open(page, `/approvals?placement=${name}`);
  await expect(page.getByRole('list', { name: 'Approvals' })).toContainText('Went down: staging-1 and staging-2');

  await open(page, bad.path);
  await expect(findings(page)).toContainText(
    `Deployment ${name}/web is no longer available on staging-1 and staging-2`,
  );
  await expect(pipeline(page).getByRole('img', { name: 'Clusters: 2 went down' })).toBeVisible();
  const gate = page.getByRole('group', { name: 'Approval after staging' });
  await expect(gate.getByRole('button')).toHaveText(['Stop…', 'Roll back…', 'Approve anyway…']);

  await button(gate, 'Roll back…').click();
  const dialog = page.getByRole('dialog');
  await expect(dialog).toContainText(
    `Stops run ${bad.name}.Gives 2 clusters 1.0.0 (version 0), all at once and with no gate:staging-1staging-2`,
  );
  await dialog.getByLabel('Comment').fill(' \u200b');
  await expect(button(dialog, 'Restore now')).toBeDisabled();
  await dialog.getByLabel('Comment').fill('<b>Crash</b> loop');
  await button(dialog, 'Restore now').dblclick();
  await expect(page).toHaveURL(bad.restore.path);
  await expect(phaseOn(page)).toHaveText('Succeeded');
  await expect(page.getByRole('main')).toContainText(
    new RegExp(`Immediate rollback of ${bad.name}.*${world.user} rolled back .*<b>Crash</b> loop`),
  );
  await expect(page.getByText('The checks of the run found nothing wrong.')).toBeVisible();
  expect([bad.versions(), bad.strategies(), bad.object().spec.state]).toEqual(['000', [], 'Stop']);

  await open(page, bad.path);
  await expect(page.getByRole('main')).toContainText(
    `with 0 of 3 clusters updated. The later run ${bad.restore.name} has taken back`,
  );
  await expect(pipeline(page).getByRole('img', { name: 'Clusters: 2 taken back' })).toBeVisible();
  await expect(pipeline(page)).toContainText('0/2');
  await button(findings(page), 'Discard…').click();
  await expect(dialog.getByRole('heading')).toHaveText(`Discard ${bad.name}`);

  await open(page, `/runs/new?placement=${name}`);
  await expect(page.getByLabel('Strategy')).toHaveValue(`_/${name}`);
  await expect(page.getByRole('radio', { name: /version 1.*withdrawn/ })).toBeVisible();
  await page.getByLabel('Start it without showing me the diff').check();
  await button(page, 'Prepare and start').click();
  await expect(page.getByText('It was not started by itself.')).toBeVisible();
  await expect(findings(page)).toContainText(
    new RegExp(`BlockerVersion 1 is withdrawn\\. ${world.user} rolled it back at .*Crash`),
  );
  await button(page, 'Start anyway').click();
  await expect(page.getByText(/started the run .*, despite a withdrawn version/)).toBeVisible();
  // Left alone, it would be stuck at the top of other tests' lists.
  await world.hub.delete('StagedUpdateRun', { name: `${name}-3` });
});

test('says when a wait will release more clusters, and offers to stop there', async ({ page, world }) => {
  const bad = await addHalfDone(world.hub, { gates: [{ type: 'TimedWait', waitTime: '30m' }] });
  await open(page, bad.path);
  await expect(page.getByText(/found nothing wrong.* can be 15 minutes old/)).toBeVisible();
  await bad.crash();
  await expect(findings(page)).toContainText(/then updates 1 more cluster by itself.*More clusters follow in 29 min/);
  await act(page, button(page.getByRole('group', { name: /^Wait/ }), 'Stop…'), 'Stop the run');
  await expect(phaseOn(page)).toHaveText('Stopped');

  await act(page, button(page, 'Resume…'), 'Resume anyway', 'The node pool was full');
  await expect(page.getByText(/resumed the run .*, despite clusters that went down/)).toBeVisible();
});

test('an objection that arrives in an open dialog must be acknowledged and answered, and then shows everywhere', async ({
  page,
  world,
}) => {
  const bad = await addHalfDone(world.hub);
  await open(page, bad.gatePath('after-staging'));
  await button(page, 'Approve…').click();
  const dialog = page.getByRole('dialog');
  await expect(button(dialog, 'Approve')).toBeEnabled();
  await dialog.getByLabel('Comment').fill('Looks fine');
  await bad.crash();
  await expect(dialog.getByRole('alert')).toContainText('New since you opened this: clusters that went down');
  await expect(button(dialog, 'Approve anyway')).toBeDisabled();
  await dialog.getByLabel('I have seen it').check();
  await expect(button(dialog, 'Approve anyway')).toBeDisabled();
  await dialog.getByLabel('Comment').fill('Staging is being rebuilt');
  await button(dialog, 'Approve anyway').click();
  await expect(page.getByText('It overrode clusters that went down.')).toBeVisible();

  const despite = `by ${world.user}, despite clusters that went down`;
  await open(page, `/approvals?state=all&placement=${bad.scenario.name}`);
  await expect(page.getByRole('list', { name: 'Approvals' })).toContainText(despite);
  await open(page, `${bad.path}?tab=timeline`);
  await expect(pipeline(page)).toContainText(despite);
  await page.getByText('Exact times').click();
  await expect(
    page.getByText(/approved the gate after staging, despite went-down: Staging is being rebuilt/),
  ).toBeVisible();
  await world.hub.delete('StagedUpdateRun', bad.object().metadata);
});

test('a gate before a stage, and Resume, go by the health of the updated clusters', async ({ page, world }) => {
  const stages = [stage('staging', { afterStageTasks: [APPROVAL] }), stage('canary', { beforeStageTasks: [APPROVAL] })];
  const scenario = await addScenario(world.hub, { stages, annotations: { [SIMULATE.unhealthyOn]: 'staging-2' } });
  const run = await scenario.addRun();
  const { metadata } = await run.atGate('after-staging');
  await world.api(`/api${run.gatePath('after-staging')}/approve`, { uid: metadata.uid });
  await run.atGate('before-canary');
  await world.api(`/api${run.path}/stop`, { uid: run.object().metadata.uid });
  // The add-on approves the gate by the old version's health, which a stopped run does not accept yet.
  const workloads = [{ namespace: scenario.name, name: 'web', kind: 'Deployment', healthyReplicas: 2 }];
  await world.hub.create('StagedWorkloadTracker', { metadata: { name: run.name }, workloads });

  const gate = `/api${run.gatePath('before-canary')}`;
  await expect
    .poll(async () => (await world.api(`${gate}/health`)).body)
    .toMatchObject({ verdict: 'healthy', earlier: { verdict: 'unhealthy' } });
  expect((await world.api(`${gate}/glance`)).body).toMatchObject({ health: 'unhealthy', ofOldVersion: false });
  await open(page, run.path);
  await button(page, 'Resume…').click();
  const dialog = page.getByRole('dialog');
  await expect(dialog).toContainText(/Updated so far.*Unhealthy.*staging-2 has too few healthy pods.*Not updated yet/);
  await expect(dialog).not.toContainText('nothing wrong');
  await expect(button(dialog, 'Resume anyway')).toBeDisabled();
});

test('puts what else a restore would change behind an approval, and says so first', async ({ page, world }) => {
  const bad = await addHalfDone(world.hub);
  const { name } = bad.scenario;
  await addOverride(
    world.hub,
    { name: 'size', namespace: name },
    overrideOf(WEB, rule({}, replace('/spec/replicas', 9))),
  );
  await open(page, `/runs/new?placement=${name}&rollback=${bad.name}`);
  await button(page, 'Restore now…').click();
  const dialog = page.getByRole('dialog');
  await expect(dialog).toContainText('The run would also change canary-eu. That waits for an approval');
  await expect(dialog).toContainText(
    'staging-1 and staging-2 get override snapshot size-0, which they have never run with',
  );
  await dialog.getByLabel('Comment').fill('Errors are up');
  await button(dialog, 'Restore now').click();
  await expect(phaseOn(page)).toHaveText('Awaiting approval');
  expect(
    world.hub.get('ResourceBinding', { name: `${name}-canary-eu` }).spec.resourceOverrideSnapshots,
  ).toBeUndefined();
  await open(page, `/approvals?placement=${name}`);
  await expect(page.getByRole('list', { name: 'Approvals', exact: true })).toContainText(
    `Immediate rollback of ${bad.name}. Releases 1 cluster`,
  );
  await world.hub.delete('StagedUpdateRun', bad.restore.object().metadata);
});

test("a second person's open form neither stops the first one's rollback nor makes another", async ({
  page,
  world,
}) => {
  const bad = await addHalfDone(world.hub);
  await open(page, `/runs/new?placement=${bad.scenario.name}&rollback=${bad.name}`);
  await expect(page.getByRole('button', { name: /and roll back to 1\.0\.0/ })).toBeEnabled();
  // Only the restore is to be slow. Otherwise the finished updates would count as under way, and version 0 as down.
  const annotations = { [SIMULATE.updatedAt]: String(Date.now() - 600_000) };
  for (const { metadata } of world.hub.ownedBy('ResourceBinding', { name: bad.scenario.name }))
    await world.hub.patch('ResourceBinding', metadata, { metadata: { annotations } });
  await bad.steer({ [SIMULATE.updateSeconds]: '600' });
  const first = await world.api(`/api${bad.path}/restore`, { uid: bad.uid, comment: 'I was first' });
  expect(first.body).toMatchObject({ outcome: 'started' });
  await expect(findings(page)).toContainText(
    `Run ${bad.restore.name} is rolling ${bad.name} back to version 0 already`,
  );
  await expect(page.getByRole('button', { name: /^Roll back to/ })).toBeDisabled();
  await button(page, 'Restore now…').click();
  await expect(page.getByRole('dialog').getByRole('link', { name: bad.restore.name })).toBeVisible();
  await expect(button(page, 'Restore now')).toBeDisabled();
  await bad.steer({ [SIMULATE.updateSeconds]: '0' });
  await succeeds(bad.restore);
});

test("the form's Start waits for the checks of the run as the hub initialized it", async ({ page, world }) => {
  const bad = await addHalfDone(world.hub);
  await world.api(`/api${bad.path}/restore`, { uid: bad.uid, comment: 'Errors are up' });
  let isEarly = true;
  let asked = 0;
  await page.route('**/findings', async (route) => {
    const json = await (await route.fetch()).json();
    asked++;
    await route.fulfill({ json: isEarly ? { ...json, items: [], total: 0, provisional: true } : json });
  });
  await open(page, `/runs/new?placement=${bad.scenario.name}`);
  await page.getByLabel('Start it without showing me the diff').check();
  await button(page, 'Prepare and start').click();
  await expect.poll(() => asked).toBeGreaterThan(1);
  await expect(page.getByRole('button', { name: /^Start 2\.0\.0/ })).toBeDisabled();
  isEarly = false;
  await expect(button(page, 'Start anyway')).toBeEnabled();
  await page.unrouteAll({ behavior: 'ignoreErrors' });
  await button(page, 'Discard the run').click();
  await expect(page).toHaveURL(/placements/);
});
