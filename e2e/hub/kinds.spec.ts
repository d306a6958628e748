import { test as base, expect } from '@playwright/test';
import { launchOptions } from '@/e2e/support/browser';
import { startControlPlane } from '@/e2e/support/control-plane';
import { startDashboard } from '@/e2e/support/dashboard';
import { open } from '@/e2e/support/fixtures';

const test = base.extend({ launchOptions: [async ({}, use) => use(launchOptions()), { scope: 'worker' }] });
test.setTimeout(200_000);

// These change the hub's CRDs, so they have a hub of their own.
let plane;
let site;
test.beforeAll(async () => {
  test.setTimeout(200_000);
  plane = await startControlPlane();
  site = await startDashboard(['serve', '--kubeconfig', plane.kubeconfig]);
});
test.afterAll(() => Promise.all([site.stop(), plane.stop()]));

test('follows a CRD that is removed and installed while it runs', async ({ page }) => {
  await open(page, `${site.url}/reports`);
  await expect(page.getByText(/There is no report/)).toBeVisible();
  await plane.deleteCrds('metriccollectorreports.autoapprove.kubernetes-fleet.io');
  await expect(page.getByText('The metric add-on is not installed on this hub.')).toBeVisible({ timeout: 10_000 });
  expect((await site.api('/api/runs')).status).toBe(200);
  await expect(page.getByRole('banner').getByRole('alert')).toBeEmpty();
  await plane.installCrds();
  await expect(page.getByText(/There is no report/)).toBeVisible({ timeout: 90_000 });
});

test('shows a malformed object as one row, and one with unknown words as well as it can', async ({ page }) => {
  const crd = 'clusterstagedupdateruns.placement.kubernetes-fleet.io';
  const anything = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
  const versions = [{ name: 'v1beta1', served: true, storage: true, schema: anything }];
  await plane.kubectl('patch', 'crd', crd, '--type=merge', '-p', JSON.stringify({ spec: { versions } }));
  const run = (name, more) => ({
    apiVersion: 'placement.kubernetes-fleet.io/v1beta1',
    kind: 'ClusterStagedUpdateRun',
    metadata: { name },
    ...more,
  });
  const conditions = [
    { type: 'Initialized', status: 'True', reason: 'Whatever' },
    { type: 'Progressing', status: 'Unknown', reason: 'UpdateRunHovering' },
  ];
  const stagesStatus = [
    { stageName: 'one', clusters: [{ clusterName: 'a' }], afterStageTaskStatus: [{ type: 'Webhook' }] },
  ];
  const items = [
    run('malformed', { spec: { placementName: ['a'] }, status: { stagesStatus: 'none' } }),
    run('novel', { spec: { placementName: 'web', state: 'Hover' }, status: { conditions, stagesStatus } }),
  ];
  await open(page, `${site.url}/runs`);
  await expect(() => plane.apply({ apiVersion: 'v1', kind: 'List', items })).toPass();

  await expect(page.getByRole('listitem').filter({ hasText: 'malformed' })).toContainText(
    /Unreadable.*cannot be read: spec\.placementName/,
    { timeout: 15_000 },
  );
  await page.getByRole('link', { name: 'novel' }).click();
  await expect(page.getByRole('group', { name: 'Gate “Webhook” after one' })).toBeVisible();
  expect((await site.api('/api/runs/_/novel')).body).toMatchObject({ phase: 'running', actions: [] });
  for (const tab of ['', 'changes', 'health', 'timeline', 'yaml'])
    expect((await site.api(`/runs/_/malformed?tab=${tab}`)).status).toBe(200);
  for (const route of ['findings', 'rollback', 'download', 'yaml'])
    expect((await site.api(`/api/runs/_/malformed/${route}`)).status, route).toBe(200);
  for (const route of ['changes', 'manifests?cluster=a'])
    expect(await site.api(`/api/runs/_/malformed/${route}`)).toMatchObject({
      status: 409,
      body: { error: { message: expect.stringContaining('spec.placementName') } },
    });
});
