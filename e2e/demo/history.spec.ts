import { expect, hold, HUB_DOWN, open, test } from '@/e2e/support/fixtures';
import { addWaitingRun } from '@/e2e/support/scenario';

const rowsOn = (page) => page.getByRole('table', { name: 'History' }).locator('tbody tr');

// Its days differ from those of UTC for half of each.
test.use({ timezoneId: 'Pacific/Auckland' });

test("the demo has months of history, and a placement's page leads through it to one rollback", async ({
  page,
  world,
}) => {
  const { weeks, releases, rollbacks } = (await world.api('/api/history/figures')).body;
  expect([weeks.length > 12, releases > 80, rollbacks > 5]).toEqual([true, true, true]);

  await open(page, '/placements/_/storefront');
  await expect(rowsOn(page)).toHaveCount(5);
  await page.getByRole('link', { name: /^Its whole history/ }).click();
  await page.getByRole('link', { name: /^Rolled back \d/ }).click();
  await expect(page).toHaveURL('/history?namespace=_&outcome=rolled-back&placement=storefront');
  await expect(page.getByRole('figure', { name: 'Failed or rolled back' })).toContainText('100% of 5 releases');
  await expect(page.getByRole('figure', { name: 'How long a release takes' })).toContainText(
    'Not known from 0 releases',
  );
  await rowsOn(page).last().getByRole('link', { name: 'storefront-5-restore' }).click();
  await expect(page.getByRole('main')).toContainText(
    /Immediate rollback of storefront-5.*The affected clusters were back after/,
  );
});

test('the period is in the address, and a reload and Back keep it', async ({ page, world }) => {
  await open(page, '/history?placement=storefront');
  await page.getByRole('link', { name: 'Last month' }).click();
  const month = new Date(new Date().setUTCDate(0)).toISOString().slice(0, 10);
  const query = `from=${month.slice(0, 8)}01&placement=storefront&to=${month}`;
  await expect(page).toHaveURL(`/history?${query}`);
  const { total } = (await world.api(`/api/history?${query}`)).body;
  await expect(rowsOn(page)).toHaveCount(total);
  await expect(page.getByLabel('To', { exact: true })).toHaveValue(month);
  await page.goBack();
  await expect(page.getByLabel('To', { exact: true })).toHaveValue('');

  await page.getByLabel('From', { exact: true }).fill(month);
  await expect(page).toHaveURL(`/history?from=${month}&placement=storefront`);
  await page.reload();
  await expect(page.getByLabel('From', { exact: true })).toHaveValue(month);

  await open(page, '/history?from=yesterday');
  await expect(page.getByRole('main')).toContainText('from: must be a day such as');
});

test('an export that fails says so, and saves nothing', async ({ page }) => {
  await open(page, '/history');
  (await hold(page, '**/api/history.csv*'))(HUB_DOWN);
  await page.getByRole('link', { name: 'Export as CSV' }).click();
  await expect(page.getByText('Nothing was saved. The hub cannot be reached.')).toBeVisible();
});

test('a page whose run someone deletes leads to its record', async ({ page, world }) => {
  const run = await addWaitingRun(world.hub);
  await open(page, run.path);
  await world.hub.delete('StagedUpdateRun', run.object().metadata);
  await page.getByRole('link', { name: 'Open its record' }).click();
  await expect(page.getByRole('main')).toContainText(/It was last seen under way.*no longer on the hub/);
});
