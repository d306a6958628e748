import { addOverride, addStrategy } from '@/demo/fleet/builder';
import { overrideOf, replace, rule, WEB } from '@/demo/fleet/overrides';
import { apiAt } from '@/e2e/support/dashboard';
import { act, expect, open, test } from '@/e2e/support/fixtures';
import { flagsOf, headersOf, startRuledSite } from '@/e2e/support/ruled-site';
import { addHalfDone, addScenario, APPROVAL, conditionOf, stage, succeeds } from '@/e2e/support/scenario';

// The canary stands for production.
const CANARY = { matchLabels: { environment: 'canary' } };
const TWO_LEADS = { clusters: CANARY, people: 2, groups: ['leads'], notByReleaser: true };
const GATED = [stage('staging', { afterStageTasks: [APPROVAL] }), stage('canary')];

let world, server, receiver;
test.beforeAll(async () => {
  test.setTimeout(180_000);
  ({ world, server, receiver } = await startRuledSite());
});
test.afterAll(() => Promise.all([server.stop(), receiver.stop(), world.stop()]));

const api = (name) => apiAt(server.url, headersOf(name));
const kubectl = (name, ...args) => world.plane.kubectl(...args, ...flagsOf(name));

test.use({ timezoneId: 'Pacific/Auckland' });

async function visit(page, name, path) {
  await page.goto('about:blank');
  await page.context().setExtraHTTPHeaders(headersOf(name));
  await open(page, server.url + path);
}
const button = (within, name) => within.getByRole('button', { name, exact: true });
const consentsOn = (run) =>
  run.request('after-staging').status?.conditions.filter(({ type }) => type.includes('/consent-')) ?? [];

/** A run of sample-ana's, at the gate that needs two leads. */
async function atGate() {
  const { name, runNamed } = await addScenario(world.hub, { stages: GATED });
  await world.addPolicies({ [name]: { placements: [name], approval: TWO_LEADS } });
  const made = await api('ana')('/api/runs', { placement: name, strategy: name, version: '0', start: true });
  expect(made.body.outcome).toBe('started');
  const run = runNamed(`${name}-1`);
  const { uid } = (await run.atGate('after-staging')).metadata;
  return { ...run, placement: name, gate: run.gatePath('after-staging'), uid };
}

/** Ticks the override, gives the reason that it then needs, and confirms. */
async function override(page, confirm) {
  const dialog = page.getByRole('dialog');
  await dialog.getByRole('checkbox', { name: /override/i }).check();
  await expect(button(dialog, confirm)).toBeDisabled();
  await dialog.getByLabel('Comment').fill('Incident 7');
  await button(dialog, confirm).click();
  await expect(dialog).toBeHidden();
}

test('one person releases, and two others pass the gate', async ({ page }) => {
  const { name, runNamed } = await addScenario(world.hub, { stages: GATED });
  await world.addPolicies({ [name]: { placements: [name], approval: TWO_LEADS } });
  const run = runNamed(`${name}-1`);
  const [main, gate] = [page.getByRole('main'), run.gatePath('after-staging')];
  const inbox = (filter) => `/approvals?q=${name}${filter}`;

  await visit(page, 'ana', `/runs/new?placement=${name}&strategy=${name}&version=0`);
  await page.getByLabel('Link to the change').fill('javascript:alert(1)');
  await expect(main).toContainText('It must be an http or https address');
  await expect(button(page, 'Create and start')).toBeDisabled();
  await page.getByLabel('Link to the change').fill('https://tickets.example/CHG-7');
  await page.getByLabel('Comment').fill('Fixes the <b>total</b>');
  await button(page, 'Create and start').click();
  const card = page.getByRole('group', { name: 'Approval after staging' });
  await expect(card).toContainText('0 of 2 consents. Needs 2 from leads.');
  await expect(button(card, 'Approve…')).toBeDisabled();
  await expect(main).toContainText('You cannot approve. You released this run');

  await visit(page, 'dee', gate);
  await expect(main).toContainText('asks for someone in the group leads, and you are not');
  await expect(button(page, 'Approve…')).toBeDisabled();

  await visit(page, 'ben', inbox(''));
  await page.getByRole('link', { name: 'Waiting for me' }).click();
  await page.getByRole('link', { name: `${run.name} after staging` }).click();
  await expect(main).toContainText(/sample-ana created the run .* ago: Fixes the <b>total<\/b>/);
  await expect(page.getByRole('link', { name: 'Change at tickets.example' })).toHaveAttribute(
    'href',
    'https://tickets.example/CHG-7',
  );
  await act(page, button(page, 'Approve (1 of 2)…'), 'Approve (1 of 2)', 'Too early');
  await act(page, button(page, 'Take back my consent…'), 'Take it back');
  await expect(main).toContainText('sample-ben took back their consent');
  expect(consentsOn(run)).toEqual([]);
  await act(page, button(page, 'Approve (1 of 2)…'), 'Approve (1 of 2)', 'Looks fine');
  await expect(main).toContainText('You have consented already.');
  await expect
    .poll(() => receiver.taken.map(({ body }) => body).findLast((body) => body.run.name === run.name))
    .toMatchObject({
      ...{ actor: 'sample-ben', link: 'https://tickets.example/CHG-7' },
      text: expect.stringMatching(
        /has 1 consent, and still waits.*needs 1 more consent, from the group `leads`.*Looks fine/,
      ),
    });
  await visit(page, 'ben', inbox('&mine=true'));
  await expect(main).toContainText('Nothing matches');
  expect(conditionOf(run.request('after-staging'), 'Approved')).toBeUndefined();

  await visit(page, 'cy', inbox('&mine=true'));
  await expect(main).toContainText('1 of 2 consents: sample-ben.');
  await visit(page, 'cy', run.path);
  await act(page, button(page, 'Approve (2 of 2)…'), 'Approve (2 of 2)');
  await succeeds(run);
  await expect(card).toContainText('Consents: sample-ben and sample-cy.');
  await expect(card).not.toContainText('outside the rules');
});

test('a consent leads on to a gate that waits for that person, and never back', async ({ page }) => {
  const [first, second] = [await atGate(), await atGate()];
  const consent = () => act(page, button(page, 'Approve (1 of 2)…'), 'Approve (1 of 2)');
  const main = page.getByRole('main');
  await visit(page, 'ben', first.gate);
  await consent();
  await main.getByRole('link', { name: `Next: ${second.name}` }).click();
  await expect(page).toHaveURL(server.url + second.gate);
  await consent();
  await expect(main).toContainText('No other approval is waiting for you.');
});

test('clicks at the same moment count once for each person, and only for the request that was seen', async () => {
  const run = await atGate();
  const click = (name, uid = run.uid) => api(name)(`/api${run.gate}/approve`, { uid });
  const tabs = await Promise.all([click('ben'), click('ben'), click('ben')]);
  expect([tabs.filter(({ body }) => body.changed).length, consentsOn(run).length]).toEqual([1, 1]);
  for (const name of ['ana', 'dee'])
    expect(await click(name)).toMatchObject({ status: 409, body: { error: { code: 'rule-unmet' } } });

  // The hub makes the request again, and someone puts the old status back.
  const { metadata, status } = run.request('after-staging');
  await world.hub.delete('ApprovalRequest', metadata);
  await expect.poll(() => run.request('after-staging')?.metadata.uid ?? run.uid).not.toBe(run.uid);
  const again = run.request('after-staging').metadata;
  await world.hub.patchStatus('ApprovalRequest', again, status);
  expect((await click('cy')).body.error.code).toBe('replaced');
  const both = await Promise.all([click('cy', again.uid), click('ben', again.uid)]);
  expect(both.map(({ body }) => body.missing).sort()).toEqual([1, undefined]);
  await succeeds(run);
});

test('someone with the verb overrides the consents, with a reason, and nobody else can', async ({ page }) => {
  const run = await atGate();
  const asked = { uid: run.uid, despite: ['rule-unmet'] };
  expect((await api('eve')(`/api${run.gate}/approve`, asked)).status).toBe(400);
  expect(await api('ben')(`/api${run.gate}/approve`, { ...asked, comment: 'Why' })).toMatchObject({
    status: 409,
    body: {
      error: { code: 'rule-unmet', message: expect.stringContaining('You lack `override` on `rolloutpolicies') },
    },
  });
  expect(consentsOn(run)).toEqual([]);

  await visit(page, 'eve', run.gate);
  await button(page, 'Override…').click();
  await expect(button(page.getByRole('dialog'), 'Approve')).toBeDisabled();
  await override(page, 'Override and approve');
  await succeeds(run);
  await expect(page.getByRole('main')).toContainText(/Approved by sample-eve .* despite an unmet rule/);
  expect(conditionOf(run.request('after-staging'), 'Approved').message).toBe(
    'Approved by sample-eve: Incident 7 [overrode: rule-unmet]',
  );
});

test('a strategy with no gate, or one that is not allowed, is refused before the submit and after it', async ({
  page,
}) => {
  const { name, runNamed } = await addScenario(world.hub, { stages: [stage('staging'), stage('canary')] });
  await addStrategy(world.hub, { name: `${name}-gated` }, GATED);
  await world.addPolicies({ [name]: { placements: [name], strategies: [name], approval: TWO_LEADS } });
  const main = page.getByRole('main');
  for (const [strategy, said] of [
    [`${name}-gated`, `allows only the strategy ${name}`],
    [name, 'asks for an approval before canary-eu, and this run has no gate before it'],
  ]) {
    await visit(page, 'ana', `/runs/new?placement=${name}&strategy=${strategy}&version=0`);
    await expect(main).toContainText(said);
    await expect(main).toContainText(`This is refused by policy ${name}. You lack override`);
    await expect(button(page, 'Create and start')).toBeDisabled();
    expect(await api('ana')('/api/runs', { placement: name, strategy, version: '0', start: true })).toMatchObject({
      status: 409,
      body: { error: { code: 'rule-unmet', message: expect.stringContaining(said) } },
    });
  }

  // It can be prepared, and is then refused at its start.
  await visit(page, 'ana', `/runs/new?placement=${name}&strategy=${name}`);
  await page.getByLabel('Start it without showing me the diff').check();
  await button(page, 'Prepare and start').click();
  await expect(main).toContainText(`A start is refused by policy ${name}`);
  await button(page, 'Start…').click();
  await expect(page.getByRole('dialog')).toContainText('You lack override');
  await expect(button(page.getByRole('dialog'), 'Start')).toBeDisabled();
  const run = runNamed(`${name}-1`);
  expect((await api('ana')(`/api${run.path}/start`, { uid: run.object().metadata.uid })).status).toBe(409);

  await visit(page, 'eve', run.path);
  await button(page, 'Start…').click();
  await override(page, 'Override and start');
  await succeeds(run);
  expect(run.history().at(-1)).toMatchObject({
    by: 'sample-eve',
    comment: 'Incident 7',
    waived: [{ rule: 'gate-missing', of: name }],
  });
});

test('a freeze is made on the page, refuses all but a stop and a restore, and is lifted', async ({ page }) => {
  const [run, soaking] = await Promise.all([
    addHalfDone(world.hub),
    addHalfDone(world.hub, { gates: [{ type: 'TimedWait', waitTime: '1h' }] }),
  ]);
  const { name } = run.scenario;
  const [main, dialog] = [page.getByRole('main'), page.getByRole('dialog')];
  const year = new Date().getUTCFullYear() + 2;

  await visit(page, 'ana', '/freezes');
  await expect(button(page, 'Freeze now…')).toBeDisabled();
  await visit(page, 'eve', '/freezes');
  await button(page, 'Freeze now…').click();
  await dialog.getByLabel('Reason').fill('The <i>books</i> are closed');
  await dialog.getByLabel('Placements').fill(`${name}, ${soaking.scenario.name}, misspelt`);
  await expect(dialog).toContainText('misspelt means no placement');
  await dialog.getByLabel('Time zone').fill('Europe/Berln');
  await expect(dialog.getByRole('alert')).toContainText('time zone');
  await dialog.getByLabel('Time zone').fill('Europe/Berlin');
  await dialog.getByLabel('Ends').fill(`${year}-01-04T08:00`);
  await dialog.getByLabel('Name').fill(name);
  await button(dialog, 'Freeze now').dblclick();
  await expect(page.getByRole('list', { name: 'Runs that go on' }).getByRole('link')).toHaveText([soaking.name]);
  await act(page, button(page, 'Stop 1 run…'), 'Stop 1 run');
  await expect(main).toContainText('no run would update its clusters');

  const banner = new RegExp(
    `Freeze ${name} is on until \\w+ 4 Jan ${year}, 08:00 Europe/Berlin \\(20:00 your time\\): The <i>books</i> are closed`,
  );
  await visit(page, 'ana', `/placements/_/${name}`);
  await expect(main).toContainText(banner);
  for (const [path, opener, confirm] of [
    [run.gatePath('after-staging'), 'Approve…', 'Approve'],
    [soaking.path, 'Resume…', 'Resume'],
  ]) {
    await visit(page, 'ana', path);
    await button(page, opener).click();
    await expect(dialog).toContainText(banner);
    await expect(dialog).toContainText(`This is refused by freeze ${name}`);
    await expect(button(dialog, confirm)).toBeDisabled();
  }
  const frozen = { status: 409, body: { error: { code: 'frozen' } } };
  expect(await api('ana')(`/api${soaking.path}/start`, { uid: soaking.uid })).toMatchObject(frozen);
  expect(
    await api('ana')(`/api${run.gatePath('after-staging')}/approve`, {
      uid: run.request('after-staging').metadata.uid,
    }),
  ).toMatchObject(frozen);

  await visit(page, 'ana', `/runs/new?placement=${name}&rollback=${run.name}`);
  await expect(main).toContainText(`This is refused by freeze ${name}`);
  await button(page, 'Restore now…').click();
  await expect(dialog).toContainText(`As a restore, it is exempt from freeze ${name}`);
  await dialog.getByLabel('Comment').fill('Errors are up');
  await button(dialog, 'Restore now').click();
  await succeeds(run.restore);
  expect(run.versions()).toBe('000');
  await expect(main).toContainText(`as a restore, exempt from freeze ${name}`);

  // This one would bring an override that its clusters have never run with.
  const scale = overrideOf(WEB, rule({ environment: 'staging' }, replace('/spec/replicas', 9)));
  await addOverride(world.hub, { name: 'size', namespace: soaking.scenario.name }, scale);
  expect(await api('ana')(`/api${soaking.path}/restore`, { uid: soaking.uid, comment: 'Back' })).toMatchObject(frozen);
  await visit(page, 'eve', soaking.path);
  await button(page, 'Roll back…').first().click();
  await expect(dialog).toContainText('A restore is not exempt for staging-1 and staging-2');
  await override(page, 'Override and restore');
  await succeeds(soaking.restore);

  await visit(page, 'eve', `/freezes/${name}`);
  await act(page, button(page, 'Lift…'), 'Lift the freeze', 'Closed early');
  await expect(page.getByRole('heading', { name: 'Freezes' })).toBeVisible();
  await expect
    .poll(() => world.plane.kubectl('get', 'events', '--field-selector=involvedObject.kind=RolloutFreeze'))
    .toMatch(/Frozen by sample-eve[^]*Lifted by sample-eve|Lifted by sample-eve[^]*Frozen by sample-eve/);
  expect(server.output()).toMatch(/"action":"lift","outcome":"done","user":"sample-eve".*"comment":"Closed early"/);
});

test('a freeze of all placements is a banner on the lists, and on the clusters that it covers', async ({ page }) => {
  const banner = page.getByRole('region', { name: 'Freezes' });
  const from = new Date(Date.now() + 3_600_000).toISOString();
  await world.addFreezes({ soon: { from, clusters: { matchLabels: { environment: 'staging' } } } });
  for (const path of ['/runs', '/approvals', '/placements', '/clusters/staging-1']) {
    await visit(page, 'ana', path);
    await expect(banner, path).toContainText('Freeze soon begins');
  }
  await visit(page, 'ana', '/clusters/canary-eu');
  await expect(page.getByRole('main')).toContainText('last heartbeat');
  await expect(banner).toBeHidden();
  await world.plane.kubectl('delete', 'rolloutfreeze', 'soon');
});

test('kubectl can neither approve, start, forge a consent nor change who released, and break-glass can', async ({
  page,
}) => {
  const run = await atGate();
  const [ofRun, ofGate] = [`clusterstagedupdaterun/${run.name}`, `clusterapprovalrequest/${run.name}-after-staging`];
  const statusOf = (type) => {
    const condition = {
      type,
      status: 'True',
      reason: 'Approved',
      message: 'Approved by sample-ben',
      observedGeneration: 1,
    };
    const conditions = [{ ...condition, lastTransitionTime: '2026-01-01T00:00:00Z' }];
    return ['patch', ofGate, '--subresource=status', '--type=merge', '-p', JSON.stringify({ status: { conditions } })];
  };
  const setState = (state) => ['patch', ofRun, '--type=merge', '-p', JSON.stringify({ spec: { state } })];
  const attempts = [
    statusOf('Approved'),
    statusOf('fleet-rollouts/consent-1'),
    setState('Stop'),
    setState('Run'),
    ['annotate', ofRun, 'fleet-rollouts/releasers-', 'fleet-rollouts/history-'],
    ['delete', ofRun],
    ['delete', ofGate],
    ['delete', 'rolloutpolicy', run.placement],
    ['delete', 'clusterstagedupdatestrategy', run.placement],
    ['label', '--overwrite', 'membercluster/canary-eu', 'environment=staging'],
  ];
  for (const attempt of attempts)
    await expect(kubectl('ana', ...attempt), attempt.join(' ')).rejects.toThrow('Forbidden');
  const writes = (await kubectl('eve', 'auth', 'can-i', '--list'))
    .split('\n')
    .filter((line) => /\b(create|patch|update|delete)\b/.test(line));
  expect(writes.map((line) => line.split(/[. ]/)[0]).filter((resource) => !resource.startsWith('selfsubject'))).toEqual(
    ['rolloutfreezes'],
  );
  expect(run.request('after-staging').status).toBeUndefined();

  await kubectl('fay', ...setState('Stop'));
  await kubectl('fay', ...statusOf('Approved'));
  await kubectl('fay', ...setState('Run'));
  await succeeds(run);
  await visit(page, 'ana', run.gate);
  await expect(page.getByRole('main')).toContainText(
    'Passed outside the rules: sample-ben approved it without the consents',
  );
});

test('a team sees what applies to its own run, and nothing of other placements', async () => {
  const run = await addHalfDone(world.hub, { namespace: 'team' });
  await world.addPolicies({ 'of-team': { placements: ['team/*', 'hidden-app'], approval: TWO_LEADS } });
  await world.addFreezes({
    'of-team': { placements: ['team/*', 'hidden-app'] },
    'hidden-freeze': { placements: ['hidden-app'] },
  });
  await expect
    .poll(async () => (await api('gus')(`/api${run.path}`)).body.freezes)
    .toMatchObject([{ name: 'of-team', mayOpen: false }]);
  const { name } = run.scenario;
  const form = { namespace: 'team', placement: name, strategy: name, version: '0', start: true, dryRun: true };
  const reads = [run.path, run.gatePath('after-staging'), `/placements/team/${name}`, '/runs', '/approvals'].flatMap(
    (path) => [[path], [`/api${path}`]],
  );
  for (const read of [...reads, ['/api/runs', form], ['/api/search?q=e']])
    expect(await api('gus')(...read), read[0]).toMatchObject({
      status: 200,
      text: expect.not.stringMatching(/hidden-(app|freeze)/),
    });

  const spec = { reason: 'x' };
  for (const [name, ...request] of [
    ...['/freezes', '/freezes/of-team'].flatMap((path) => [
      ['gus', path],
      ['gus', `/api${path}`],
    ]),
    ['ana', '/api/freezes', { name: 'mine', spec }],
    ['ana', '/api/freezes', { name: 'mine', spec, dryRun: true }],
    ['ana', '/api/freezes/of-team/lift', { uid: 'any' }],
  ])
    expect(await api(name)(...request), request[0]).toMatchObject({
      status: 403,
      text: expect.not.stringContaining('hidden-app'),
    });
});
