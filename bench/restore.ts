import { setTimeout as sleep } from 'node:timers/promises';
import { LATEST, PARENT, RESOURCE_INDEX } from '@/demo/controller/objects';
import { readRun } from '@/lib/rollouts/objects/run';
import type { RestoreReply } from '@/lib/rollouts/views/rollback';
import { figure, median, ms, timed } from './measure';
import { binding, clusterName, PLACED, placement, policy, range, run, snapshot } from './scale';
import type { Bench } from './site';
import { CLUSTERS, settle } from './size';

const INDEX = 3000;
const NAME = 'app-3000';
const ALL = range(CLUSTERS);

/** Every cluster has version 1, and a run of version 0 has succeeded before. */
async function addBadRelease({ fill }: Bench) {
  const good = snapshot(INDEX);
  const labels = { [PARENT]: NAME, [RESOURCE_INDEX]: '1', [LATEST]: 'true' };
  const bad = { ...good, metadata: { name: `${NAME}-1-snapshot`, labels } };
  await fill('ResourceSnapshot', [good, bad]);
  const placementStatuses = ALL.map((index) => ({
    clusterName: clusterName(index),
    observedResourceIndex: '1',
    conditions: PLACED,
  }));
  await fill('ResourcePlacement', [{ ...placement(INDEX), status: { placementStatuses } }]);
  await fill('SchedulingPolicySnapshot', [policy(INDEX)]);
  const bindings = ALL.map((index) => binding(NAME, clusterName(index)));
  await fill(
    'ResourceBinding',
    bindings.map((each) => ({ ...each, spec: { ...each.spec, resourceSnapshotName: `${NAME}-1-snapshot` } })),
  );
  await fill('StagedUpdateRun', [run(INDEX, { name: 'good', clusters: ALL, atGate: false })]);
}

async function addBadRun({ fill, get }: Bench, name: string): Promise<string> {
  const { spec, status, metadata } = run(INDEX, { name, clusters: ALL, atGate: true });
  const bad = {
    metadata,
    spec: { ...spec, resourceSnapshotIndex: '1' },
    status: { ...status, resourceSnapshotIndexUsed: '1' },
  };
  await fill('StagedUpdateRun', [bad]);
  await settle(2000);
  return readRun(await get('StagedUpdateRun', { name })).uid;
}

/** The hub agent's part, the same for both: it gives the run its stage as soon as there is one. */
async function initialize({ get, patch }: Bench, name: string) {
  const exists = () => get('StagedUpdateRun', { name }).then(Boolean, () => false);
  for (let asked = 0; !(await exists()); asked++, await sleep(20))
    if (asked > 1000) throw new Error(`Run ${name} was never made.`);
  const [initialized] = run(INDEX).status.conditions;
  const stagesStatus = [{ stageName: 'restore', clusters: ALL.map((index) => ({ clusterName: clusterName(index) })) }];
  await patch(
    'StagedUpdateRun',
    { name },
    { status: { conditions: [initialized], resourceSnapshotIndexUsed: '0', stagesStatus } },
    'status',
  );
}

/** Only the writes, with no check before or between them. */
async function byHand(bench: Bench, bad: string) {
  const name = `${bad}-by-hand`;
  const strategy = {
    metadata: { name },
    spec: { stages: [{ name: 'restore', labelSelector: {}, maxConcurrency: '100%' }] },
  };
  const spec = {
    placementName: NAME,
    stagedRolloutStrategyName: name,
    resourceSnapshotIndex: '0',
    state: 'Initialize',
  };
  const unstarted = { metadata: { name }, spec };
  await bench.patch('StagedUpdateRun', { name: bad }, { spec: { state: 'Stop' } });
  await bench.fill('StagedUpdateStrategy', [strategy]);
  await bench.fill('StagedUpdateRun', [unstarted]);
  await initialize(bench, name);
  await bench.patch('StagedUpdateRun', { name }, { spec: { state: 'Run' } });
}

async function byDashboard(bench: Bench, bad: string, uid: string) {
  const headers = { ...bench.headers, 'content-type': 'application/json' };
  const post = { method: 'POST', headers, body: JSON.stringify({ uid, comment: 'Errors are up' }) };
  const pending = fetch(`${bench.site.url}/api/runs/_/${bad}/restore`, post).then((reply) => reply.text());
  const [text] = await Promise.all([pending, initialize(bench, `${bad}-restore`)]);
  if ((JSON.parse(text) as Partial<RestoreReply>).restores?.length !== CLUSTERS)
    throw new Error(`Not all were restored: ${text.slice(0, 300)}`);
}

export async function measureRestore(bench: Bench) {
  await addBadRelease(bench);
  let made = 0;
  const timeOf = (way: typeof byDashboard) =>
    median(5, async () => {
      const bad = `bad-${made++}`;
      const uid = await addBadRun(bench, bad);
      return timed(() => way(bench, bad, uid));
    });
  const [own, ours] = [await timeOf(byHand), await timeOf(byDashboard)];
  figure(
    'Restore of 1,000 clusters, until its run is started',
    `${ms(ours)}, ${ms(ours - own)} more`,
    `the writes alone ${ms(own)}`,
    '2 s more',
    ours - own <= 2000,
  );
}
