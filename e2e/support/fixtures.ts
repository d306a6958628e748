import { test as base, expect } from '@playwright/test';
import { launchOptions } from './browser';
import { launchDashboard, whenReady } from './dashboard';
import { startDemoWorld, startHubWorld } from './world';

export { expect };

export const test = base.extend({
  launchOptions: [async ({}, use) => use(launchOptions()), { scope: 'worker' }],

  world: [
    async ({}, use, { project }) => {
      const world = await (project.name === 'hub' ? startHubWorld() : startDemoWorld());
      await use(world);
      await world.stop();
    },
    { scope: 'worker', timeout: 300_000 },
  ],

  baseURL: ({ world }, use) => use(world.url),

  /** Any error in the page fails the test: a crash, a hydration mismatch, or a breach of the security policy. */
  page: async ({ page }, use) => {
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => {
      if (message.type() === 'error' && !/^Failed to load resource/.test(message.text())) errors.push(message.text());
    });
    await use(page);
    expect(errors).toEqual([]);
  },

  /** Takes anything with a `stop`, and stops it after the test. */
  keep: async ({}, use) => {
    const kept = [];
    await use((server) => (kept.unshift(server), server));
    for (const server of kept) await server.stop();
  },

  /** Starts a further dashboard for one test. */
  dashboard: ({ keep }, use) => use((...how) => whenReady(keep(launchDashboard(...how)))),
});

/** Goes to a page, and waits until it reacts to clicks: it opens its stream only then. */
export async function open(page, url) {
  const streaming = page.waitForRequest('**/api/events');
  const reply = await page.goto(url);
  await streaming;
  return reply;
}

export const phaseOn = (page) => page.getByRole('main').getByRole('status').first();

/** Opens an action's dialog, and confirms it. */
export async function act(page, opener, confirm, comment = '') {
  await opener.click();
  const dialog = page.getByRole('dialog');
  const button = dialog.getByRole('button', { name: confirm, exact: true });
  // An objection that loads after the comment was typed would have to be acknowledged.
  await expect(button).toBeVisible();
  await dialog.getByLabel('Comment').fill(comment);
  await button.click();
  await expect(dialog).toBeHidden();
}

/** Keeps the page's requests waiting. The function that it returns lets them go on, or answers in the server's place. */
export async function hold(page, pattern) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(pattern, async (route) => {
    const reply = await released;
    await (reply ? route.fulfill(reply) : route.continue());
  });
  return release;
}

/** What a route answers while the hub is down. */
export const HUB_DOWN = {
  status: 503,
  json: { error: { code: 'hub-unreachable', message: 'The hub cannot be reached.' } },
};
