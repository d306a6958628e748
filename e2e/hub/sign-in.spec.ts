import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { bind, install, PROXY_SECRET } from '@/e2e/support/chart';
import { apiAt, openStream } from '@/e2e/support/dashboard';
import { act, expect, phaseOn, test } from '@/e2e/support/fixtures';
import { CLIENT, logIn, startNginx, startOauth2Proxy, startProvider } from '@/e2e/support/ingress';
import { freePort } from '@/e2e/support/processes';
import { addWaitingRun } from '@/e2e/support/scenario';

const [OLD_KEY, NEW_KEY] = ['old', 'new'].map((age) => `a-sample-${age}-cookie-key-of-enough-length`);
const person = (email, groups = []) => ({ email, email_verified: true, groups });
const cookiesOf = async (page) =>
  (await page.context().cookies()).map(({ name, value }) => `${name}=${value}`).join('; ');

async function approveAt(page) {
  await expect(page.getByRole('banner')).toContainText('Live');
  await page.waitForLoadState('load');
  await expect(async () => {
    await page.getByRole('button', { name: 'Approve…' }).click();
    await expect(page.getByRole('dialog')).toBeVisible({ timeout: 1000 });
  }).toPass();
  await page.keyboard.press('Escape');
  await act(page, page.getByRole('button', { name: 'Approve…' }), 'Approve');
  await expect(phaseOn(page)).toHaveText('Accepted');
}

/** Two replicas under a sub-path, behind nginx with the buffer sizes of the chart's Ingress. */
async function startOidcSite({ world, dashboard, keep }, accounts, refreshSeconds = '300') {
  const [port, ...replicaPorts] = [await freePort(), await freePort(), await freePort()];
  const home = `http://127.0.0.1:${port}/ops/rollouts`;
  const provider = keep(await startProvider(`${home}/auth/callback`, accounts));
  const auth = {
    mode: 'oidc',
    groupPrefix: 'idp:',
    existingSecret: 'sign-in',
    oidc: { issuer: provider.issuer, clientId: CLIENT.id },
  };
  const release = await install(world, 'oidc', { publicUrl: home, auth }, { 'oidc-client-secret': CLIENT.secret });
  const replica = (at, keys) =>
    dashboard(['serve', '--port', String(at), '--oidc-refresh-seconds', refreshSeconds], {
      ...release.env,
      ROLLOUTS_COOKIE_KEYS: keys.join(),
    });
  // As in the middle of a key rotation.
  const replicas = await Promise.all([
    replica(replicaPorts[0], [OLD_KEY, NEW_KEY]),
    replica(replicaPorts[1], [NEW_KEY, OLD_KEY]),
  ]);
  const location = `location /ops/rollouts { proxy_pass http://replicas; proxy_http_version 1.1; proxy_set_header Host $http_host;
    proxy_buffering off; proxy_buffer_size 16k; proxy_buffers 4 16k; proxy_busy_buffers_size 32k; }`;
  keep(
    await startNginx(
      port,
      location,
      `upstream replicas { ${replicaPorts.map((at) => `server 127.0.0.1:${at};`).join(' ')} }`,
    ),
  );
  return { home, provider, release, replicas, replicaPorts, replica };
}

test('signs in with 200 groups, lands on the deep link, outlives a replica, and approves', async ({
  page,
  world,
  dashboard,
  keep,
}) => {
  const groups = Array.from({ length: 200 }, () => randomUUID());
  const site = await startOidcSite({ world, dashboard, keep }, { ada: person('sample-ada@example.com', groups) });
  await bind(world.plane, `${site.release.name}-approver`, { kind: 'Group', name: `idp:${groups[199]}` }, 'payments');
  const run = await addWaitingRun(world.hub, { namespace: 'payments' });

  await page.goto(`${site.home}${run.path}?stage=staging`);
  await logIn(page, 'ada');
  await expect(page).toHaveURL(`${site.home}${run.path}?stage=staging`);
  const session = (await page.context().cookies()).filter(({ name }) => name.includes('rollouts.session'));
  expect(session.map(({ httpOnly, path }) => [httpOnly, path])).toEqual(Array(2).fill([true, '/ops/rollouts']));
  await page.getByRole('group', { name: 'Approval before staging' }).getByRole('link').click();
  await expect(page).toHaveURL(site.home + run.gate);

  // Each in turn, so that the one with the page's stream is among them.
  await site.replicas[0].stop();
  await site.replica(site.replicaPorts[0], [NEW_KEY, OLD_KEY]);
  await site.replicas[1].stop();
  await expect.poll(async () => (await page.request.get(`${site.home}/api/status`)).status()).toBe(200);
  await approveAt(page);
  expect(run.approval().message).toBe('Approved by sample-ada@example.com');

  const exposed = (await page.content()) + site.replicas.map((replica) => replica.output()).join();
  expect(
    [...site.provider.tokens, CLIENT.secret, OLD_KEY, session[0].value].filter((secret) => exposed.includes(secret)),
  ).toEqual([]);

  const cookie = await cookiesOf(page);
  const rotatedPort = await freePort();
  await site.replica(rotatedPort, ['a-sample-key-that-never-sealed-this-cookie']);
  expect((await apiAt(`http://127.0.0.1:${rotatedPort}/ops/rollouts`, { cookie })('/api/runs')).status).toBe(401);

  await page.getByRole('link', { name: 'sample-ada@example.com' }).click();
  await page.getByRole('button', { name: 'Sign out' }).click();
  await expect(page.getByRole('heading', { name: 'You are signed out' })).toBeVisible();
  expect((await page.request.get(`${site.home}/api/runs`)).status()).toBe(401);
});

test('reads groups again, ends streams as often, and ends the session of someone who was removed', async ({
  page,
  world,
  dashboard,
  keep,
}) => {
  const accounts = { ada: person('sample-ada@example.com', ['readers']) };
  const { home, release } = await startOidcSite({ world, dashboard, keep }, accounts, '3');
  await bind(world.plane, `${release.name}-viewer`, { kind: 'Group', name: 'idp:readers' });
  await page.goto(`${home}/auth/sign-in?return=${encodeURIComponent('//elsewhere.example/../../../x')}`);
  await logIn(page, 'ada');
  await expect(page).toHaveURL(`${home}/runs`);
  await expect(page.getByRole('link', { name: 'checkout-2' })).toBeVisible();
  const stream = await openStream(home, { cookie: await cookiesOf(page) });
  expect(stream.status).toBe(200);
  await expect.poll(() => stream.ended).toBe(true);

  accounts.ada.groups = [];
  await expect(page.getByText(/You may not list any runs/)).toBeVisible();
  const cookie = await cookiesOf(page);
  await page.goto('about:blank');
  delete accounts.ada;
  await expect.poll(async () => (await apiAt(home, { cookie })('/api/status')).status).toBe(401);
});

test('refuses an e-mail that is not verified, a reserved name, and a callback that it did not begin', async ({
  page,
  world,
  dashboard,
  keep,
}) => {
  const accounts = {
    unverified: { ...person('sample@example.com'), email_verified: false },
    reserved: person('system:admin'),
  };
  const { home } = await startOidcSite({ world, dashboard, keep }, accounts);
  for (const [login, reason] of [
    ['unverified', /not verified/],
    ['reserved', /never accepted/],
  ]) {
    await page.context().clearCookies();
    await page.goto(`${home}/runs`);
    await logIn(page, login);
    await expect(page.getByText(reason)).toBeVisible();
    expect((await page.request.get(`${home}/api/status`)).status()).toBe(401);
  }
  await page.goto(`${home}/auth/callback?code=x&state=y`);
  await expect(page.getByText(/began in another browser/)).toBeVisible();
});

for (const setup of ['as a reverse proxy', 'behind nginx auth_request']) {
  test(`the deep link works through oauth2-proxy ${setup}, and a client cannot name itself`, async ({
    page,
    world,
    dashboard,
    keep,
  }) => {
    const direct = setup === 'as a reverse proxy';
    const [port, proxyPort, dashboardPort] = [await freePort(), await freePort(), await freePort()];
    const origin = `http://127.0.0.1:${direct ? proxyPort : port}`;
    const accounts = { ada: person('sample-ada@example.com', ['proxied']), loner: person('sample-loner@example.com') };
    const { issuer } = keep(await startProvider(`${origin}/oauth2/callback`, accounts));
    const sidecar = { name: 'proxy', image: 'oauth2-proxy', ports: [{ name: 'http', containerPort: 4180 }] };
    const auth = direct ? { mode: 'proxy', proxy: { sidecar } } : { mode: 'proxy', existingSecret: 'sign-in' };
    const release = await install(world, 'proxy', { basePath: '/rollouts', auth }, { 'proxy-secret': PROXY_SECRET });
    await bind(world.plane, `${release.name}-approver`, { kind: 'Group', name: 'proxied' }, 'payments');
    await dashboard(['serve', '--port', String(dashboardPort)], release.env);

    const flags = direct
      ? [`--upstream=http://127.0.0.1:${dashboardPort}`, '--prefer-email-to-user']
      : ['--set-xauthrequest', '--reverse-proxy'];
    keep(await startOauth2Proxy(proxyPort, issuer, `${origin}/oauth2/callback`, flags));
    const recipe = readFileSync('deploy/nginx/auth-request.conf', 'utf8')
      .replaceAll(':4180;', `:${proxyPort};`)
      .replace(':3000;', `:${dashboardPort};`)
      .replace('the value of ROLLOUTS_PROXY_SECRET', PROXY_SECRET);
    if (!direct) keep(await startNginx(port, recipe));

    const run = await addWaitingRun(world.hub, { namespace: 'payments' });
    const link = `${origin}/rollouts${run.gate}?from=none`;
    await page.goto(link);
    await logIn(page, 'ada');
    await expect(page).toHaveURL(link);
    await approveAt(page);
    expect(run.approval().message).toBe('Approved by sample-ada@example.com');

    await page.goto('about:blank');
    await page.context().clearCookies();
    await page.goto(`${origin}/rollouts/me`);
    await logIn(page, 'loner');
    await expect(page.getByRole('heading', { name: 'You', exact: true })).toBeVisible();
    const claims = {
      'x-forwarded-user': 'sample-ada@example.com',
      'x-forwarded-groups': 'proxied',
      'x-auth-request-groups': 'proxied',
    };
    const { body } = await apiAt(`${origin}/rollouts`, { ...claims, cookie: await cookiesOf(page) })('/api/viewer');
    expect(body).toMatchObject({ name: 'sample-loner@example.com', groups: ['system:authenticated'] });
    expect((await apiAt(`${origin}/rollouts`, claims)('/api/viewer')).status).toBe(302);
  });
}
