import { expect, it } from 'vitest';
import { hubAt, recorded } from '@/fixtures/hub';
import { rawRun } from '@/fixtures/objects';
import { getMatrix } from './matrix';
import { getPlacement } from './placements';

// Version 0 has web:2.14.0, and an override gives the clusters of region us web:2.9.3.

const IMAGE = '/spec/template/spec/containers/0/image';
const PIN = { namespace: null, name: 'pin' };

function patching(rule) {
  const objects = recorded('override-pins-image');
  const [own] = objects.find(({ kind }) => kind === 'ResourceOverrideSnapshot').spec.overrideSpec.policy.overrideRules;
  Object.assign(own, rule);
  return objects;
}
const replacing = (path, value) => patching({ jsonPatchOverrides: [{ op: 'replace', path, value }] });

async function cellsOf(viewpoint, filter) {
  await getPlacement(viewpoint, PIN);
  const { items } = await getMatrix(viewpoint, { by: 'region', cells: true, limit: 50, offset: 0, ...filter });
  return items[0].cells;
}
const labelsIn = (cells) =>
  cells.map(({ column, versions }) => `${column} ${versions.map(({ versionLabel }) => versionLabel).join(' | ')}`);

it('a cell names the image that runs, opened or not, and so does the placement', async () => {
  const { viewpoint } = await hubAt('override-pins-image');
  const opened = await cellsOf(viewpoint, { placement: 'pin' });
  for (const cells of [await cellsOf(viewpoint), opened]) expect(labelsIn(cells)).toEqual(['eu 2.14.0', 'us 2.9.3']);
  expect(opened.map(({ versions: [{ version, replaced, images }] }) => [version, replaced, ...images])).toEqual([
    ['0', false, 'registry.example.test/shop/web:2.14.0'],
    ['0', true, 'registry.example.test/shop/web:2.9.3'],
  ]);
  const { clusters } = await getPlacement(viewpoint, PIN);
  expect(clusters.find(({ name }) => name === 'prod-us-1')).toMatchObject({ versionLabel: '2.9.3', replaced: true });
});

it('a cell whose clusters differ has both', async () => {
  const cells = await cellsOf((await hubAt('override-pins-image')).viewpoint, { by: 'environment' });
  expect(labelsIn(cells)).toContain('production 2.9.3 | 2.14.0');
});

it.each([
  ['a mirror', replacing(IMAGE, 'mirror.example/web:2.14.0'), 'us 2.14.0'],
  ['more replicas', patching({ jsonPatchOverrides: [{ op: 'add', path: '/spec/replicas', value: 9 }] }), 'us 2.14.0'],
  ['a variable', replacing(IMAGE, 'web:3-${MEMBER-CLUSTER-LABEL-KEY-region}'), 'us 3-us'],
  ['other containers', replacing('/spec/template/spec/containers', [{ name: 'app', image: 'app:7' }]), 'us 7'],
  ['a Delete', patching({ overrideType: 'Delete' }), 'us no web'],
])('under an override that gives %s', async (_, objects, label) => {
  expect(labelsIn(await cellsOf((await hubAt(objects)).viewpoint))[1]).toBe(label);
});

it.each([
  ['version', '8.14.0', '8.12.0', ['eu 8.14.0', 'us 8.12.0']],
  ['version', '8.14.0', '8.x', ['eu 8.14.0', 'us another version']],
  ['package', 'r.example/a:v2', 'r.example/a:v1', ['eu v2', 'us v1']],
])("under an override of a custom resource's %s, from %s to %s", async (field, own, pinned, labels) => {
  const objects = replacing(`/spec/${field}`, pinned);
  const specOf = (kind) => objects.find((object) => object.kind === kind).spec;
  const metadata = { name: 'web', namespace: 'pin' };
  specOf('ClusterResourceSnapshot').selectedResources = [
    { apiVersion: 'example.com/v1', kind: 'Thing', metadata, spec: { [field]: own } },
  ];
  Object.assign(specOf('ResourceOverrideSnapshot').overrideSpec.resourceSelectors[0], {
    group: 'example.com',
    kind: 'Thing',
  });
  expect(labelsIn(await cellsOf((await hubAt(objects)).viewpoint))).toEqual(labels);
});

it('a run is not said to bring a release that an override keeps away', async () => {
  const run = rawRun({ version: '0', stages: [{ name: 'all', clusters: { 'prod-us-1': [], 'prod-eu-1': [] } }] });
  run.spec.placementName = 'pin';
  run.status.stagesStatus[0].clusters[0].resourceOverrideSnapshots = [{ name: 'pin-us-0', namespace: 'pin' }];
  const cells = await cellsOf((await hubAt([...recorded('override-pins-image'), run])).viewpoint);
  expect(cells.map(({ incoming }) => incoming.versionLabel)).toEqual(['2.14.0', '2.9.3']);
});

it('without the right to overrides a cell names no release there, and without that to versions no image', async () => {
  const { viewerWho } = await hubAt('override-pins-image');
  const [eu, us] = await cellsOf(
    viewerWho(({ resource }) => !resource.includes('override')),
    { placement: 'pin' },
  );
  expect([eu.versions[0].versionLabel, us.versions[0]]).toMatchObject([
    '2.14.0',
    {
      versionLabel: null,
      images: [],
      imageDoubt: expect.stringMatching(/^An override may replace its images\. You lack/),
    },
  ]);
  const blind = viewerWho(({ resource, verb }) => !resource.endsWith('resourcesnapshots') || verb === 'list');
  expect(JSON.stringify([await cellsOf(blind, { placement: 'pin' }), await getPlacement(blind, PIN)])).not.toMatch(
    /2\.14|2\.9\.3/,
  );
});
