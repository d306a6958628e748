import { expect, open, test } from '@/e2e/support/fixtures';

test('the demo has a gate with one of two consents, and a freeze that is coming', async ({ page }) => {
  await open(page, '/runs/_/payouts-2');
  const gate = page.getByRole('group', { name: 'Approval after canary' });
  await expect(gate).toContainText('1 of 2 consents: sample-lead.');
  await expect(gate.getByRole('button', { name: 'Approve (2 of 2)…' })).toBeEnabled();
  await expect(page.getByRole('region', { name: 'Freezes' })).toContainText('Freeze quarter-close begins');

  await open(page, '/runs/_/checkout-2');
  await expect(page.getByRole('main')).not.toContainText(/freeze|consent/i);
});

test('a planned freeze outlives a reload of its form, and shows in the calendar', async ({ page }) => {
  const dialog = page.getByRole('dialog');
  const plan = () => page.getByRole('button', { name: 'Plan a freeze…' }).click();
  const day = (ahead) => new Date(Date.now() + ahead * 86_400_000).toISOString().slice(0, 10);
  await open(page, '/freezes');
  await plan();
  await dialog.getByLabel('Reason').fill('A migration');
  await dialog.getByLabel('Name').fill('migration');
  await dialog.getByLabel('Placements').fill('payouts');
  await dialog.getByLabel('Begins').fill(`${day(10)}T12:00`);
  await dialog.getByLabel('Ends').fill(`${day(9)}T12:00`);
  await expect(dialog.getByRole('alert')).toContainText('must be later than from');

  await open(page, '/freezes');
  await plan();
  await dialog.getByLabel('Ends').fill(`${day(10)}T14:00`);
  await dialog.getByRole('button', { name: 'Plan the freeze' }).click();
  await expect(page.getByRole('main')).toContainText(/Planned.*A migration/);
  await page.getByRole('main').getByRole('link', { name: 'Freezes' }).click();
  await expect(page.getByRole('table', { name: 'Calendar' })).toContainText('migration 12:00–14:00');
});
