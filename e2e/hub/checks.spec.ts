import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SIMULATE } from '@/demo/controller/objects';
import { expectAlerts } from '@/e2e/support/alerts';
import { authority, certificate } from '@/e2e/support/certificates';
import { install, PROXY_SECRET, render } from '@/e2e/support/chart';
import { ends } from '@/e2e/support/commands';
import { apiAt, startDashboard } from '@/e2e/support/dashboard';
import { act, expect, open, test } from '@/e2e/support/fixtures';
import { startHttpProxy } from '@/e2e/support/forward-proxies';
import { expectSound } from '@/e2e/support/looks';
import { startPolicyHub } from '@/e2e/support/policy-hub';
import { COMMAND, freePort, run as runCommand, temporaryFolder } from '@/e2e/support/processes';
import { startPrometheus } from '@/e2e/support/prometheus';
import { bind } from '@/e2e/support/rbac';
import { startReceiver, targetsFile } from '@/e2e/support/receiver';
import { addHalfDone, conditionOf } from '@/e2e/support/scenario';

// One real Prometheus, behind TLS of a private authority, a password, a path and a proxy. The dashboard has the chart's rights.

const PASSWORD = 'sample-password-of-metrics';
const BCRYPTED = '$2b$04$VHD0qfU6df95JV2rpFirf.KWA.uAkQ10qsXTKx97sXWeH9JZx1CeS';
const HIDDEN = /sample-password|sample-reader|metrics\.example|sample-path/;
const CLUSTERS = ['staging-1', 'staging-2', 'canary-eu'];
const SLOW = { timeout: 45_000 };

const began = Date.now();
const lines = () =>
  CLUSTERS.flatMap((cluster) => {
    const errors = ((Date.now() - began) / 1000) * (cluster === 'staging-2' ? 4 : 0.1);
    const pods = ['a', 'b'].map(
      (pod) => `errors_total{app="shop.eu",ns="team",cluster="${cluster}",pod="${pod}"} ${errors / 2}`,
    );
    return [
      ...pods,
      `errors_total{app="shopXeu",ns="team",cluster="${cluster}",pod="a"} ${errors * 1000}`,
      `ready{ns="team",cluster="${cluster}",site="m-${cluster}"} 1`,
    ];
  });

const check = (name, query, more) => ({ name, source: 'central', query, max: 0.5, warmUp: '0s', for: '3s', ...more });
const RATE = 'rate(errors_total{app=~"$placement",ns="$namespace"}[4s])';
const CHECKS = [
  check('errors', `sum by (cluster) (${RATE})`),
  check('ready', 'ready{ns="$namespace"}', { min: 1, max: 1, source: 'by-label' }),
  check('nothing', 'no_such_metric'),
  check('twice', RATE),
  check('zero', '0 * ready / 0'),
  check('infinite', '-ready / 0'),
  check('unlabelled', 'sum(ready)'),
  check('typo', 'sum by (cluster) (ready'),
  check('elsewhere', 'ready', { source: 'gone' }),
];

let world, prometheus, proxy, receiver, release, server, values, shop, other, opsPort;
const headersOf = (user) => ({ 'x-forwarded-user': user, 'x-proxy-secret': PROXY_SECRET });
const as = (user) => apiAt(server.url, headersOf(user));
const cli = async (args, env = {}) => {
  const { status, output } = await runCommand(process.execPath, [COMMAND, ...args], { env });
  return { exit: status, output };
};
const asAdmin = (...args) => {
  const { ROLLOUTS_METRIC_SOURCES, HTTPS_PROXY, PASSWORD: password } = release.env;
  return cli([...args, '--kubeconfig', world.kubeconfig], { ROLLOUTS_METRIC_SOURCES, HTTPS_PROXY, PASSWORD: password });
};

test.describe.configure({ mode: 'serial' });

test.beforeAll(async () => {
  test.setTimeout(180_000);
  const root = authority('sample-metrics');
  const leaf = certificate('/CN=metrics', { issuer: root, names: 'DNS:metrics.example' });
  const web = {
    tls_server_config: { cert_file: leaf.certFile, key_file: leaf.keyFile },
    basic_auth_users: { 'sample-reader': BCRYPTED },
  };
  [world, prometheus, proxy, receiver] = await Promise.all([
    ...[startPolicyHub(), startPrometheus({ lines, web, prefix: '/sample-path' })],
    ...[startHttpProxy(), startReceiver()],
  ]);
  const central = {
    ...{ name: 'central', url: `https://metrics.example:${prometheus.port}/sample-path`, caFile: 'ca.crt' },
    basic: { username: 'sample-reader', passwordEnv: 'PASSWORD' },
  };
  values = {
    ...{
      auth: { mode: 'proxy', existingSecret: 'sign-in' },
      access: { mode: 'impersonate' },
      guard: { enabled: true },
    },
    metricSources: {
      sources: [central, { ...central, name: 'by-label', clusterLabel: 'site', clusterNameFrom: 'metrics-name' }],
      ...{ existingSecret: 'metrics', caConfigMap: 'authorities' },
    },
  };
  release = await install(world, 'checked', values, { 'proxy-secret': PROXY_SECRET, PASSWORD });
  // As the pod's volume has them.
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'ca.crt'), root.cert);
  writeFileSync(
    join(folder, 'sources.yaml'),
    (await render(values, 'checked')).find(({ kind }) => kind === 'ConfigMap').data['sources.yaml'],
  );
  opsPort = await freePort();
  Object.assign(release.env, {
    ROLLOUTS_METRIC_SOURCES: join(folder, 'sources.yaml'),
    HTTPS_PROXY: proxy.url,
    NO_PROXY: '',
    no_proxy: '',
  });

  await world.addPolicies({
    shop: { placements: ['team/shop.eu', 'neighbour-placement', 'misspelt'], checks: CHECKS },
  });
  [shop, other] = await Promise.all([
    addHalfDone(world.hub, { namespace: 'team', name: 'shop.eu' }),
    addHalfDone(world.hub, { namespace: 'neighbour', name: 'neighbour-placement' }),
  ]);
  await bind(world.plane, `${release.name}-restorer`, { kind: 'User', name: 'sample-operator' });
  await bind(world.plane, `${release.name}-viewer`, { kind: 'User', name: 'sample-member' }, 'team');
  const notify = targetsFile({ name: 'hook', format: 'json', url: receiver.url });
  server = await startDashboard(['serve', '--notify', notify, '--ops-address', `127.0.0.1:${opsPort}`], release.env);
});

test.afterAll(() => Promise.all([server, world, prometheus, proxy, receiver].map((each) => each?.stop())));

test('each answer of a real Prometheus gets its verdict, for a viewer of one namespace', async () => {
  const checks = async () => (await as('sample-member')(`/api${shop.path}/checks`)).body;
  await expect
    .poll(async () => (await checks()).items.slice(0, 2).map(({ verdict }) => verdict), SLOW)
    .toEqual(['unhealthy', 'healthy']);
  const { verdict, items, policies } = await checks();
  const unknown = (name, reason) => ({
    name,
    verdict: 'unknown',
    clusters: Array(2).fill({ verdict: 'unknown', value: null, reason: expect.stringMatching(reason) }),
  });
  expect({ verdict, items, policies }).toMatchObject({
    verdict: 'unhealthy',
    policies: [{ name: 'shop', mayOpen: false }],
    items: [
      {
        ...{ name: 'errors', policy: 'shop', comparison: expect.stringMatching(/^Worse than the rest: staging-2/) },
        clusters: [
          { name: 'staging-2', verdict: 'unhealthy', value: expect.closeTo(4, -0.5) },
          { name: 'staging-1', verdict: 'healthy', value: expect.closeTo(0.1, 0.7), reason: null },
        ],
      },
      { name: 'ready', clusters: [{ value: 1 }, { value: 1 }] },
      ...[unknown('nothing', /no series/), unknown('twice', /more than one series/)],
      ...[
        unknown('zero', /no finite number/),
        unknown('infinite', /no finite number/),
        unknown('unlabelled', /no series/),
      ],
      ...[
        unknown('typo', /refuses the query: .*unclosed left parenthesis/),
        unknown('elsewhere', /`gone` is not in `--metric-sources`/),
      ],
    ],
  });
  expect(new Set(proxy.asked)).toEqual(new Set([`metrics.example:${prometheus.port}`]));
  await expect
    .poll(() => receiver.taken.map(({ body }) => body))
    .toContainEqual(
      expect.objectContaining({
        type: 'run-unhealthy',
        run: expect.objectContaining({ name: shop.name }),
        text: expect.stringContaining('on staging-2'),
      }),
    );
});

test('a viewer sees what applies to their run and nothing of other placements, and nobody sees the source', async () => {
  const own = [
    `/api${shop.path}/checks`,
    `/api${shop.path}/charts`,
    `/api${shop.path}/findings`,
    `${shop.path}?tab=health`,
  ];
  const others = [
    `/api${other.path}/checks`,
    `/api${other.path}/charts`,
    '/api/policies',
    '/api/policies/shop',
    '/policies',
    '/policies/shop',
  ];
  for (const path of [...own, ...others, '/api/search?q=shop']) {
    const replies = await Promise.all(
      ['sample-stranger', 'sample-member', 'sample-operator'].map((user) => as(user)(path)),
    );
    const statuses = path.includes('search') ? [200, 200, 200] : [403, own.includes(path) ? 200 : 403, 200];
    expect.soft([path, replies.map(({ status }) => status)]).toEqual([path, statuses]);
    expect
      .soft(replies[1].text, path)
      .not.toMatch(path.includes('neighbour') ? /misspelt|staging/ : /misspelt|neighbour/);
    expect.soft(replies.map(({ text }) => text).join(), path).not.toMatch(HIDDEN);
  }
});

test('`status` has the verdict, `approve` stops at it, and `doctor` tries each source and query', async () => {
  const run = `team/${shop.name}`;
  const [status, approve, blind, doctor, refused] = await Promise.all([
    ...[
      asAdmin('status', run),
      asAdmin('approve', run),
      cli(['status', run, '--kubeconfig', world.kubeconfig, '-o', 'json']),
    ],
    ...[cli(['doctor'], release.env), cli(['doctor'], { ...release.env, PASSWORD: 'sample-password-that-is-wrong' })],
  ]);
  expect(status).toEqual(ends(0, /checks unhealthy\n {2}- errors unhealthy: .* on staging-2 .*\n {2}- ready healthy/));
  expect(approve).toEqual(ends(1, /add --despite check-failing,check-unknown/));
  expect(JSON.parse(blind.output).checks).toMatchObject({
    verdict: 'unknown',
    items: { 0: { summary: expect.stringContaining('no `--metric-sources`') } },
  });
  const failed = doctor.output.split('\n').filter((line) => line.startsWith('FAILED'));
  expect(failed).toEqual(
    [/`elsewhere`.*`gone`/, /`twice`.*several series/, /`unlabelled`.*has the label/, /`typo`.*unclosed/].map((line) =>
      expect.stringMatching(line),
    ),
  );
  expect(doctor).toEqual(ends(1, /note +Policy shop: Check `nothing`.*no series[^]*ok +Metric source central/));
  expect(refused).toEqual(ends(1, /FAILED +Metric source central: .*does not accept the credentials/));
  expect([status, approve, doctor, refused].map(({ output }) => output).join() + server.output()).not.toMatch(HIDDEN);
});

test('an approver sees the verdict in the inbox, the chart at the gate, and the faults on the page of the policy', async ({
  browser,
}) => {
  const page = await (await browser.newContext({ extraHTTPHeaders: headersOf('sample-operator') })).newPage();
  await open(page, `${server.url}/approvals?q=shop`);
  await page.getByRole('listitem').filter({ hasText: 'Check fails: errors' }).getByRole('link').click();
  const card = page.getByRole('listitem', { name: 'Check errors' });
  await expect(card.getByRole('table').getByRole('row').nth(1)).toHaveText(/ago\s*2\s*0\.\d+ to [345]/);
  await expect(card.locator('[data-update]').first()).toBeAttached();
  await expectSound(page, 'a gate with every kind of verdict');

  await card.getByRole('link', { name: 'shop' }).click();
  const faults = page.getByRole('region', { name: 'What is wrong' });
  for (const fault of ['gone is not in', 'unclosed left parenthesis', 'several series'])
    await expect(faults).toContainText(fault);
  await expect(page.getByText('misspelt means no placement on this hub.')).toBeVisible();
  await expect(
    page.getByRole('region', { name: 'What it applies to' }).getByRole('link', { name: 'team/shop.eu', exact: true }),
  ).toBeVisible();
  await expectSound(page, 'a policy with faults');

  await page.goBack();
  await act(page, page.getByRole('button', { name: 'Approve anyway…' }), 'Approve anyway', 'Known');
  expect(conditionOf(shop.request('after-staging'), 'Approved').message).toMatch(
    /\[overrode: check-failing, check-unknown\]$/,
  );
  await page.context().close();
});

test('a cluster that is down is told of with no policy, and restored under one after two minutes, as the dashboard itself', async () => {
  const [plain, fresh, lasting] = await Promise.all(
    ['plain', 'fresh', 'lasting'].map((name) => addHalfDone(world.hub, { name })),
  );
  await world.addPolicies({ down: { placements: ['fresh', 'lasting'], whenUnhealthy: 'Restore' } });
  await lasting.steer({ [SIMULATE.crashesAfter]: '-120' });
  await Promise.all([plain, fresh, lasting].map((run) => run.crash()));
  const told = ({ name }) =>
    receiver.taken.flatMap(({ body }) =>
      body.run.name === name && /unhealthy|restored/.test(body.type) ? `${body.type} ${body.actor}` : [],
    );
  await expect
    .poll(() => [plain, fresh, lasting].map((run) => told(run).sort()), SLOW)
    .toEqual([
      ...[['run-unhealthy null'], ['run-unhealthy null']],
      ['run-restored fleet-rollouts', 'run-unhealthy null'],
    ]);
  await expect.poll(lasting.versions).toBe('000');
  expect(lasting.history()).toMatchObject([
    {
      action: 'stop',
      by: 'fleet-rollouts',
      comment: expect.stringMatching(/^Policy down: staging-1 and staging-2 went down/),
    },
  ]);
  expect([plain, fresh].map((run) => run.object().spec.state)).toEqual(['Run', 'Run']);
  expect((await as('sample-operator')(`/api${fresh.path}/checks`)).body).toMatchObject({
    verdict: 'untracked',
    guard: {
      will: [
        [
          expect.stringContaining('stay down, the guard stops the run and restores'),
          ' in ',
          { until: expect.any(String) },
          expect.any(String),
        ],
      ],
    },
  });
});

test('a source that is gone leaves every verdict unknown, and fires an alert', async () => {
  await prometheus.stop();
  const summary = async () => (await as('sample-operator')(`/api${shop.path}/checks`)).body.items[0].summary;
  await expect.poll(summary, SLOW).toMatch(/^The source `central` cannot be reached/);
  expect((await summary()) + server.output()).not.toMatch(HIDDEN);
  const scraped = (await apiAt(`http://127.0.0.1:${opsPort}`)('/metrics')).text.match(
    /^fleet_rollouts_(metric_source_up\{source="central"|guard_active).*/gm,
  );
  const monitored = { ...values, publicUrl: 'https://ops.example' };
  await expectAlerts(monitored, scraped, 'FleetRolloutsMetricSourceDown', ['source="central"'], '.*(Source|Guards).*');
  await expectAlerts(
    monitored,
    ['fleet_rollouts_guard_active 0'],
    'FleetRolloutsNobodyGuards',
    [''],
    '.*(Source|Guards).*',
  );
});
