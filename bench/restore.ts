import { readRun } from '@/lib/rollouts/objects/run';
import type { RestoreReply } from '@/lib/rollouts/views/rollback';
import { addBadRelease, addBadRun, initialize } from './bad-release';
import { figure, median, ms, timed } from './measure';
import { range } from './scale';
import type { Bench } from './site';
import { CLUSTERS, settle } from './size';

const NAME = 'app-3000';
const WIDE = { index: 3000, clusters: range(CLUSTERS) };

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
  await initialize(bench, WIDE, name);
  await bench.patch('StagedUpdateRun', { name }, { spec: { state: 'Run' } });
}

async function byDashboard(bench: Bench, bad: string, uid: string) {
  const headers = { ...bench.headers, 'content-type': 'application/json' };
  const post = { method: 'POST', headers, body: JSON.stringify({ uid, comment: 'Errors are up' }) };
  const pending = fetch(`${bench.site.url}/api/runs/_/${bad}/restore`, post).then((reply) => reply.text());
  const [text] = await Promise.all([pending, initialize(bench, WIDE, `${bad}-restore`)]);
  if ((JSON.parse(text) as Partial<RestoreReply>).restores?.length !== CLUSTERS)
    throw new Error(`Not all were restored: ${text.slice(0, 300)}`);
}

export async function measureRestore(bench: Bench) {
  await addBadRelease(bench, WIDE);
  let made = 0;
  const timeOf = (way: typeof byDashboard) =>
    median(5, async () => {
      const bad = `bad-${made++}`;
      await addBadRun(bench, WIDE, bad);
      await settle(2000);
      const { uid } = readRun(await bench.get('StagedUpdateRun', { name: bad }));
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
