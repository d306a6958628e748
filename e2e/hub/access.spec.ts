import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { install, PROXY_SECRET } from '@/e2e/support/chart';
import { apiAt, openStream, startDashboard } from '@/e2e/support/dashboard';
import { expect, open, test } from '@/e2e/support/fixtures';
import { expectSound } from '@/e2e/support/looks';
import { freePort } from '@/e2e/support/processes';
import { bind } from '@/e2e/support/rbac';
import { addWaitingRun } from '@/e2e/support/scenario';
import { ROUTES } from '@/lib/api/routes';
import { ACCESS_TABLE } from './access-table';

const VIEWERS = ['nobody', 'reader', 'approver', 'operator'];
// What only the fleet operator may learn of.
const FOREIGN = ['billing', 'invoices', 'checkout', 'orders', 'prod-us-9', 'guarded'];

test('every route and page has a row in the table', () => {
  const files = readdirSync('app', { recursive: true }).filter((file) => /(^|\/)(route\.ts|page\.tsx)$/.test(file));
  const served = files.flatMap((file) => {
    const path = `/${dirname(file).replace(/^(\.|\(dashboard\)\/?)/, '')}`;
    const exported = readFileSync(`app/${file}`, 'utf8').match(/\b(GET|POST|PUT|PATCH|DELETE)\b/g);
    return [...new Set(exported ?? ['GET'])].map((method) => `${method} ${path}`);
  });
  const routes = Object.keys(ROUTES).map((route) => route.replace(/\{(\w+)\}/g, '[$1]'));
  expect(Object.keys(ACCESS_TABLE).sort()).toEqual([...served, ...routes, 'GET /api/events'].sort());
});

for (const mode of ['review', 'impersonate']) {
  test.describe(`with --access ${mode}`, () => {
    let server;
    let release;
    let opsPort;
    const nameOf = (viewer) => `${mode}-${viewer}`;
    const headersOf = (viewer) => ({
      'x-forwarded-user': nameOf(viewer),
      'x-forwarded-groups': `everyone,${nameOf(viewer)}s`,
      'x-proxy-secret': PROXY_SECRET,
    });
    const as = (viewer) => apiAt(server.url, headersOf(viewer));
    const grant = (world, role, viewer, namespace) =>
      bind(world.plane, `${release.name}-${role}`, { kind: 'Group', name: `${nameOf(viewer)}s` }, namespace);

    test.beforeAll(async ({ world }) => {
      const values = { auth: { mode: 'proxy', existingSecret: 'sign-in' }, access: { mode } };
      release = await install(world, mode, values, { 'proxy-secret': PROXY_SECRET });
      await grant(world, 'viewer', 'reader', 'payments');
      for (const role of ['approver', 'snapshot-reader']) await grant(world, role, 'approver', 'payments');
      for (const role of [mode === 'review' ? 'operator' : 'restorer', 'snapshot-reader'])
        await grant(world, role, 'operator');
      opsPort = await freePort();
      server = await startDashboard(['serve', '--ops-address', `127.0.0.1:${opsPort}`], release.env);
    });
    test.afterAll(() => server.stop());

    test('each viewer gets what their rights allow, and learns nothing else', async () => {
      test.slow();
      for (const [path, statuses, body] of Object.values(ACCESS_TABLE).flat()) {
        for (const [index, viewer] of VIEWERS.entries()) {
          const isStream = path === '/api/events';
          const reply = await (isStream ? openStream(server.url, headersOf(viewer)) : as(viewer)(path, body));
          reply.close?.();
          const hidden = { nobody: [...FOREIGN, 'payments', 'api-1', 'staging'], operator: [] }[viewer] ?? FOREIGN;
          const asked = path + JSON.stringify(body);
          const leaked =
            path.includes('options') || path.includes('/1.0/')
              ? []
              : hidden.filter((name) => !asked.includes(name) && reply.text.includes(name));
          expect
            .soft({ path, viewer, status: reply.status, leaked })
            .toEqual({ path, viewer, status: statuses[index], leaked: [] });
        }
      }
    });

    test('nothing but the sign-in pages answers without an identity', async () => {
      const stranger = apiAt(server.url, { 'x-forwarded-user': nameOf('operator') });
      for (const [path, , body] of Object.values(ACCESS_TABLE).flat()) {
        if (/^\/($|auth\/|api\/nothing|options\/hub$)/.test(path)) continue;
        const { status, text } = await stranger(path, body);
        expect
          .soft([path, status, text.includes('prod-eu') || text.includes('maxConcurrency')])
          .toEqual([path, 401, false]);
      }
      const impostor = (headers) => apiAt(server.url, { ...headersOf('nobody'), ...headers })('/api/runs');
      expect((await impostor({ 'x-forwarded-user': 'system:admin' })).status).toBe(401);
      expect((await impostor({ 'x-forwarded-groups': 'system:masters, kubeadm:cluster-admins' })).status).toBe(403);
    });

    test('counts, checks and streams hold only what the viewer may read', async ({ world }) => {
      const [nobody, reader, operator] = await Promise.all(
        ['nobody', 'reader', 'operator'].map((viewer) => openStream(server.url, headersOf(viewer))),
      );
      const [foreign, own] = [
        await addWaitingRun(world.hub, { namespace: 'billing' }),
        await addWaitingRun(world.hub, { namespace: 'payments' }),
      ];
      await expect.poll(() => reader.text).toContain(own.name);
      await expect.poll(() => operator.text).toContain(foreign.name);
      expect(reader.text).not.toMatch(new RegExp(`billing|${foreign.name}|"clusters"`));
      expect(nobody.text).not.toContain('"name"');
      for (const stream of [nobody, reader, operator]) stream.close();

      const inNamespace = async (path) => (await as('operator')(`${path}namespace=payments`)).body;
      expect((await as('reader')('/api/runs')).body).toMatchObject({
        counts: (await inNamespace('/api/runs?')).counts,
        namespaces: ['payments'],
      });
      expect((await as('reader')('/api/status')).body.waitingApprovals).toBe(
        (await inNamespace('/api/approvals?state=pending,ignored&')).total,
      );
      expect((await as('nobody')('/api/status')).body.waitingApprovals).toBe(0);
      const { unchecked } = (await as('reader')(`/api${own.path}/findings`)).body;
      expect(unchecked).toContainEqual({
        code: 'cluster-unhealthy',
        reason: expect.stringContaining('memberclusters'),
      });
    });

    test("a team sees only its own namespace's rows of a report", async ({ world }) => {
      await grant(world, 'viewer', 'biller', 'billing');
      const path = '/api/reports/fleet-member-staging-2/mc-invoices-1-staging';
      const namespacesFor = async (viewer) => [
        ...new Set((await as(viewer)(path)).body.pods.map(({ namespace }) => namespace)),
      ];
      expect(await namespacesFor('biller')).toEqual(['billing']);
      expect((await namespacesFor('operator')).length).toBeGreaterThan(1);
      expect((await as('biller')('/api/approvals/billing/invoices-1-after-staging/health')).body.verdict).toBe(
        'unhealthy',
      );
    });

    test('an approval names the viewer in the record, the log, an Event and the audit log', async ({ world }) => {
      const run = await addWaitingRun(world.hub, { namespace: 'payments' });
      const reply = await as('approver')(`/api${run.gate}/approve`, { uid: run.gateUid, comment: 'a private\nremark' });
      expect(reply.body).toMatchObject({ changed: true });
      await expect.poll(() => run.approval()?.message).toBe(`Approved by ${nameOf('approver')}: a private\nremark`);

      const linesOf = (text) =>
        text
          .split('\n')
          .filter((line) => line.includes(run.name))
          .map((line) => JSON.parse(line));
      expect(linesOf(server.output())).toMatchObject([
        { audit: true, action: 'approve', outcome: 'done', user: nameOf('approver') },
      ]);
      const events = () =>
        world.plane.kubectl(
          'get',
          'events',
          '-n',
          'payments',
          '-o',
          'json',
          `--field-selector=involvedObject.uid=${run.gateUid}`,
        );
      await expect.poll(events).toContain(`Approved by ${nameOf('approver')}`);
      expect(await events()).not.toContain('remark');
      const audited = () =>
        linesOf(readFileSync(world.plane.fileAt('audit.log'), 'utf8')).find(({ user }) =>
          user.username.endsWith(release.name),
        );
      await expect.poll(audited).toBeDefined();
      expect(audited().impersonatedUser?.username).toBe(mode === 'impersonate' ? nameOf('approver') : undefined);
      for (const secret of [release.token, PROXY_SECRET]) expect(server.output()).not.toContain(secret);
    });

    test('an operator starts, stops, creates and discards', async ({ world }) => {
      const run = await addWaitingRun(world.hub);
      const { name } = run.scenario;
      for (const action of ['stop', 'start'])
        expect(
          (await as('operator')(`/api${run.path}/${action}`, { uid: run.object().metadata.uid })).body,
        ).toMatchObject({ changed: true });
      const { body } = await as('operator')('/api/runs', { placement: name, strategy: name, version: '0' });
      expect(body.outcome).toBe('created');
      await expect
        .poll(
          async () =>
            (await as('operator')(`/api/runs/_/${body.run.name}/discard`, { uid: body.run.uid })).body.changed,
        )
        .toBe(true);
    });

    test('a button names the missing right, and a revoked right leaves the page and the stream', async ({
      page,
      world,
    }) => {
      const revoke = await grant(world, 'viewer', 'leaver', 'payments');
      await page.setExtraHTTPHeaders(headersOf('leaver'));
      await open(page, `${server.url}/me`);
      await expect(page.getByRole('row', { name: /^Approve Not allowed/ })).toContainText('approvalrequests');
      await open(page, `${server.url}/runs/payments/api-1`);
      await expect(page.getByRole('button', { name: 'Approve…' })).toBeDisabled();
      await expect(page.getByText(/You cannot approve\. You lack patch on approvalrequests.*status/)).toBeVisible();
      const stream = await openStream(server.url, headersOf('leaver'));

      await revoke();
      await expect(page.getByText(/You lack get on stagedupdateruns/)).toBeVisible({ timeout: 20_000 });
      await expect(page.getByRole('region', { name: 'Pipeline' })).toBeHidden();
      await expect.poll(async () => (await as('leaver')('/api/runs')).status).toBe(403);
      const later = await addWaitingRun(world.hub, { namespace: 'payments' });
      expect(stream.text).not.toContain(later.name);
      stream.close();
    });

    test('a page that may not be seen names the right, and does not look empty', async ({ page }, info) => {
      await page.setExtraHTTPHeaders(headersOf('nobody'));
      for (const path of ['/runs', '/approvals', '/placements', '/clusters', '/runs/payments/api-1']) {
        expect((await open(page, server.url + path)).status()).toBe(403);
        await expect(page.getByRole('main')).toContainText(
          /(That needs list|You lack get) on \w+\.\w+\.kubernetes-fleet/,
        );
        await expect(page.getByRole('main')).not.toContainText(/no run yet|No approval is waiting|Nothing matches/);
        await expectSound(page, path);
      }
      await page.screenshot({ path: info.outputPath('forbidden.png') });
    });

    test('metrics are only on the listener for operations', async () => {
      expect((await as('operator')('/metrics')).status).toBe(404);
      const ops = apiAt(`http://127.0.0.1:${opsPort}`);
      expect((await ops('/metrics')).text).toContain('fleet_rollouts_watch_up{resource="stagedupdateruns"} 1');
      expect([(await ops('/readyz')).status, (await ops('/api/runs')).status]).toEqual([200, 404]);
    });
  });
}

test("the chart's default lets anyone read all but snapshots, and nobody write", async ({ world, dashboard }) => {
  const { api } = await dashboard(['serve'], (await install(world, 'fleet-rollouts', {})).env);
  expect((await api('/api/runs/_/checkout-2')).body.denials.approve).toMatch(/read-only/);
  expect((await api('/api/runs/_/checkout-2/changes')).status).toBe(403);
  expect((await api('/api/runs/_/checkout-2/download')).text).not.toContain('selectedResources');
  expect((await api('/api/runs/_/checkout-2/stop', { uid: 'any' })).status).toBe(403);
});

test('without the right to review, it denies and says so', async ({ world, dashboard }) => {
  const { env, name } = await install(world, 'unreviewed', {});
  const { api } = await dashboard(['serve'], env);
  await world.plane.kubectl('delete', 'clusterrolebinding', `${name}-dashboard`);
  await expect
    .poll(async () => (await api('/api/runs')).body.error?.message, { timeout: 20_000 })
    .toMatch(/may not create access reviews/);
});
