import { act, expect, open, phaseOn, test } from '@/e2e/support/fixtures';
import { addScenario, addWaitingRun, APPROVAL, conditionOf, stage } from '@/e2e/support/scenario';

const button = (page, name) => page.getByRole('button', { name, exact: true });
const gate = (page, name) => page.getByRole('group', { name });

for (const namespace of [undefined, 'team-a']) {
  test(`takes a ${namespace ? 'namespaced' : 'cluster-scoped'} run through both gates of a stage, with a stop on the way`, async ({
    page,
    world,
  }) => {
    const run = await (await addScenario(world.hub, { namespace })).addRun({ state: 'Initialize' });
    await open(page, run.path);
    await expect(phaseOn(page)).toHaveText('Ready');

    await act(page, button(page, 'Start…'), 'Start', 'Go');
    await expect(page.getByText(/Stage staging has been waiting .* for approval to begin/)).toBeVisible();
    await act(page, gate(page, 'Approval before staging').getByRole('button'), 'Approve', 'First gate');
    await expect(gate(page, 'Approval before staging')).toContainText('Accepted');
    await expect(gate(page, 'Approval after staging')).toContainText('Awaiting approval');
    expect(conditionOf(run.request('after-staging'), 'Approved')).toBeUndefined();

    await act(page, button(page, 'Stop…'), 'Stop the run', 'Hold on');
    await expect(phaseOn(page)).toHaveText('Stopped');
    await act(page, gate(page, 'Approval after staging').getByRole('button'), 'Approve');
    await expect(gate(page, 'Approval after staging')).toContainText('Sent');
    await expect(phaseOn(page)).toHaveText('Stopped');

    await button(page, 'Resume…').click();
    await expect(page.getByRole('dialog')).toContainText('on 1 cluster, and goes on to its end with no approval');
    await button(page, 'Resume').click();
    await expect(phaseOn(page)).toHaveText('Succeeded');
    await expect(gate(page, 'Approval after staging')).toContainText('Accepted');

    await expect.poll(() => conditionOf(run.object(), 'Succeeded')?.status).toBe('True');
    const request = run.request('before-staging');
    expect(conditionOf(request, 'Approved')).toMatchObject({
      status: 'True',
      observedGeneration: request.metadata.generation,
      message: `Approved by ${world.user}: First gate`,
    });
    expect(run.history().map(({ action, by, comment }) => [action, by, comment])).toEqual([
      ['start', world.user, 'Go'],
      ['stop', world.user, 'Hold on'],
      ['resume', world.user, undefined],
    ]);
    await page.getByRole('link', { name: 'Timeline' }).click();
    await expect(page.getByRole('region', { name: 'Who did what' })).toContainText(/stopped the run .*Hold on/);
    await expect(page.getByRole('region', { name: 'Where the time went' })).toContainText('approval after');
  });
}

test('records one of two approvers at once, and tells the other', async ({ world }) => {
  const run = await addWaitingRun(world.hub);
  const comments = ['one', 'two', 'three', 'four'];
  const replies = await Promise.all(
    comments.map((comment) => world.api(`/api${run.gate}/approve`, { uid: run.gateUid, comment })),
  );
  const winners = comments.filter((_, index) => replies[index].body.changed);
  expect(winners).toHaveLength(1);
  expect(replies.filter(({ body }) => /already approved.*comment was not recorded/.test(body.message))).toHaveLength(3);
  await run.atGate('after-staging');
  expect(run.approval().message).toBe(`Approved by ${world.user}: ${winners[0]}`);
});

test('keeps the comment, and approves nothing more, when someone else approves first', async ({ page, world }) => {
  const run = await addWaitingRun(world.hub);
  await open(page, run.path);
  await button(page, 'Approve…').click();
  await page.getByLabel('Comment').fill('Mine');
  await world.api(`/api${run.gate}/approve`, { uid: run.gateUid });
  await run.atGate('after-staging');
  await expect(page.getByRole('dialog').getByRole('alert')).toContainText('This has been approved');
  await expect(button(page, 'Approve')).toBeDisabled();
  await expect(page.getByLabel('Comment')).toHaveValue('Mine');
});

for (const hears of [true, false]) {
  test(`never approves a run made again under its old name, from a dialog that ${hears ? 'hears' : 'never hears'} of it`, async ({
    page,
    world,
  }) => {
    const run = await addWaitingRun(world.hub);
    await open(page, run.gate);
    await button(page, 'Approve…').click();
    await expect(button(page, 'Approve')).toBeEnabled();
    if (!hears)
      await page.route('**/api/**', (route) =>
        route.request().method() === 'POST' ? route.continue() : route.abort(),
      );

    await world.hub.delete('StagedUpdateRun', run.object().metadata);
    const again = await run.scenario.addRun();
    expect((await again.atGate('before-staging')).metadata.uid).not.toBe(run.gateUid);

    if (hears) await expect(button(page, 'Approve')).toBeDisabled();
    else await button(page, 'Approve').click();
    await expect(page.getByRole('dialog').getByRole('alert')).toContainText('made again since you opened it');
    expect(run.approval()).toBeUndefined();
  });
}

test('repairs an approval that the hub ignores, and keeps the other conditions', async ({ page, world }) => {
  const run = await addWaitingRun(world.hub);
  const condition = (type) => ({
    type,
    status: 'True',
    reason: 'ByHand',
    message: '',
    lastTransitionTime: '2026-01-01T00:00:00Z',
  });
  await world.hub.patchStatus('ApprovalRequest', run.request('before-staging').metadata, {
    conditions: [condition('Reviewed'), condition('Approved')],
  });
  await open(page, run.gate);
  await expect(phaseOn(page)).toHaveText('Ignored by the hub');
  await act(page, button(page, 'Approve…'), 'Approve');
  await expect(phaseOn(page)).toHaveText('Accepted');
  expect(conditionOf(run.request('before-staging'), 'Reviewed')).toBeDefined();
  await open(page, `${run.path}?tab=timeline`);
  await expect(page.getByRole('region', { name: 'Who did what' }).getByRole('listitem')).toHaveText([
    /^someone outside the dashboard approved the gate before staging, which the hub ignored/,
    new RegExp(`^${world.user} approved the gate before staging `),
  ]);
});

test('counts a wait down beside its approval, links the runbook, and skips an empty stage', async ({ page, world }) => {
  const stages = [
    stage('lab'),
    stage('staging', { afterStageTasks: [{ type: 'TimedWait', waitTime: '10m0s' }, APPROVAL] }),
    stage('canary'),
  ];
  const annotations = { 'fleet-rollouts/runbook': 'https://runbooks.example/a' };
  const run = await (await addScenario(world.hub, { stages })).addRun({ annotations });
  await open(page, run.path);
  const left = gate(page, 'Wait 10 min after staging').locator('time');
  await expect(left).toHaveText(/^9 min \d+ s$/);
  await expect(left).not.toHaveText(await left.innerText());
  await expect(page.getByRole('region', { name: 'Pipeline' })).toContainText(/lab.*Skipped/);
  await expect(gate(page, 'Approval after staging').getByRole('link', { name: 'Runbook' })).toHaveAttribute(
    'href',
    'https://runbooks.example/a',
  );

  await world.hub.patch('StagedUpdateRun', run.object().metadata, {
    metadata: { annotations: { 'fleet-rollouts/runbook': 'javascript:alert(1)' } },
  });
  await expect(page.getByRole('link', { name: 'Runbook' })).toHaveCount(0);
});

/** The names of the requests that wait for a person, by the hub's own objects. */
function waitingOn(hub) {
  function waits(request) {
    const { namespace, generation } = request.metadata;
    const run = hub.get('StagedUpdateRun', { namespace, name: request.spec.parentStageRollout });
    const approved = conditionOf(request, 'Approved');
    const isApproved = approved?.status === 'True' && approved.observedGeneration === generation;
    return run && run.spec.state !== 'Stop' && !conditionOf(run, 'Succeeded') && !isApproved;
  }
  return hub
    .all('ApprovalRequest')
    .filter(waits)
    .map(({ metadata }) => metadata.name);
}

test('follows the hub in the list, the inbox and the title, and says when a run is gone', async ({ page, world }, {
  project,
}) => {
  const scenario = await addScenario(world.hub);
  await open(page, `/approvals?q=${scenario.name}`);
  const request = `${scenario.name}-1-before-staging`;
  // Other runs move meanwhile, as when the demo's guard closes a gate, so an earlier count is no guide.
  const expectCounts = ({ withOurs }) =>
    expect(async () => {
      const waiting = waitingOn(world.hub);
      expect(waiting.includes(request)).toBe(withOurs);
      expect(await page.title()).toContain(`(${waiting.length}) `);
      expect(await page.getByRole('link', { name: `Approvals ${waiting.length} waiting` }).isVisible()).toBe(true);
    }).toPass({ timeout: 15_000 });
  await expectCounts({ withOurs: false });

  const run = await scenario.addRun();
  await expect(page.getByRole('link', { name: `${run.name} before staging` })).toBeVisible();
  await expectCounts({ withOurs: true });

  await world.api(`/api${run.path}/stop`, { uid: run.object().metadata.uid });
  await expect(page.getByRole('list', { name: 'Approvals of stopped runs' })).toContainText(run.name);
  await expectCounts({ withOurs: false });

  await open(page, run.path);
  await world.hub.delete('StagedUpdateRun', run.object().metadata);
  await expect(page.getByText(`There is no run ${run.name}. It may have been deleted.`)).toBeVisible();
  await expect(page.getByRole('list', { name: 'The newest runs' }).getByRole('link')).toHaveCount(5);
  // Only the demo has records.
  const reply = await page.goto(run.path);
  expect([reply.status(), new URL(reply.url()).pathname]).toEqual(
    project.name === 'demo' ? [200, `/history/_/${run.name}`] : [404, run.path],
  );
});

test('shows a comment as text', async ({ page, world }) => {
  const run = await addWaitingRun(world.hub);
  const comment = `<img src=x onerror=alert(1)> "$(id)" it's ünï 🚀`;
  await open(page, run.gate);
  await act(page, button(page, 'Approve…'), 'Approve', comment);
  await expect(page.getByRole('blockquote')).toHaveText(comment);
  await page.reload();
  await expect(page.getByRole('blockquote')).toHaveText(comment);
});
