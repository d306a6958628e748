import { expect, open, test } from '@/e2e/support/fixtures';

const CONCURRENCY = '/options/hub/ClusterStagedUpdateStrategy#spec.stages[].maxConcurrency';

test("searches the hub's own fields as one types, and follows a hit", async ({ page }) => {
  await open(page, '/options');
  await page.keyboard.press('/');
  await page.keyboard.type('maxconcurrency');
  const first = page.getByRole('list', { name: 'Results' }).getByRole('listitem').first();
  await expect(first).toContainText(/spec\.stages\[\]\.maxConcurrency.*The same in \d+ other place/);
  await expect(page).toHaveURL('/options?q=maxconcurrency');
  await first.getByRole('link').click();
  await expect(page).toHaveURL(CONCURRENCY);
  const entry = page
    .getByRole('article')
    .filter({ has: page.getByRole('heading', { name: 'spec.stages[].maxConcurrency' }) });
  await expect(entry).toBeInViewport();
  await expect(entry).toContainText('integer or string');
});

test('explains a setting where a run shows it', async ({ page }) => {
  await open(page, '/runs/_/checkout-2');
  await page.getByRole('button', { name: 'Help on concurrency' }).first().click();
  const help = page.getByRole('note').filter({ visible: true });
  await expect(help).toContainText(/maxConcurrency.*clusters/s);
  await help.getByRole('link', { name: 'Open in Options' }).click();
  await expect(page).toHaveURL(CONCURRENCY);
});

test.describe('without JavaScript', () => {
  test.use({ javaScriptEnabled: false });

  test('a deep link lands on its option, and the search works', async ({ page }) => {
    await page.goto(CONCURRENCY);
    await expect(page.locator(':target')).toContainText('maxConcurrency');
    await expect(page.locator(':target')).toBeInViewport();
    await page.goto('/options');
    await page.getByRole('searchbox').fill('user.team');
    await page.keyboard.press('Enter');
    await expect(page.getByRole('list', { name: 'Results' }).getByRole('link').first()).toHaveText('user.*');
  });
});

test('renders tables, callouts and references, and keeps HTML and script links as text', async ({ page }) => {
  await open(page, '/options/kiln/kiln-firing');
  const main = page.getByRole('main');
  await expect(main.getByRole('cell', { name: '1222' })).toBeVisible();
  await expect(main.getByRole('note')).toContainText('Never open a hot kiln.');
  for (const text of [
    'Peak temperature in degrees Celsius',
    'the glaze guide',
    'unfilled: whom',
    '- none at first',
    'live updatefalse',
    'default0',
    '<img src=x onerror=alert(1)>',
    '[a link](javascript:alert(1))',
  ])
    await expect(main).toContainText(text);
  await expect(main.locator('img, a[href^="javascript"]')).toHaveCount(0);
  await main.getByRole('link', { name: 'limit.temperature' }).click();
  await expect(page).toHaveURL('/options/kiln/kiln-safety#limit.temperature');
  await expect(main).toContainText('default1.10');
});
