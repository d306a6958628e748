import { expect, open, phaseOn, test } from '@/e2e/support/fixtures';
import { expectSound } from '@/e2e/support/looks';

const hasChartCode = (page) =>
  page.evaluate(async () => {
    const scripts = performance.getEntriesByType('resource').filter(({ name }) => name.endsWith('.js'));
    const texts = await Promise.all(scripts.map(async ({ name }) => (await fetch(name)).text()));
    return texts.some((text) => text.includes('Before their update'));
  });

test('the demo restores one release and approves another by itself, and says so before and after', async ({
  page,
  dashboard,
}) => {
  test.slow();
  const { url, api } = await dashboard(['demo']);
  const plans = async () =>
    (await Promise.all(['basket', 'profiles'].map((name) => api(`/api/runs/_/${name}-2/checks`)))).map(
      ({ text }) => text,
    );
  await expect
    .poll(plans)
    .toEqual([
      expect.stringContaining(
        'If `errors` stays out of bounds, the guard stops the run and restores the last good version',
      ),
      expect.stringContaining('If every check stays within its bounds, the guard approves this gate'),
    ]);

  await open(page, `${url}/approvals/_/reviews-2-after-canary`);
  await expect(page.getByRole('listitem', { name: 'Check conversion' })).toContainText(
    /Unknown.*gives no series.*It is known once/,
  );
  await expect(page.getByRole('button', { name: 'Approve anyway…' })).toBeVisible();

  await open(page, `${url}/runs/_/basket-2`);
  const guard = page.getByRole('group', { name: 'The guard' });
  await expect(guard).toContainText('The guard stopped the run and restored the last good version.', {
    timeout: 90_000,
  });
  await expect(guard).toContainText(/policy basket: The check errors was above 0.5 for at least 2 min on canary-eu/);
  await expectSound(page, 'a run that the guard restored');
  await guard.getByRole('link', { name: 'basket-2-restore' }).click();
  await expect(phaseOn(page)).toHaveText('Succeeded');

  await open(page, `${url}/approvals/_/profiles-2-after-canary`);
  await expect(page.getByText(/^Approved by fleet-rollouts/)).toBeVisible({ timeout: 45_000 });
  await expect(page.getByRole('blockquote')).toContainText(
    'have been healthy for at least 5 min on 3 updated clusters',
  );
  expect((await api('/api/approvals/_/reviews-2-after-canary')).body.state).toBe('pending');
});

test('a chart is loaded only where it is shown, and gives its values to a pointer and to a screen reader', async ({
  page,
}) => {
  const asked = [];
  page.on('request', (request) => /\/(checks|charts)\b/.test(request.url()) && asked.push(request.url()));
  await open(page, '/runs/_/checkout-2?tab=health');
  await expect(page.getByText('Not tracked')).toBeVisible();
  expect([asked, await hasChartCode(page)]).toEqual([[], false]);

  await open(page, '/runs/_/shipping-2');
  await expect(page.getByRole('group', { name: 'Approval after canary' })).toContainText('A check fails');
  expect([asked.some((url) => url.includes('charts')), await hasChartCode(page)]).toEqual([false, false]);

  await page.getByRole('link', { name: 'Charts' }).click();
  const chart = page.getByRole('figure', { name: 'Chart of latency' });
  await expect(chart.getByRole('row').first()).toHaveText(/^Time\s*Clusters updated\s*Updated\s*Not updated\s*canary-/);
  await expect(chart.getByRole('row').nth(1).getByRole('cell')).toHaveText([
    '5',
    /^0\.1\d* to 0\.[56]/,
    /^0\.1\d* to 0\.2/,
    /./,
    /./,
    /./,
  ]);
  expect(await hasChartCode(page)).toBe(true);
  await expect(chart.getByText('max 0.35')).toBeVisible();
  await expect(chart.getByRole('list')).toContainText(/canary-\w+: 0\.[456]/);
  await chart
    .locator('svg')
    .first()
    .hover({ position: { x: 2, y: 20 } });
  await expect(chart.getByRole('list')).toContainText(/canary-\w+: no value/);
});

test("the hub's name stays whole beside the policies' section", async ({ page }) => {
  await open(page, '/policies');
  await expect(page.getByRole('link', { name: 'shipping' })).toBeVisible();
  expect(await page.getByTitle('demo', { exact: true }).evaluate((name) => name.scrollWidth <= name.clientWidth)).toBe(
    true,
  );
});
