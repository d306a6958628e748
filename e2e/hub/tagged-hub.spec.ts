import { test as base, expect } from '@playwright/test';
import { runController } from '@/demo/controller/controller';
import { addSnapshot } from '@/demo/controller/initialize';
import { Mirror } from '@/demo/controller/mirror';
import { addMember, addOverride } from '@/demo/fleet/builder';
import { overrideOf, replace, rule } from '@/demo/fleet/overrides';
import { launchOptions } from '@/e2e/support/browser';
import { install, NAMESPACE } from '@/e2e/support/chart';
import { ends, launch } from '@/e2e/support/commands';
import { clientFor, startControlPlane } from '@/e2e/support/control-plane';
import { startDashboard } from '@/e2e/support/dashboard';
import { act, open } from '@/e2e/support/fixtures';
import { addScenario, APPROVAL, stage, succeeds } from '@/e2e/support/scenario';

const test = base.extend({ launchOptions: [async ({}, use) => use(launchOptions()), { scope: 'worker' }] });
// What the hub is taken for grows with its runs, so the order matters.
test.describe.configure({ mode: 'serial', timeout: 200_000 });

const stopping = new AbortController();
let plane, hub, controller, site;
const cli = (...args) => launch(plane.kubeconfig, ...args).ended;
const traitsIn = (page) => page.getByRole('table', { name: 'Traits of the hub' }).locator('tbody tr');

test.beforeAll(async () => {
  test.setTimeout(200_000);
  plane = await startControlPlane([], 'v0.3.1');
  hub = new Mirror(clientFor(plane.kubeconfig), Date.now, 'v0.3.1');
  await hub.start();
  await addMember(hub, 'staging-1', { environment: 'staging' });
  await addMember(hub, 'canary-eu', { environment: 'canary' });
  controller = runController(hub, stopping.signal);
  site = await startDashboard(['serve', '--kubeconfig', plane.kubeconfig]);
});
test.afterAll(async () => {
  stopping.abort();
  await controller;
  hub.stop();
  await Promise.all([site.stop(), plane.stop()]);
});

const CLUSTERS = ['staging-1', 'canary-eu'];

test('knows the hub by its CRD, also without the right to read CRDs', async ({ page }) => {
  await open(page, `${site.url}/me`);
  await expect(page.getByText('The hub is taken to behave like v0.3.1 of KubeFleet.')).toBeVisible();
  await expect(traitsIn(page)).toHaveText([
    /It runs the gates of a stage with no clusters\..*Guessed.*CRD is like that of v0\.3\.1, but a build between/,
    /It applies overrides to an envelope itself.*Known.*CRD is like that of v0\.3\.1\./,
  ]);

  await hub.ensureNamespace(NAMESPACE);
  await plane.kubectl('create', 'serviceaccount', 'no-rights', '-n', NAMESPACE);
  const rightless = plane.kubeconfigFor({ token: await plane.tokenOf(NAMESPACE, 'no-rights') });
  for (const kubeconfig of [plane.kubeconfig, rightless])
    expect((await launch(kubeconfig, 'doctor').ended).output).toMatch(
      /Hub release: taken to behave like v0\.3\.1\n.*A guess: It runs the gates.*\n.*envelope itself.*CRD is like/,
    );
});

test("the chart's hubRelease comes before all else", async () => {
  const { env } = await install({ plane, hub }, 'named', { hubRelease: 'main' });
  const named = await startDashboard(['serve'], env);
  const { body } = await named.api('/api/viewer').finally(named.stop);
  expect(body.hub).toMatchObject({
    release: 'main',
    traits: Array(2).fill({ holds: true, guessed: false, why: '`--hub-release` names main.' }),
  });
});

test("an approval before an empty stage says that it only opens that stage's gate, and does just that", async ({
  page,
}) => {
  const stages = [
    stage('staging', { afterStageTasks: [APPROVAL] }),
    stage('qa', { beforeStageTasks: [APPROVAL] }),
    stage('canary'),
  ];
  const run = await (await addScenario(hub, { stages, clusters: CLUSTERS })).addRun();
  await run.atGate('after-staging');
  await open(page, site.url + run.gatePath('after-staging'));
  const effect = page.getByRole('region', { name: 'What it releases' });
  await expect(effect).toContainText('No cluster yet. Another approval comes before stage qa: it has no cluster.');
  await expect(effect).toContainText('This rests on a guess: that the hub runs the gates of a stage with no clusters');
  await act(page, page.getByRole('button', { name: 'Approve…' }), 'Approve');
  await run.atGate('before-qa');

  expect(await cli('approve', run.name)).toEqual(ends(0, /The gate before qa: Releases 1 cluster in stage canary\.\n/));
  await succeeds(run);
  await open(page, `${site.url}/me`);
  await expect(traitsIn(page).first()).toHaveText(new RegExp(`Known.*went through a stage with no .*${run.name}`));
  expect((await cli('doctor', '--hub-release', 'main')).output).toMatch(
    new RegExp(`note .*But by run ${run.name}, it runs the gates of a stage with no clusters`),
  );
});

test('release rolls out a change to the override of an envelope', async () => {
  const { name, addRun } = await addScenario(hub, {
    ...{ stages: [stage('staging'), stage('canary')], clusters: CLUSTERS, tags: [] },
  });
  const [group, kind] = ['placement.kubernetes-fleet.io', 'ResourceEnvelope'];
  const limits = { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'limits', namespace: name } };
  const data = { 'limits.yaml': { ...limits, data: { most: '1' } } };
  await addSnapshot(hub, { name }, [
    { apiVersion: `${group}/v1beta1`, kind, metadata: { name: 'wrapper', namespace: name }, data },
  ]);
  const selector = { group, version: 'v1beta1', kind, name: 'wrapper' };
  const allow = (most) =>
    addOverride(
      hub,
      { name: 'limits', namespace: name },
      overrideOf(selector, rule({}, replace('/data/limits.yaml/data/most', most))),
    );
  await allow('5');
  await succeeds(await addRun());

  const release = () => cli('release', name, '--strategy', name);
  expect(await release()).toEqual(ends(0, /Nothing has changed/));
  await allow('9');
  expect(await release()).toEqual(ends(0, /changed ConfigMap \S+\/limits[^]*was started/));
});

test('says that the runs of the newer group are not shown', async ({ page }) => {
  const group = 'rollout.kubefleet.dev';
  const schema = { openAPIV3Schema: { type: 'object' } };
  await plane.apply({
    ...{ apiVersion: 'apiextensions.k8s.io/v1', kind: 'CustomResourceDefinition' },
    metadata: { name: `stagedupdateruns.${group}` },
    spec: {
      ...{ group, scope: 'Namespaced', names: { kind: 'StagedUpdateRun', plural: 'stagedupdateruns' } },
      versions: [{ name: 'v1alpha1', served: true, storage: true, schema }],
    },
  });
  const NOTICE = /This hub also serves `?rollout\.kubefleet\.dev`?\. Its runs and approval requests are not shown\./;
  await expect.poll(() => cli('list')).toEqual(ends(0, NOTICE));
  expect((await cli('doctor')).output).toMatch(NOTICE);
  for (const list of ['runs', 'approvals'])
    await expect(async () => {
      await open(page, `${site.url}/${list}`);
      await expect(page.getByText(NOTICE)).toBeVisible({ timeout: 2000 });
    }).toPass({ timeout: 90_000 });
  expect((await site.api('/api/runs')).body.total).toBeGreaterThan(0);
});
