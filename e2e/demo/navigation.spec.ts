import { expect, open, phaseOn, test } from '@/e2e/support/fixtures';
import { addWaitingRun } from '@/e2e/support/scenario';

const rows = (page) => page.locator('[data-row]');

test('keeps filters, order and page in the URL', async ({ page }) => {
  await open(page, '/runs');
  await expect(rows(page).first()).toHaveText('search-2');
  await page.getByRole('link', { name: /^Succeeded/ }).click();
  await page.getByRole('combobox', { name: 'Order' }).selectOption('name');
  await page.getByRole('searchbox').fill('orders');
  await expect(page).toHaveURL('/runs?phase=succeeded&q=orders&sort=name');
  await page.reload();
  await expect(rows(page)).toHaveText(['orders-1']);

  await open(page, '/runs?placement=checkout&sort=oldest&limit=1');
  await page.getByRole('link', { name: 'Next' }).click();
  await expect(rows(page)).toHaveText(['checkout-2']);
  await page.goBack();
  await expect(rows(page)).toHaveText(['checkout-1']);

  expect((await open(page, '/runs?phase=green')).status()).toBe(400);
  await page.getByRole('link', { name: 'Clear the filters' }).click();
  await expect(rows(page).first()).toBeVisible();
});

test('a filter is kept when the next is set while the router is a step behind', async ({ page }) => {
  // Only a browser without the Navigation API lets the router write an earlier address back.
  await page.addInitScript(() => Object.defineProperty(window, 'navigation', { value: undefined }));
  await open(page, '/runs');
  await page.evaluate(() => {
    const [scope, order] = document.querySelectorAll('main select');
    const choose = (select, value) =>
      Object.assign(select, { value }).dispatchEvent(new Event('change', { bubbles: true }));
    [...document.querySelectorAll('a')].find(({ textContent }) => textContent.startsWith('Succeeded')).click();
    const first = location.href;
    choose(order, 'name');
    // What the router does when it reaches the first address, which on a busy machine can be this late.
    history.replaceState(history.state, '', first);
    choose(scope, '_');
  });
  await expect(page).toHaveURL('/runs?namespace=_&phase=succeeded&sort=name');
  await page.getByRole('link', { name: 'Runs', exact: true }).click();
  await expect(page).toHaveURL('/runs');
  await page.getByRole('searchbox').fill('orders');
  await expect(page).toHaveURL('/runs?q=orders');
});

test('the address never goes back to an earlier filter, so a reload at any moment has the last', async ({ page }) => {
  await open(page, '/runs');
  await page.evaluate(async () => {
    window.addresses = [];
    navigation.addEventListener('currententrychange', () => {
      if (window.addresses.at(-1) !== location.search) window.addresses.push(location.search);
    });
    // With a racing clock React draws in many slices, as on a busy machine. The second choice falls between two.
    const now = performance.now.bind(performance);
    let lead = 0;
    performance.now = () => now() + ++lead;
    [...document.querySelectorAll('a')].find(({ textContent }) => textContent.startsWith('Succeeded')).click();
    for (let slice = 0; slice < 5; slice++) {
      const { port1, port2 } = new MessageChannel();
      await new Promise((resolve) => ((port1.onmessage = resolve), port2.postMessage('')));
    }
    const [, order] = document.querySelectorAll('main select');
    Object.assign(order, { value: 'name' }).dispatchEvent(new Event('change', { bubbles: true }));
    performance.now = () => now() + lead;
  });
  await expect(page.getByRole('link', { name: /^Succeeded/ })).toHaveAttribute('aria-current');
  await expect(page.getByRole('combobox', { name: 'Order' })).toHaveValue('name');
  expect(await page.evaluate(() => window.addresses)).toEqual(['?phase=succeeded', '?phase=succeeded&sort=name']);

  await page.goBack();
  await expect(page).toHaveURL('/runs?phase=succeeded');
  await expect(page.getByRole('combobox', { name: 'Order' })).toHaveValue('');
});

test('opens a stage or a cluster from the URL, and copies links to them', async ({ page, context, world }) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  await open(page, '/runs/_/checkout-2?stage=canary');
  await expect(rows(page)).toHaveText(['canary-ap', 'canary-eu', 'canary-us']);
  await page.getByTitle('prod-eu-3: Pending').click();
  await expect(page).toHaveURL('/runs/_/checkout-2?cluster=prod-eu-3&stage=production');
  await expect(rows(page)).toHaveText(['prod-eu-3']);
  await page.getByRole('button', { name: 'Copy link to stage canary' }).click();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(`${world.url}/runs/_/checkout-2?stage=canary`);
});

test('is worked by keyboard: rows, the filter, help and the palette', async ({ page }) => {
  await open(page, '/clusters');
  for (const key of 'jjjk') await page.keyboard.press(key);
  await expect(rows(page).nth(1)).toBeFocused();
  await page.keyboard.press('?');
  await expect(page.getByRole('dialog', { name: 'Keys' })).toBeVisible();
  await page.keyboard.press('Escape');
  await expect(rows(page).nth(1)).toBeFocused();
  await page.keyboard.press('/');
  await page.keyboard.type('region=ap');
  await expect(rows(page)).toHaveCount(9);

  const targets = {
    'gateway-1': '/runs/_/gateway-1',
    'prod-us-14': '/clusters/prod-us-14',
    sortinglabelkey: /options\/hub.*sortingLabelKey/,
  };
  for (const [text, url] of Object.entries(targets)) {
    await page.keyboard.press('ControlOrMeta+k');
    await expect(page.getByRole('dialog').getByRole('combobox')).toBeFocused();
    await page.keyboard.type(text);
    await expect(page.getByRole('dialog').getByRole('option', { selected: true })).toContainText(text, {
      ignoreCase: true,
    });
    await expect(page.getByRole('listbox')).toHaveAttribute('aria-busy', 'false');
    await page.keyboard.press('Enter');
    await expect(page).toHaveURL(url);
  }
  await page.keyboard.press('ControlOrMeta+k');
  await page.getByRole('dialog').getByRole('combobox').fill('checkout');
  for (const group of ['Runs', 'Approvals', 'Placements'])
    await expect(page.getByRole('dialog').getByRole('group', { name: group })).toContainText('checkout');
});

test('no key confirms a dialog by accident, and focus returns after it', async ({ page, world }) => {
  const run = await addWaitingRun(world.hub);
  await open(page, run.path);
  for (const name of ['Approve…', 'Stop…']) {
    await page.getByRole('button', { name }).focus();
    await page.keyboard.press('Enter');
    await expect(page.getByRole('dialog').getByRole('button').last()).toBeEnabled();
    for (const key of ['Enter', 'Space', 'a', 's', 'Escape']) await page.keyboard.press(key);
    await expect(page.getByRole('button', { name })).toBeFocused();
  }
  expect((await world.api(`/api${run.path}`)).body).toMatchObject({
    phase: 'awaiting-approval',
    history: { entries: [] },
  });
  expect(run.approval()).toBeUndefined();
});

test.describe('on a phone', () => {
  test.use({ viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true });

  test("an approval from an alert's link takes two taps, with the hub's name in view", async ({ page, world }) => {
    const run = await addWaitingRun(world.hub);
    await open(page, run.gate);
    for (const name of ['Approve…', 'Approve']) {
      const button = page.getByRole('button', { name, exact: true });
      await expect(button).toBeInViewport({ ratio: 1 });
      await expect(page.getByText(/^(On hub|Hub) demo$/).last()).toBeInViewport();
      await button.tap();
    }
    await expect(phaseOn(page)).toHaveText('Accepted');
  });
});
