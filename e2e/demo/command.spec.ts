import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { dump } from 'js-yaml';
import { openStream } from '@/e2e/support/dashboard';
import { expect, open, test } from '@/e2e/support/fixtures';
import { COMMAND, run, temporaryFolder } from '@/e2e/support/processes';
import { SAVED_AS, writeFiles } from '@/fixtures/files';

const RECORDING = 'fixtures/recordings/second-version-at-gate.json';
const { items } = JSON.parse(readFileSync(RECORDING, 'utf8'));
const NO_HUB = { HOME: '/nonexistent', KUBECONFIG: '', KUBERNETES_SERVICE_HOST: '' };

test('says in one line what to do about a bad start', async ({ world }) => {
  const folder = writeFiles(temporaryFolder(), {
    'broken.yaml': 'kind: List\nitems:\n  - a: [\n b',
    'notes.yaml': 'just words',
    'latin.yaml': Buffer.from('kind: A\nb: é', 'latin1'),
  });
  const cases = [
    [['serve'], /No hub is configured.*--kubeconfig/],
    [['serve', '--kubeconfig', join(folder, 'none')], /none.*(no such|not exist)/],
    [['serve', '--kubeconfig', world.kubeconfig, '--context', 'typo'], /typo.*fleet-rollouts-demo/],
    [['serve', '--kubeconfig', world.kubeconfig, '--port', new URL(world.url).port], /is in use.*--port/],
    [['demo', '--colour'], /--colour.*--help/],
    [['demo', '--host', '0.0.0.0'], /--auth local would give/],
    [['launch'], /not a command/],
    [['view'], /at least one file/],
    [['view', join(folder, 'broken.yaml')], /broken\.yaml\D+4/],
    [['view', join(folder, 'notes.yaml')], /notes\.yaml.*no Kubernetes object/],
    [['view', join(folder, 'latin.yaml')], /latin\.yaml\D+2.*UTF-8/],
    [['view', RECORDING, '--at', 'noon'], /--at must be a time/],
  ];
  for (const [args, message] of cases) {
    const { status, output } = await run(process.execPath, [COMMAND, ...args], { env: NO_HUB });
    expect.soft([status, output.trimEnd().split('\n')]).toEqual([1, [expect.stringMatching(message)]]);
  }
  expect((await run(process.execPath, [COMMAND, 'serve', '--help'])).output).toMatch(
    /--port INTEGER +The port to listen on \(default: 3000\)/,
  );
});

test('`view` shows the same for every way of saving the same objects', async ({ dashboard }) => {
  test.slow();
  const shown = async (path) => {
    const saved = await dashboard(['view', path]);
    const replies = await Promise.all(
      ['/api/runs', '/api/approvals', '/api/runs/_/checkout-2/changes'].map((route) => saved.api(route)),
    );
    await saved.stop();
    return replies.map(({ body }) => body);
  };
  const clean = await shown(RECORDING);
  expect(clean.map(({ total }) => total > 0)).toEqual([true, true, true]);

  const documents = items.map((item) => dump(item)).join('---\n');
  const forms = [
    ...Object.values(SAVED_AS).map((save) => ({ 'saved.yaml': save(documents) })),
    Object.fromEntries(items.map((item, index) => [`${item.kind}/${index}.json`, JSON.stringify(item)])),
  ];
  for (const files of forms) expect(await shown(writeFiles(temporaryFolder(), files))).toEqual(clean);
});

test('`view` counts what it skips, stands still, and changes nothing', async ({ page, dashboard }) => {
  const other = writeFiles(temporaryFolder(), { 'pod.yaml': 'apiVersion: v1\nkind: Pod\nmetadata: {name: a}' });
  const { url, api } = await dashboard(['view', RECORDING, other, '--at', '2030-01-01T00:00:00Z']);
  await open(page, `${url}/runs/_/checkout-2`);
  await expect(page.getByRole('banner')).toContainText(/Saved files, read-only, as of 2030-01-01 00:00:00 UTC.*1 Pod/);
  await expect(page.getByRole('button', { name: 'Approve…' })).toBeDisabled();
  const { uid } = (await api('/api/runs/_/checkout-2')).body;
  expect((await api('/api/runs/_/checkout-2/stop', { uid })).status).toBe(403);
});

test('`view` opens a download of format 1 whole', async ({ dashboard }) => {
  const { api } = await dashboard(['view', 'fixtures/download-format-1.json']);
  expect((await api('/api/runs/_/checkout-2')).body).toMatchObject({ phase: 'awaiting-approval', version: '1' });
  const { body } = await api('/api/runs/_/checkout-2/changes');
  expect(body.items.find(({ kind }) => kind === 'Secret').change).toBe('changed');
});

test('answers only to a loopback name in `local`', async ({ world }) => {
  const [reply] = await once(get(`${world.url}/api/runs`, { headers: { host: 'rebound.example' } }), 'response');
  expect(reply.resume().statusCode).toBe(403);
});

test('ends its streams and exits cleanly on SIGTERM', async ({ world, dashboard }) => {
  const server = await dashboard(['serve', '--kubeconfig', world.kubeconfig]);
  const streams = await Promise.all([1, 2, 3].map(() => openStream(server.url)));
  void server.stop();
  await expect.poll(() => streams.every(({ ended }) => ended), { timeout: 2000 }).toBe(true);
  expect(await server.exited).toBe(0);
});

test('the demo has a run in every phase, and says that it is a demo', async ({ dashboard }) => {
  const { api } = await dashboard(['demo']);
  expect(Object.keys((await api('/api/runs')).body.counts)).toHaveLength(10);
  expect((await api('/options')).text).toContain('Demo: a simulated fleet');
});

test('an open page shows a changed option file', async ({ page, world, dashboard }) => {
  const oven = (text) => ({ 'oven.yaml': `configs: {heat: [{top: {shortdesc: ${text}}}]}` });
  const folder = writeFiles(temporaryFolder(), oven('Before'));
  const { url } = await dashboard(['serve', '--kubeconfig', world.kubeconfig, '--options', folder]);
  await open(page, `${url}/options/oven/heat`);
  await expect(page.getByRole('article')).toContainText('Before');
  writeFiles(folder, oven('After'));
  await expect(page.getByRole('article')).toContainText('After');
});
