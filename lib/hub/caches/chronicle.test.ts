import { expect, it } from 'vitest';
import { hubAt } from '@/fixtures/hub';
import { condition, INITIALIZED, progressing, rawApproval, rawRun } from '@/fixtures/objects';
import { recordFor } from '@/fixtures/records';
import { GATE, production, staging } from '@/fixtures/rules';

const [RUNS, REQUESTS, RECORDS] = ['clusterstagedupdateruns', 'clusterapprovalrequests', 'rolloutrecords'];
const AT_GATE = rawRun({
  conditions: [INITIALIZED, progressing('UpdateRunWaiting')],
  stages: [staging({ after: GATE, gates: { 'after Approval': [condition('ApprovalRequestCreated')] } }), production()],
});
const approvedBy = (name) =>
  rawApproval('after-one', [
    condition('Approved', 'True', 'Approved', { message: `Approved by ${name}`, observedGeneration: 1 }),
  ]);
const withUid = (object, uid) => ({ ...object, metadata: { ...object.metadata, uid } });

async function following(objects, records = []) {
  const { store, viewpoint } = await hubAt(objects, { records });
  const { chronicle, records: feed } = viewpoint.hub;
  chronicle.isRecording = true;
  await viewpoint.hub.openHistory();
  await expect.poll(() => feed.state).toBe('following');
  const approversOf = (uid) => chronicle.get(uid) && chronicle.recordOf(chronicle.get(uid)).deeds.map(({ by }) => by);
  const remove = (plural) => store.delete(plural, store.list(plural)[0]);
  return { store, chronicle, approversOf, remove };
}

it("gives a run that is made again none of the first one's approvals, if the watch of the requests lags", async () => {
  const { store, approversOf, remove } = await following([AT_GATE, approvedBy('sample-ana')]);
  remove(RUNS);
  store.load(RUNS, withUid(AT_GATE, 'second'));
  await expect.poll(() => approversOf('second')).toEqual([]);
  store.load(REQUESTS, withUid(approvedBy('sample-ben'), 'another'));
  await expect.poll(() => approversOf('second')).toEqual(['sample-ben']);
  expect(approversOf('uid-web-1')).toEqual(['sample-ana']);
});

it('keeps an approval that is deleted the moment after it was given', async () => {
  const { store, chronicle, approversOf, remove } = await following([AT_GATE]);
  store.load(REQUESTS, approvedBy('sample-ana'));
  remove(REQUESTS);
  await expect.poll(() => approversOf('uid-web-1')).toEqual(['sample-ana']);
  remove(RUNS);
  await expect.poll(() => chronicle.get('uid-web-1').draft.goneAt).toBeDefined();
});

it('has a record written again that was put back or deleted while its run is there, and lets it go afterwards', async () => {
  const [older, spec] = [recordFor(AT_GATE), recordFor(AT_GATE, { requests: [approvedBy('sample-ana')] })];
  const metadata = { name: spec.uid };
  const { store, chronicle, remove } = await following([AT_GATE], [{ metadata, spec }]);
  const slot = chronicle.get(spec.uid);
  expect(slot.draft).toBeNull();
  store.load(RECORDS, { metadata, spec: older });
  await expect.poll(() => slot.draft).toEqual(spec);
  remove(RECORDS);
  await expect.poll(() => [slot.stored, slot.draft]).toEqual([null, spec]);

  store.load(RECORDS, { metadata, spec });
  remove(RUNS);
  await expect.poll(() => [slot.stored !== null, slot.isIndexed]).toEqual([true, false]);
  remove(RECORDS);
  await expect.poll(() => chronicle.all()).toEqual([]);
});
