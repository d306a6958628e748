import { expect, hold, HUB_DOWN, open, test } from '@/e2e/support/fixtures';
import { addWaitingRun } from '@/e2e/support/scenario';

const SCRIPTS = '**/_next/static/**/*.js';
const rows = (page) => page.locator('[data-row]');

const timesOf = (page) =>
  page.evaluate(() => ({
    painted: performance.getEntriesByType('paint')[0].startTime,
    files: performance.getEntriesByType('resource').map(({ name, startTime }) => ({ name, startTime })),
  }));

async function beforeScripts(page, url) {
  const release = await hold(page, SCRIPTS);
  await page.goto(url, { waitUntil: 'domcontentloaded' });
  return release;
}

// bin/server/next/paint-first.ts rewrites tags of Next.js, so this is what an upgrade that changes them breaks.
test('a page is painted with its rows and styles before any other file is asked for', async ({ page }) => {
  // On a busy machine the page would take the link for a slow one.
  await page.addInitScript(() => {
    const now = performance.now.bind(performance);
    performance.now = () => (document.body ? now() : 0);
  });
  const reply = await open(page, '/runs');
  await expect(rows(page).first()).toHaveText('search-2');
  const { painted, files } = await timesOf(page);
  const built = files.filter(({ name }) => name.includes('/_next/'));
  expect(built.length).toBeGreaterThan(0);
  expect(built.filter(({ name, startTime }) => !name.endsWith('.js') || startTime < painted)).toEqual([]);
  expect((await reply.text()).match(/\.tiles\[data-dense\]/g)).toHaveLength(1);
  expect(reply.headers()).toMatchObject({
    'content-encoding': 'br',
    'cache-control': expect.stringContaining('no-store'),
  });

  await page.getByRole('link', { name: 'checkout-2' }).click();
  await expect(page.getByTitle('prod-eu-3: Pending')).toHaveCSS('width', '14px');
});

test('over a slow link React is asked for at once', async ({ page }) => {
  await page.route('**/runs', (route) => setTimeout(() => route.continue(), 300));
  await open(page, '/runs');
  await expect(rows(page).first()).toHaveText('search-2');
  const { painted, files } = await timesOf(page);
  const early = files.filter(({ name, startTime }) => name.endsWith('.js') && startTime < painted);
  const code = await Promise.all(early.map(async ({ name }) => (await page.request.get(name)).text()));
  expect(code.some((text) => text.includes('rendererPackageName:"react-dom"'))).toBe(true);
});

test('rows far below follow the first frame without the scripts, and a reload has them at once', async ({ page }) => {
  await page.addInitScript(() =>
    addEventListener('DOMContentLoaded', () => {
      window.shownAtFirst = [...document.querySelectorAll('tbody tr')].filter((row) => row.checkVisibility()).length;
    }),
  );
  const release = await beforeScripts(page, '/clusters');
  await expect(rows(page).last()).toBeVisible();
  const all = await rows(page).count();
  expect([await page.evaluate(() => window.shownAtFirst), all > 30]).toEqual([12, true]);
  release();
  await page.reload();
  expect(await page.evaluate(() => window.shownAtFirst)).toBe(all);
});

test("a run's page comes with its findings, and after a click they and its table follow", async ({ page }) => {
  await open(page, '/runs');
  const release = await hold(page, '**/findings');
  const [checks, stuck] = [page.getByRole('region', { name: 'Checks' }), page.getByRole('list', { name: 'Findings' })];
  await page.getByRole('link', { name: 'search-2' }).click();
  await expect(page.getByRole('table', { name: 'Clusters' })).toBeVisible();
  await expect(checks).toContainText('Loading');
  await page.reload();
  await expect(stuck).toBeVisible();
  release();
});

test('the last tap before the scripts looks busy, and is then carried out once', async ({ page, world }) => {
  const run = await addWaitingRun(world.hub);
  const release = await beforeScripts(page, run.path);
  const [stop, approve] = ['Stop…', 'Approve…'].map((name) => page.getByRole('button', { name }));
  await stop.click();
  await approve.click();
  await expect(page.locator('[aria-busy=true]')).toHaveText(['Approve…']);
  await expect(approve).toHaveCSS('cursor', 'progress');
  release();
  await expect(page.getByRole('dialog').getByRole('button', { name: 'Approve', exact: true })).toBeEnabled();
  await page.keyboard.press('Escape');
  await expect(page.getByRole('dialog')).toHaveCount(0);
  await expect(page.locator('[aria-busy=true]')).toHaveCount(0);
  expect(run.approval()).toBeUndefined();
});

test('what is typed and chosen before the scripts takes effect', async ({ page }) => {
  const release = await beforeScripts(page, '/runs');
  await page.getByRole('searchbox').fill('orders');
  await page.getByRole('combobox', { name: 'Order' }).selectOption('name');
  release();
  await expect(page).toHaveURL('/runs?q=orders&sort=name');
  await expect(rows(page)).toHaveText(['orders-1', 'orders-2']);
  await expect(page.getByRole('searchbox')).toHaveValue('orders');
});

test('a filter that was typed before the scripts takes effect after its field is left', async ({ page }) => {
  const release = await beforeScripts(page, '/runs?q=checkout');
  await page.getByRole('searchbox').fill('orders');
  await page.getByRole('searchbox').blur();
  release();
  await expect(rows(page)).toHaveCount(2);
  await expect(page).toHaveURL('/runs?q=orders');
  await expect(page.getByRole('searchbox')).toHaveValue('orders');
});

test('Enter in a filter works before the scripts, and keeps the other filters', async ({ page }) => {
  await beforeScripts(page, '/runs?sort=name&offset=5');
  await page.getByRole('searchbox').fill('orders');
  await page.keyboard.press('Enter');
  await expect(rows(page)).toHaveText(['orders-1', 'orders-2']);
  await expect(page).toHaveURL('/runs?q=orders&sort=name');
});

for (const path of ['/runs/new', '/runs/new?placement=checkout&version=0', '/runs/_/checkout-2?tab=changes'])
  test(`no field of ${path} takes an entry before the scripts, and each does after`, async ({ page }) => {
    const release = await beforeScripts(page, path);
    const fields = page.locator('main :is(input, textarea, select)');
    await expect(fields.first()).toBeDisabled();
    await expect(fields.and(page.locator(':enabled'))).toHaveCount(0);
    release();
    await expect(fields.and(page.locator(':disabled'))).toHaveCount(0);
  });

test('help that is tapped before the scripts opens with its text', async ({ page }) => {
  const release = await beforeScripts(page, '/runs/_/checkout-2');
  const help = page.getByRole('button', { name: 'Help on state' });
  await help.click();
  await expect(help).toHaveAttribute('aria-busy', 'true');
  await expect(page.getByRole('note')).toBeHidden();
  release();
  await expect(page.getByRole('note')).toContainText('Open in Options');
});

test('a fold that is tapped before the scripts opens with its content', async ({ page, world }) => {
  const [failed] = (await world.api('/api/runs?phase=failed')).body.items;
  const release = await beforeScripts(page, `/runs/${failed.namespace ?? '_'}/${failed.name}`);
  await page.getByText("The hub's own message").click();
  await expect(page.locator('summary[aria-busy=true]')).toBeVisible();
  release();
  await expect(page.getByRole('group', { name: "the hub's message" })).toBeVisible();
});

test('a link works before the scripts', async ({ page }) => {
  await beforeScripts(page, '/runs');
  await page.getByRole('link', { name: 'checkout-2' }).click();
  await expect(page.getByRole('heading', { level: 1 })).toContainText('checkout-2');
});

test('a reply is the same in every encoding, and HEAD has its status', async ({ request }) => {
  const replies = await Promise.all(
    ['identity', 'gzip', 'br'].map((encoding) =>
      request.get('/api/openapi.json', { headers: { 'accept-encoding': encoding } }),
    ),
  );
  expect(replies.map((reply) => reply.headers()['content-encoding'])).toEqual([undefined, 'gzip', 'br']);
  expect(new Set(await Promise.all(replies.map((reply) => reply.text()))).size).toBe(1);
  expect(replies[2].headers().vary).toContain('accept-encoding');
  expect((await request.head('/runs/_/deleted')).status()).toBe(404);
});

test('the icon may be kept, also under a base path', async ({ request, dashboard }) => {
  const based = await dashboard(['demo', '--base-path', '/ops']);
  for (const url of ['/icon.svg', `${based.url}/icon.svg`])
    expect((await request.get(url)).headers()['cache-control']).toBe('public, max-age=86400');
});

test('the matrix keeps its rows, and says so, when only its cells cannot be read', async ({ page }) => {
  const isCells = ({ pathname, searchParams }) => pathname.endsWith('/api/matrix') && !searchParams.has('cells');
  await page.route(isCells, (route) => route.fulfill(HUB_DOWN));
  await open(page, '/placements?q=checkout');
  await expect(page.getByText('The cells could not be read. The hub cannot be reached.')).toBeVisible();
  await expect(page.getByRole('cell').first()).toHaveText('Not known.');
  await page.unrouteAll();
  await expect(page.getByRole('cell').getByRole('button').first()).toBeVisible();
  await expect(page.getByText('The cells could not be read.')).toBeHidden();
});
