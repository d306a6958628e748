import { readFileSync } from 'node:fs';
import { expectAlerts } from '@/e2e/support/alerts';
import { install, NAMESPACE, PROXY_SECRET, render } from '@/e2e/support/chart';
import { launch } from '@/e2e/support/commands';
import { apiAt, startDashboard } from '@/e2e/support/dashboard';
import { faults, startFaultProxy } from '@/e2e/support/fault-proxy';
import { act, expect, open, test } from '@/e2e/support/fixtures';
import { startPolicyHub } from '@/e2e/support/policy-hub';
import { COMMAND, freePort, run as runProgram, until } from '@/e2e/support/processes';
import { bind } from '@/e2e/support/rbac';
import { addHalfDone, addScenario, addWaitingRun, conditionOf, stage, succeeds } from '@/e2e/support/scenario';
import { tool } from '@/e2e/support/tools.mjs';
import { parseCsv } from '@/fixtures/records';

const VALUES = { auth: { mode: 'proxy', existingSecret: 'sign-in' }, policies: { enabled: true } };
const RECORDS = '/apis/fleet-rollouts.internal/v1/rolloutrecords';
const AT_ONCE = [stage('staging'), stage('canary')];

// Each has the chart's role of that name. The team's is bound in its namespace alone.
const headersOf = (role) => ({
  'x-forwarded-user': `sample-${role}`,
  'x-forwarded-groups': role,
  'x-proxy-secret': PROXY_SECRET,
});

let world, release;
test.beforeAll(async () => {
  test.setTimeout(180_000);
  world = await startPolicyHub();
  release = await install(world, 'kept', VALUES, { 'proxy-secret': PROXY_SECRET });
  const grant = (role, group, namespace) =>
    bind(world.plane, `${release.name}-${role}`, { kind: 'Group', name: group }, namespace);
  await world.hub.ensureNamespace('team');
  await Promise.all([
    ...['operator', 'approver', 'auditor', 'pipeline', 'restorer'].map((role) => grant(role, role)),
    ...[grant('snapshot-reader', 'operator'), grant('viewer', 'team', 'team')],
  ]);
});
test.afterAll(() => world.stop());

const recordsOf = async (name) =>
  (await world.plane.client.json({ path: RECORDS })).items.map(({ spec }) => spec).filter((spec) => spec.name === name);
const deedsOf = async (name) =>
  (await recordsOf(name)).map(({ deeds }) => deeds.map(({ action, by }) => `${action} ${by}`));
const uidOf = (run) => run.object().metadata.uid;
const deleteRun = (run) => world.hub.delete('StagedUpdateRun', run.object().metadata);

async function commandAs(role, ...args) {
  const kubeconfig = world.plane.kubeconfigFor({
    token: world.plane.adminToken,
    as: `sample-${role}`,
    'as-groups': [role],
  });
  return launch(kubeconfig, ...args).ended;
}

/** As kubectl does it, with the words of the dashboard. */
async function approveByHand(run, gate, by) {
  const { metadata } = await run.atGate(gate);
  const lastTransitionTime = new Date().toISOString().replace(/\.\d+/, '');
  const approved = { type: 'Approved', status: 'True', reason: 'Approved', observedGeneration: metadata.generation };
  await world.hub.patchStatus('ApprovalRequest', metadata, {
    conditions: [{ ...approved, lastTransitionTime, message: `Approved by ${by}` }],
  });
}

test.describe("with the chart's rights", () => {
  let server, early, metrics;
  const api = (role) => apiAt(server.url, headersOf(role));
  const discard = async (run) =>
    expect((await api('operator')(`/api${run.path}/discard`, { uid: uidOf(run) })).status).toBe(200);

  test.beforeAll(async () => {
    early = await (await addScenario(world.hub, { stages: AT_ONCE, namespace: 'team', tags: ['7.7.7'] })).addRun();
    await succeeds(early);
    const port = await freePort();
    server = await startDashboard(['serve', '--ops-address', `127.0.0.1:${port}`], release.env);
    metrics = async () => (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  });
  test.afterAll(() => server.stop());

  test('the first start records the runs that are there, and counts none of them', async () => {
    await expect
      .poll(() => recordsOf(early.name))
      .toMatchObject([{ state: 'succeeded', versionLabel: '7.7.7', format: 1 }]);
    expect(await metrics()).toContain('fleet_rollouts_releases_total{scope="team"} 0');
    expect(await world.plane.kubectl('get', 'rolloutrecords')).toMatch(
      new RegExp(`team +${early.name} +7.7.7 +succeeded`),
    );
    expect((await runProgram(process.execPath, [COMMAND, 'doctor'], { env: release.env })).output).toMatch(
      /ok +Records: on/,
    );
  });

  test('the auditor learns who approved what, of a run that was discarded', async ({ page }) => {
    const { name, runNamed } = await addScenario(world.hub, { tags: ['3.1.0'] });
    await world.addPolicies({
      [name]: { placements: [name], approval: { clusters: { matchLabels: { environment: 'canary' } } } },
    });
    const link = 'https://tickets.example/CHG-7';
    await api('operator')('/api/runs', {
      placement: name,
      strategy: name,
      version: '0',
      start: true,
      link,
      comment: '=1+1',
    });
    const run = runNamed(`${name}-1`);
    const { uid } = (await run.atGate('before-staging')).metadata;
    await api('approver')(`/api${run.gatePath('before-staging')}/approve`, { uid, comment: 'Geprüft, 確認済み' });
    await approveByHand(run, 'after-staging', 'sample-outsider');
    await succeeds(run);

    await page.context().setExtraHTTPHeaders(headersOf('operator'));
    await open(page, server.url + run.path);
    await page.getByRole('button', { name: 'More actions' }).click();
    await page.getByRole('button', { name: 'Discard…' }).click();
    await expect(page.getByRole('dialog')).toContainText('The history keeps its record');
    await act(page, page.getByRole('dialog').getByLabel('Comment'), 'Discard the run', 'Tidying up');
    await until('its requests to go', () => !run.request('before-staging'));

    await page.goto('about:blank');
    await page.context().setExtraHTTPHeaders(headersOf('auditor'));
    const today = new Date().toISOString().slice(0, 10);
    await open(page, `${server.url}/history?from=2020-01-01&to=${today}`);
    await page.getByLabel('Person').selectOption('sample-approver');
    await expect(page).toHaveURL(/by=sample-approver/);
    const rows = page.getByRole('table', { name: 'History' }).locator('tbody tr');
    await expect(rows).toHaveText([
      /3\.1\.0 \(version 0\).*tickets\.example.*sample-operator.*sample-approver for staging.*sample-outsider for canary.*Passed outside the rules after staging.*Succeeded/,
    ]);
    await expect(page.getByRole('figure', { name: 'Releases a week' })).toContainText('from 1 release');

    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name: 'Export as CSV' }).click(),
    ]);
    const csv = readFileSync(await download.path(), 'utf8');
    expect(csv.startsWith('\ufeff')).toBe(true);
    expect(parseCsv(csv).filter(({ action }) => action !== 'start')).toMatchObject([
      { action: 'create', by: 'sample-operator', comment: "'=1+1", link, run: run.name, release: '3.1.0 (version 0)' },
      {
        action: 'approve',
        by: 'sample-approver',
        comment: 'Geprüft, 確認済み',
        releases_stages: 'staging',
        outside_rules: '',
      },
      {
        action: 'approve',
        by: 'sample-outsider',
        releases_stages: 'canary',
        outside_rules: expect.stringContaining(name),
      },
      { action: 'discard', by: 'sample-operator', comment: 'Tidying up', time_utc: expect.stringMatching(/Z$/) },
    ]);

    const filter = ['--by', 'sample-approver', '--from', '2020-01-01', '--placement', name];
    const [asCsv, asJson, asText] = await Promise.all(
      [['-o', 'csv'], ['-o', 'json'], []].map((form) => commandAs('auditor', 'history', ...filter, ...form)),
    );
    expect(asCsv).toEqual({ exit: 0, output: csv });
    expect(JSON.parse(asJson.output).items).toEqual(
      (await api('auditor')(`/api/history?placement=${name}`)).body.items,
    );
    expect(asText.output).toMatch(
      /3\.1\.0 \(version 0\) +succeeded\n +released by sample-operator\n +approved before staging by sample-approver/,
    );

    for (const path of [run.path, run.gatePath('after-staging')]) {
      await open(page, server.url + path);
      await expect(page).toHaveURL(new RegExp(`/history/_/${run.name}\\?uid=`));
    }
    await expect(page.getByRole('main')).toContainText(
      /The run was discarded.*Where the time went.*2 clusters.*sample-operator discarded the run: Tidying up/,
    );
  });

  test('a withdrawn version and the last good one are remembered, by the pages and the commands', async () => {
    const bad = await addHalfDone(world.hub);
    const { name, runNamed, addRun } = bad.scenario;
    const before = await metrics();
    await api('operator')(`/api${bad.path}/restore`, { uid: bad.uid, comment: 'Errors are up' });
    await succeeds(bad.restore);
    await expect.poll(async () => (await api('operator')(`/api${bad.path}`)).body.phase).toBe('stopped');
    for (const run of [bad.restore, bad, runNamed(`${name}-1`)]) await discard(run);

    const rise = async (series) =>
      [await metrics(), before]
        .map((text) => Number(text.split(`fleet_rollouts_${series} `)[1].split('\n')[0]))
        .reduce((a, b) => a - b);
    for (const [series, amount] of [
      ['releases_total', 0],
      ['releases_failed_total', 1],
      ['rollback_seconds_count', 1],
    ])
      expect(await rise(`${series}{scope="_"}`), series).toBe(amount);

    const { body } = await api('operator')('/api/runs', {
      placement: name,
      strategy: name,
      version: '1',
      dryRun: true,
    });
    expect(body.findings).toContainEqual(expect.objectContaining({ code: 'version-withdrawn', severity: 'blocker' }));
    expect(await commandAs('pipeline', 'release', name, '--strategy', name, '--version', '1')).toEqual({
      ...{ exit: 1, output: expect.stringMatching(/Version 1 is withdrawn. sample-operator rolled it back/) },
    });
    expect(
      (await commandAs('operator', 'release', name, '--strategy', name, '--version', '1', '--dry-run')).output,
    ).toMatch(/discarded are not taken into account/);

    // All clusters get the bad version, so only the record knows a good one.
    await world.hub.patch(
      'StagedUpdateStrategy',
      { name },
      { spec: { stages: [stage('staging'), stage('canary', { afterStageTasks: [{ type: 'Approval' }] })] } },
    );
    const again = await addRun({ name: `${name}-2`, version: '1' });
    await again.atGate('after-canary');
    expect((await api('operator')(`/api${again.path}/rollback`)).body.version).toBe('0');
    expect(await commandAs('restorer', 'rollback', again.name, '--now', '--comment', 'Again')).toMatchObject({
      exit: 0,
    });
    await expect.poll(bad.versions).toBe('000');

    // It was made again under its name.
    await expect
      .poll(async () => new Set((await recordsOf(again.name)).map(({ uid }) => uid)))
      .toEqual(new Set([bad.uid, uidOf(again)]));
    const old = (await api('auditor')(`/api/history/_/${again.name}?uid=${bad.uid}`)).body;
    expect(old).toMatchObject({ outcome: 'rolled-back', onHub: false, namesakes: [{ uid: uidOf(again) }] });
  });

  test("a record outlasts the history's 30 entries and a deleted request", async () => {
    const run = await addWaitingRun(world.hub);
    await world.addPolicies({ [run.scenario.name]: { placements: [run.scenario.name], approval: { people: 2 } } });
    await api('approver')(`/api${run.gate}/approve`, { uid: run.gateUid });
    await world.hub.delete('ApprovalRequest', run.request('before-staging').metadata);
    const uid = uidOf(run);
    for (let round = 0; round < 17; round++)
      for (const action of ['stop', 'start'])
        await api('operator')(`/api${run.path}/${action}`, { uid, comment: `Round ${round}` });
    await expect.poll(() => run.history().at(-1).comment).toBe('Round 16');
    expect(run.history()).toHaveLength(30);
    await deleteRun(run);
    const rounds = Array(17).fill(['stop sample-operator', 'resume sample-operator']).flat();
    await expect
      .poll(async () => (await deedsOf(run.name))[0].toSorted())
      .toEqual(['consent sample-approver', ...rounds].sort());
    await expect
      .poll(async () => (await api('auditor')(`/api/history/_/${run.name}`)).body)
      .toMatchObject({ outcome: 'deleted', gaps: [], goneAt: expect.any(String) });
  });

  test('a viewer of one namespace learns nothing of another, and nobody but the dashboard writes a record', async () => {
    const foreign = await (
      await addScenario(world.hub, { stages: AT_ONCE, namespace: 'secret-team', name: 'hidden' })
    ).addRun();
    await succeeds(foreign);
    await Promise.all([foreign, early].map(discard));

    const paths = ['/history', '/api/history', '/api/history.csv', '/api/history/figures'];
    for (const path of paths) {
      expect((await api('auditor')(path)).text, path).toContain('secret-team');
      expect((await api('team')(path)).text, path).not.toMatch(
        /secret-team|hidden-1|sample-operator.*sample-approver|7\.7\.7/,
      );
      expect((await api('nobody')(path)).status, path).toBe(403);
    }
    const [own, figures] = [(await api('team')('/api/history')).body, (await api('team')('/api/history/figures')).body];
    expect(own).toMatchObject({ total: 1, items: [{ name: early.name, versionLabel: null }] });
    expect([own.counts, figures.releases, figures.namespaces, figures.people]).toEqual([
      { succeeded: 1 },
      1,
      ['team'],
      ['sample-operator'],
    ]);
    for (const query of ['q=7.7.7', 'q=hidden', 'namespace=secret-team'])
      expect((await api('team')(`/api/history?${query}`)).body.total, query).toBe(0);
    expect((await api('auditor')('/api/history?q=7.7.7')).body.items).toMatchObject([{ versionLabel: '7.7.7' }]);
    for (const path of ['/api/history/secret-team/hidden-1', '/api/history/secret-team/none', foreign.path])
      expect((await api('team')(path)).status, path).toBe(403);

    const stored = await world.plane.kubectl('get', 'rolloutrecords', '-o', 'json', '--as=a', '--as-group=auditor');
    expect(stored).toContain('hidden-1');
    expect(stored).not.toMatch(new RegExp(`sample-token|${btoa('sample-token')}|Deployment`));
    const roles = (await render({ ...VALUES, rbac: { dashboardOnly: true } })).filter(
      ({ kind }) => kind === 'ClusterRole',
    );
    const writes = ({ resources, verbs }) =>
      resources.includes('rolloutrecords') && verbs.some((verb) => !['get', 'list', 'watch'].includes(verb));
    expect(roles.filter(({ rules }) => rules.some(writes)).map(({ metadata }) => metadata.name)).toEqual([
      'fleet-rollouts-dashboard',
    ]);
    expect(
      roles.find(({ metadata }) => metadata.name.endsWith('-auditor')).rules.flatMap(({ resources }) => resources),
    ).toEqual(['rolloutrecords']);
  });

  test('Prometheus takes the metrics, and alerts when records are behind', async () => {
    const own = (await metrics()).split('\n').filter((line) => /fleet_rollouts_(release|rollback|records)/.test(line));
    expect(own).toContain('fleet_rollouts_records_behind 0');
    expect(await runProgram(tool('promtool'), ['check', 'metrics'], { input: `${own.join('\n')}\n` })).toEqual({
      status: 0,
      output: '',
    });
    await expectAlerts(
      { ...VALUES, publicUrl: 'https://ops.example' },
      ['fleet_rollouts_records_behind 3'],
      'FleetRolloutsRecordsBehind',
      [''],
      '.*Records.*',
    );
  });
});

test('a dashboard that impersonates writes records as itself, with their labels', async ({ dashboard }) => {
  const { env, name } = await install(
    world,
    'acting',
    { ...VALUES, access: { mode: 'impersonate' } },
    { 'proxy-secret': PROXY_SECRET },
  );
  await bind(world.plane, `${name}-operator`, { kind: 'Group', name: 'acting' });
  const run = await addWaitingRun(world.hub, { tags: ['6.0.0'] });
  const api = apiAt((await dashboard(['serve'], env)).url, headersOf('acting'));
  await api(`/api${run.gate}/approve`, { uid: run.gateUid });
  await api(`/api${run.path}/stop`, { uid: uidOf(run) });
  await expect.poll(async () => (await api(`/api${run.path}/discard`, { uid: uidOf(run) })).status).toBe(200);
  expect((await deedsOf(run.name))[0].sort()).toEqual(
    ['approve', 'discard', 'stop'].map((action) => `${action} sample-acting`),
  );
  expect(await recordsOf(run.name)).toMatchObject([{ versionLabel: '6.0.0' }]);
});

test('a killed leader, an outage and two replicas give one whole record for each run', async ({ dashboard, keep }) => {
  const proxy = keep(await startFaultProxy(world.plane));
  const flags = ['serve', '--kubeconfig', proxy.kubeconfig, '--lease', `${NAMESPACE}/records`];
  const leader = await dashboard(flags);
  const waiting = await addWaitingRun(world.hub, { tags: ['4.0.0'] });
  await expect.poll(() => deedsOf(waiting.name)).toEqual([[]]);
  const standby = await dashboard(flags);
  await standby.waitFor('records', () => standby.output().includes('records are on'));

  // While nobody leads, one run is approved, and another comes and goes.
  await leader.stop('SIGKILL');
  await approveByHand(waiting, 'before-staging', 'sample-ana');
  const brief = await addWaitingRun(world.hub, { tags: ['5.0.0'] });
  await approveByHand(brief, 'before-staging', 'sample-ben');
  await brief.atGate('after-staging');
  await deleteRun(brief);
  expect(await recordsOf(brief.name)).toEqual([]);
  await expect.poll(() => deedsOf(brief.name), { timeout: 40_000 }).toEqual([['approve sample-ben']]);
  expect(await recordsOf(brief.name)).toMatchObject([{ versionLabel: '5.0.0', goneAt: expect.any(String) }]);

  // The hub is away while the run ends, and then loses the reply to a write.
  proxy.choose = () => faults.reset;
  proxy.resetWatches();
  await approveByHand(waiting, 'after-staging', 'sample-cy');
  await succeeds(waiting);
  await expect.poll(async () => (await standby.api('/api/history.csv')).status).toBe(503);
  let isLost = false;
  proxy.choose = ({ url, method }) =>
    url.pathname.startsWith(RECORDS) && method === 'PATCH' && !isLost ? ((isLost = true), faults.loseReply) : undefined;
  await expect
    .poll(() => deedsOf(waiting.name), { timeout: 40_000 })
    .toEqual([['approve sample-ana', 'approve sample-cy']]);
  const endedAt = conditionOf(waiting.object(), 'Succeeded').lastTransitionTime;
  await expect.poll(() => recordsOf(waiting.name)).toMatchObject([{ state: 'succeeded', endedAt }]);

  proxy.choose = ({ url, method }) =>
    url.pathname.startsWith(RECORDS) && method !== 'GET' ? faults.status(500) : undefined;
  const refused = await standby.api(`/api${waiting.path}/discard`, { uid: uidOf(waiting) });
  expect([refused.status, refused.body.error.code, waiting.object().metadata.name]).toEqual([
    503,
    'record-failed',
    waiting.name,
  ]);
});

test('a record expires once its run has been gone for long enough, also one that went while no replica ran', async ({
  dashboard,
}) => {
  const { addRun, name } = await addScenario(world.hub, { stages: AT_ONCE });
  const stays = await addRun();
  await succeeds(stays);
  const [goes, unstarted] = [
    await addRun({ name: `${name}-2` }),
    await addRun({ name: `${name}-3`, state: 'Initialize' }),
  ];
  const serve = (...flags) => dashboard(['serve', '--kubeconfig', world.kubeconfig, ...flags]);
  const first = await serve();
  await expect.poll(() => recordsOf(goes.name)).toHaveLength(1);
  await first.stop();
  await deleteRun(goes);

  await serve('--keep-records', '1s');
  await expect.poll(() => recordsOf(goes.name)).toEqual([]);
  expect([(await recordsOf(stays.name)).length, await recordsOf(unstarted.name)]).toEqual([1, []]);
});

test('the CRD takes a record of format 1 whole', async () => {
  const body = JSON.parse(readFileSync('fixtures/record-format-1.json', 'utf8'));
  const reply = await world.plane.client.json({ method: 'POST', path: RECORDS, query: { dryRun: 'All' }, body });
  expect(reply.spec).toEqual(body.spec);
});
