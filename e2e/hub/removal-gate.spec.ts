import { readFileSync, writeFileSync } from 'node:fs';
import { test as base, expect } from '@playwright/test';
import { launchOptions } from '@/e2e/support/browser';
import { startControlPlane } from '@/e2e/support/control-plane';
import { startDashboard } from '@/e2e/support/dashboard';
import { act, open } from '@/e2e/support/fixtures';
import { moveGateToRemoval } from '@/e2e/support/removal-gate';
import { conditionOf } from '@/e2e/support/scenario';

// No controller has gates on the removal, so a recording is put on a hub that has none running.

const test = base.extend({ launchOptions: [async ({}, use) => use(launchOptions()), { scope: 'worker' }] });

const REQUEST = 'archive-2-after-delete-stage';
let plane, site;

test.beforeAll(async () => {
  test.setTimeout(200_000);
  plane = await startControlPlane();
  const recorded = readFileSync('fixtures/recordings/gate-before-a-removal.json', 'utf8');
  // A new object is of the first generation.
  const { items } = JSON.parse(recorded.replace(/"observedGeneration":\s*\d+/g, '"observedGeneration":1'));
  moveGateToRemoval((name) => items.find(({ metadata }) => metadata.name === name));
  const fileOf = (objects) => {
    const anew = objects.map(({ metadata: { name, labels, annotations }, ...rest }) => ({
      ...rest,
      metadata: { name, labels, annotations },
    }));
    writeFileSync(plane.fileAt('recording.json'), JSON.stringify({ apiVersion: 'v1', kind: 'List', items: anew }));
    return plane.fileAt('recording.json');
  };
  await plane.kubectl('create', '--validate=false', '-f', fileOf(items));
  const withStatus = fileOf(items.filter(({ status }) => status));
  await plane.kubectl('replace', '--validate=false', '--subresource=status', '-f', withStatus);
  site = await startDashboard(['serve', '--kubeconfig', plane.kubeconfig]);
});
test.afterAll(() => Promise.all([site?.stop(), plane.stop()]));

test('a gate on the removal is approved from the inbox like any other', async ({ page }) => {
  await open(page, `${site.url}/approvals`);
  await page.locator(`[href$="${REQUEST}"]`).first().click();
  await expect(page.getByRole('region', { name: 'What changes' })).toContainText(
    'is removed from prod-us-1 and prod-us-2',
  );
  await act(page, page.getByRole('button', { name: 'Approve…' }), 'Approve', 'They have moved.');

  const request = JSON.parse(await plane.kubectl('get', 'clusterapprovalrequest', REQUEST, '-o', 'json'));
  expect(conditionOf(request, 'Approved')).toMatchObject({
    status: 'True',
    observedGeneration: request.metadata.generation,
    message: 'Approved by sample-admin: They have moved.',
  });
});
