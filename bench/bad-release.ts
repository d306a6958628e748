import { setTimeout as sleep } from 'node:timers/promises';
import { LATEST, PARENT, RESOURCE_INDEX } from '@/demo/controller/objects';
import { binding, clusterName, PLACED, placement, policy, run, snapshot } from './scale';
import type { Bench } from './site';

/** A placement's number, and those of its clusters. */
export interface Application {
  index: number;
  clusters: number[];
}

/** Every cluster has version 1, and a run of version 0 has succeeded before. */
export async function addBadRelease({ fill }: Bench, { index, clusters }: Application) {
  const [good, { name }] = [snapshot(index), placement(index).metadata];
  const labels = { [PARENT]: name, [RESOURCE_INDEX]: '1', [LATEST]: 'true' };
  const bad = { ...good, metadata: { name: `${name}-1-snapshot`, labels } };
  await fill('ResourceSnapshot', [good, bad]);
  const placementStatuses = clusters.map((cluster) => ({
    clusterName: clusterName(cluster),
    observedResourceIndex: '1',
    conditions: PLACED,
  }));
  await fill('ResourcePlacement', [{ ...placement(index), status: { placementStatuses } }]);
  await fill('SchedulingPolicySnapshot', [policy(index)]);
  const bindings = clusters.map((cluster) => binding(name, clusterName(cluster)));
  await fill(
    'ResourceBinding',
    bindings.map((each) => ({ ...each, spec: { ...each.spec, resourceSnapshotName: bad.metadata.name } })),
  );
  await fill('StagedUpdateRun', [run(index, { name: `good-${index}`, clusters, atGate: false })]);
}

export async function addBadRun({ fill }: Bench, { index, clusters }: Application, name: string) {
  const { spec, status, metadata } = run(index, { name, clusters, atGate: true });
  const bad = {
    metadata,
    spec: { ...spec, resourceSnapshotIndex: '1' },
    status: { ...status, resourceSnapshotIndexUsed: '1' },
  };
  await fill('StagedUpdateRun', [bad]);
}

/** The hub agent's part: it gives a restore its stage as soon as there is one. */
export async function initialize({ get, patch }: Bench, { index, clusters }: Application, name: string) {
  const exists = () => get('StagedUpdateRun', { name }).then(Boolean, () => false);
  for (let asked = 0; !(await exists()); asked++, await sleep(20))
    if (asked > 1000) throw new Error(`Run ${name} was never made.`);
  const [initialized] = run(index).status.conditions;
  const stagesStatus = [
    { stageName: 'restore', clusters: clusters.map((cluster) => ({ clusterName: clusterName(cluster) })) },
  ];
  await patch(
    'StagedUpdateRun',
    { name },
    { status: { conditions: [initialized], resourceSnapshotIndexUsed: '0', stagesStatus } },
    'status',
  );
}
