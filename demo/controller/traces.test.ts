import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { startSimulation } from '@/demo/demo-hub';
import { addApplication, addMember, addStrategy } from '@/demo/fleet/builder';
import { SIMULATE } from './objects';
import { reconcileRun } from './progress';

const isRun = ({ kind }) => kind.endsWith('Run');

function conditionsOf(object) {
  const { status = {} } = object;
  const stages = [status.stagesStatus ?? [], status.deletionStageStatus ?? []].flat();
  const owners = stages.flatMap((stage) => [
    [stage.stageName, stage],
    ...stage.clusters.map((cluster) => [cluster.clusterName, cluster]),
    ...['before', 'after'].flatMap((when) =>
      (stage[`${when}StageTaskStatus`] ?? []).map((task) => [`${task.type} ${when} ${stage.stageName}`, task]),
    ),
  ]);
  const own = [[object.metadata.name, status], ...owners].flatMap(([owner, { conditions = [] }]) =>
    conditions.map(({ type, status: value, reason }) => `${owner}: ${type}=${value} ${reason}`),
  );
  return [`${object.metadata.name} exists`, ...own];
}

/** Each condition and reason at the moment that it appears, across a run and its requests. */
function transitionsOf(objects) {
  const last = new Map();
  return objects.flatMap((object) => {
    const before = last.get(object.metadata.name) ?? [];
    last.set(object.metadata.name, conditionsOf(object));
    return conditionsOf(object).filter((line) => !before.includes(line));
  });
}

async function addFleetOf(hub, { spec, status }) {
  const plans = status.stagedUpdateStrategySnapshot.stages;
  const clusters = status.stagesStatus.flatMap((stage, index) =>
    stage.clusters.map(({ clusterName }, order) => [
      clusterName,
      { ...plans[index].labelSelector.matchLabels, order: String(order) },
    ]),
  );
  for (const [name, labels] of clusters) await addMember(hub, name, labels);
  await addStrategy(hub, { name: spec.stagedRolloutStrategyName }, plans);
  await addApplication(hub, {
    name: spec.placementName,
    clusters: clusters.map(([name]) => name),
    leaving: status.deletionStageStatus.clusters.map(({ clusterName }) => clusterName),
    tags: ['1'],
    annotations: { [SIMULATE.updateSeconds]: '14' },
  });
}

it.each(readdirSync('fixtures/traces'))(
  "gives the real controller's order of conditions and reasons: %s",
  async (file) => {
    const trace = readFileSync(`fixtures/traces/${file}`, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    let now = Date.parse(trace[0].at);
    const { mirror: hub, store, close } = await startSimulation(() => now);
    await addFleetOf(hub, trace.findLast(({ object }) => isRun(object)).object);
    const written = [];
    store.on('event', ({ object }) => /Run$|Request$/.test(object.kind) && written.push(object));

    const place = { name: trace[0].object.metadata.name };
    const run = () => hub.get('StagedUpdateRun', place);
    await hub.create('StagedUpdateRun', { metadata: place, spec: trace[0].object.spec });
    // Only what people did is replayed, at the time that they did it.
    for (const { at, object } of trace) {
      now = Date.parse(at);
      const conditions = object.status?.conditions;
      if (isRun(object) && object.spec.state !== run().spec.state)
        await hub.patch('StagedUpdateRun', place, { spec: { state: object.spec.state } });
      if (!isRun(object) && conditions?.length === 1)
        await hub.patchStatus('ApprovalRequest', { name: object.metadata.name }, { conditions });
      while (await reconcileRun(hub, run()));
    }
    close();

    expect(transitionsOf(written)).toEqual(transitionsOf(trace.map(({ object }) => object)));
  },
);
