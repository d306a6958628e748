import { describe, expect, it } from 'vitest';
import { hubAt } from '@/fixtures/hub';
import { KubeError } from '@/lib/kube/errors';
import { getRun, listRuns } from './runs';

const SNAPSHOTS = 'clusterresourcesnapshots';
// The tags of the recording's two versions.
const LABELS = ['1.4.0', '1.5.0'];
const RUN = { namespace: null, name: 'checkout-2' };
const labelsFor = async (viewpoint) =>
  (await listRuns(viewpoint, { sort: 'name', limit: 50, offset: 0 })).items.map(({ versionLabel }) => versionLabel);

it('a list does not wait for labels, and has them from then on with no read, even once they are pruned', async () => {
  const { viewpoint, viewerWho, client, store } = await hubAt('second-version-at-gate');
  let [answer, reads] = [null, 0];
  const answering = new Promise((resolve) => (answer = resolve));
  client.meddle = (call, pass) => (call.path.includes(SNAPSHOTS) ? (reads++, answering.then(pass)) : pass());
  expect(await labelsFor(viewpoint)).toEqual([null, null]);
  answer();
  await expect.poll(() => labelsFor(viewpoint)).toEqual(LABELS);

  const before = reads;
  for (const snapshot of store.list(SNAPSHOTS)) store.delete(SNAPSHOTS, snapshot);
  expect([await labelsFor(viewpoint), reads]).toEqual([LABELS, before]);
  expect(await labelsFor(viewerWho(({ verb, resource }) => verb !== 'get' || resource !== SNAPSHOTS))).toEqual([
    null,
    null,
  ]);
});

it("one run's route waits for its label and the one before", async () => {
  const { viewpoint } = await hubAt('second-version-at-gate');
  expect(await getRun(viewpoint, RUN)).toMatchObject({ previousVersionLabel: LABELS[0], versionLabel: LABELS[1] });
});

it('a run of a placement that was made again gets the label of the new content', async () => {
  const { viewpoint, store } = await hubAt('second-version-at-gate');
  await getRun(viewpoint, RUN);
  const again = (plural, name, change = (text) => text) => {
    const object = JSON.parse(change(JSON.stringify(store.get(plural, undefined, name))));
    store.load(plural, { ...object, metadata: { ...object.metadata, uid: `${name}-again` } });
  };
  again(SNAPSHOTS, 'checkout-1-snapshot', (text) => text.replaceAll(`:${LABELS[1]}`, ':9.9'));
  again('clusterstagedupdateruns', RUN.name);
  await expect.poll(async () => (await getRun(viewpoint, RUN)).uid).toBe('checkout-2-again');
  expect((await getRun(viewpoint, RUN)).versionLabel).toBe('9.9');
});

describe.each([
  ['the list of versions', (path) => path.endsWith(SNAPSHOTS)],
  ["a version's content", (path) => path.includes(`${SNAPSHOTS}/`)],
])('a failed read of %s', (_, isFailing) => {
  const FINISHED = { namespace: null, name: 'checkout-1' };
  const refusing = (status) => (call, pass) =>
    isFailing(call.path) ? Promise.reject(new KubeError('refused', 'no', status)) : pass();

  it('is not taken for a pruned version', async () => {
    const { viewpoint, client } = await hubAt('second-version-at-gate');
    client.meddle = refusing(500);
    expect((await getRun(viewpoint, FINISHED)).versionLabel).toBeNull();
    client.meddle = (_, pass) => pass();
    await expect.poll(() => labelsFor(viewpoint), { timeout: 10_000, interval: 250 }).toEqual(LABELS);
  });

  it("in one viewer's name costs no other the label", async () => {
    const { viewpoint, viewerWho, client } = await hubAt('second-version-at-gate', {
      settings: { access: 'impersonate' },
    });
    client.meddle = (call, pass) => (call.as?.name === viewpoint.viewer.name ? refusing(403)(call, pass) : pass());
    expect((await getRun(viewpoint, FINISHED)).versionLabel).toBeNull();
    expect(
      (
        await getRun(
          viewerWho(() => true),
          FINISHED,
        )
      ).versionLabel,
    ).toBe(LABELS[0]);
  });
});
