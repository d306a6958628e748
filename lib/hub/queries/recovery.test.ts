import { expect, it } from 'vitest';
import { hubAt } from '@/fixtures/hub';
import { approve } from '@/lib/hub/actions/approve';
import { PlacementCache } from '@/lib/hub/caches/placement-cache';
import { SharedReads } from '@/lib/hub/caches/shared-reads';
import { getFindings, getGlance, getRollback } from './evidence';
import { getRun } from './runs';

// What the real controller wrote, after a release went down and after rollbacks that were made with kubectl.

const ref = (name) => ({ namespace: null, name });
const wentDown = async ({ viewpoint }, name) =>
  (await getFindings(viewpoint, ref(name))).items.find(({ code }) => code === 'went-down');

it('a gate objects to the clusters that went down, in the inbox and in the record', async () => {
  const { viewpoint, index, store, audit } = await hubAt('down-at-the-gate');
  const { name, uid } = index.approvals.all().find(({ accepted }) => !accepted);
  expect((await getGlance(viewpoint, ref(name))).wentDown).toEqual(['staging-1', 'canary-1']);
  await expect(approve(viewpoint, ref(name), { uid, comment: 'Fine', saw: [] })).rejects.toMatchObject({
    code: 'evidence-changed',
  });
  await approve(viewpoint, ref(name), { uid, comment: 'Known', saw: ['went-down'] });
  expect(store.get('clusterapprovalrequests', undefined, name).status.conditions[0].message).toMatch(
    /Known \[overrode: went-down\]$/,
  );
  expect(audit.at(-1).overrode).toEqual(['went-down']);
});

it('a wait says when it ends, which is when the real hub went on', async () => {
  const { goesOnAt, message } = await wentDown(await hubAt('down-during-a-wait'), 'tickets-2');
  const { index } = await hubAt('back-at-once');
  expect(Date.parse(goesOnAt)).toBe(Date.parse(index.runs.get(ref('tickets-2')).stages[2].clusters[0].startedAt));
  expect(message).toContain('updates 3 more clusters by itself');
});

it('of two finished runs, only the one whose version went down says so, and the other reads nothing for it', async () => {
  const hub = await hubAt('down-after-success');
  expect((await wentDown(hub, 'shipping-2')).clusters).toHaveLength(5);
  Object.assign(hub.viewpoint.hub, { sharedReads: new SharedReads(), placements: new PlacementCache() });
  hub.client.meddle = () => Promise.reject(new Error('It asked the hub.'));
  expect(await wentDown(hub, 'shipping-1')).toBeUndefined();
});

it('a version that was rolled back by hand is not suggested, and its run shows as taken back', async () => {
  const { viewpoint } = await hubAt('after-a-rollback');
  expect(await getRollback(viewpoint, ref('receipts-3'))).toMatchObject({
    version: null,
    reason: expect.stringContaining('Version 1 is withdrawn.'),
  });
  expect(await getRun(viewpoint, ref('receipts-2'))).toMatchObject({
    takenBack: 5,
    headline: expect.stringMatching(/The later run receipts-3 has taken back/),
  });
});
