import { readFileSync, writeFileSync } from 'node:fs';
import { expect, open, test } from '@/e2e/support/fixtures';
import { COMMAND, run } from '@/e2e/support/processes';
import { bind } from '@/e2e/support/rbac';

test('a kubeconfig with rights in only its own namespace gets those runs, and an explanation of the rest', async ({
  page,
  world: { plane },
  dashboard,
}) => {
  await plane.kubectl('create', 'serviceaccount', 'narrow', '-n', 'payments');
  await plane.kubectl(
    'create',
    'clusterrole',
    'narrow',
    '--verb=get,list,watch',
    '--resource=stagedupdateruns,approvalrequests',
  );
  await bind(plane, 'narrow', { kind: 'ServiceAccount', name: 'narrow', namespace: 'payments' }, 'payments');
  const kubeconfig = plane.kubeconfigFor(
    { token: await plane.tokenOf('payments', 'narrow') },
    { namespace: 'payments' },
  );
  const { url, api } = await dashboard(['serve', '--kubeconfig', kubeconfig]);

  expect([...new Set((await api('/api/runs')).body.items.map(({ namespace }) => namespace))]).toEqual(['payments']);
  await open(page, `${url}/runs`);
  await expect(page.getByText(/only in namespace payments/)).toBeVisible();
  await page.getByRole('link', { name: 'payments/api-1' }).click();
  await expect(page.getByText(/Not checked/)).toBeVisible();
  await page.getByRole('link', { name: 'Strategies' }).click();
  await expect(page.getByText(/You may not list any strategies/)).toBeVisible();

  expect((await api('/options')).text).toContain('OpenAPI documents');
  expect((await api('/api/options?source=hub&q=maxConcurrency')).body.items[0].key).toBe(
    'spec.stages[].maxConcurrency',
  );
});

test('an exec plugin is asked once for all watches', async ({ world: { plane }, dashboard }) => {
  const [plugin, calls] = [plane.fileAt('plugin.cjs'), plane.fileAt('plugin-calls')];
  const apiVersion = 'client.authentication.k8s.io/v1';
  const credential = {
    apiVersion,
    kind: 'ExecCredential',
    status: { token: plane.adminToken, expirationTimestamp: '2100-01-01T00:00:00Z' },
  };
  writeFileSync(
    plugin,
    `require('fs').appendFileSync(${JSON.stringify(calls)}, 'x'); console.log(${JSON.stringify(JSON.stringify(credential))})`,
  );
  const { api } = await dashboard([
    'serve',
    '--kubeconfig',
    plane.kubeconfigFor({ exec: { apiVersion, command: process.execPath, args: [plugin] } }),
  ]);
  expect((await api('/api/viewer')).body.name).toBe('sample-admin');
  expect(readFileSync(calls, 'utf8')).toBe('x');
});

test('bad credentials end the start with one line', async ({ world: { plane } }) => {
  const { status, output } = await run(process.execPath, [
    COMMAND,
    'serve',
    '--port=0',
    '--kubeconfig',
    plane.kubeconfigFor({ token: 'a-wrong-token' }),
  ]);
  expect(status).toBe(1);
  expect(output).toMatch(/^Cannot use the hub .*credentials.*Sign in again[^\n]*\n$/);
  expect(output).not.toContain('a-wrong-token');
});
