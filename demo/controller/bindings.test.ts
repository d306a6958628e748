import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { startSimulation } from '@/demo/demo-hub';
import { addApplication, addMember, addStrategy } from '@/demo/fleet/builder';
import { tick } from './controller';
import { addSnapshot } from './initialize';
import { conditionOf, holds, SIMULATE } from './objects';

async function simulation() {
  const clock = { now: Date.parse('2026-03-01T12:00:00Z') };
  const { mirror: hub, close } = await startSimulation(() => clock.now);
  onTestFinished(close);
  async function pass(seconds) {
    clock.now += seconds * 1000;
    for (let ticks = 0; ticks < 5; ticks++) await tick(hub);
  }
  return { hub, pass };
}

const addRun = (hub, name) =>
  hub.create('StagedUpdateRun', {
    metadata: { name },
    spec: { placementName: name, stagedRolloutStrategyName: name, state: 'Run' },
  });

it('picks overrides and writes bindings as the real hub did, the failure in its words', async () => {
  const { items } = JSON.parse(readFileSync('fixtures/recordings/override-fails.json', 'utf8'));
  const ofKind = (end) => items.filter(({ kind }) => kind.endsWith(end));
  const { hub, pass } = await simulation();
  const name = 'shop037';
  for (const { metadata } of ofKind('MemberCluster')) await addMember(hub, metadata.name, metadata.labels);
  for (const { metadata, spec } of ofKind('OverrideSnapshot'))
    await hub.create('ResourceOverrideSnapshot', { metadata, spec });
  await addStrategy(hub, { name }, [{ name: 'all', labelSelector: {}, maxConcurrency: 5 }]);
  await addApplication(hub, { name, tags: [], clusters: ofKind('MemberCluster').map(({ metadata }) => metadata.name) });
  for (const { spec } of ofKind('ResourceSnapshot')) await addSnapshot(hub, { name }, spec.selectedResources);
  await addRun(hub, name);
  await pass(0);
  await pass(10);

  const essence = (bindings) =>
    Object.fromEntries(
      bindings.map(({ metadata, spec, status }) => [
        spec.targetCluster,
        {
          content: [
            spec.resourceSnapshotName,
            spec.clusterResourceOverrideSnapshots,
            spec.resourceOverrideSnapshots,
            spec.applyStrategy.type,
          ],
          steps: status.conditions.map((each) => [
            each.type,
            each.status,
            each.reason,
            each.observedGeneration === metadata.generation,
          ]),
          failure: status.conditions.find((each) => each.status === 'False')?.message,
        },
      ]),
    );
  expect(essence(hub.all('ResourceBinding'))).toEqual(essence(ofKind('Binding')));
});

it('runs an elapsed wait again after a stop, and leaves it marked as elapsed', async () => {
  const { hub, pass } = await simulation();
  const name = 'web';
  const afterStageTasks = [{ type: 'TimedWait', waitTime: '60s' }, { type: 'Approval' }];
  await addMember(hub, 'a', {});
  await addStrategy(hub, { name }, [{ name: 'all', labelSelector: {}, afterStageTasks }]);
  await addApplication(hub, { name, tags: ['1'], clusters: ['a'], annotations: { [SIMULATE.updateSeconds]: '0' } });
  await addRun(hub, name);
  await pass(0);
  await pass(61);
  for (const state of ['Stop', 'Run']) {
    await hub.patch('StagedUpdateRun', { name }, { spec: { state } });
    await pass(0);
  }
  await hub.patchStatus(
    'ApprovalRequest',
    { name: 'web-after-all' },
    { conditions: [{ type: 'Approved', status: 'True', observedGeneration: 1 }] },
  );
  await pass(59);
  const status = () => hub.get('StagedUpdateRun', { name }).status;
  expect(holds(status().stagesStatus[0].afterStageTaskStatus[0], 'WaitTimeElapsed')).toBe(true);
  expect(conditionOf(status(), 'Progressing').reason).toBe('UpdateRunWaiting');
  await pass(1);
  expect(holds(status(), 'Succeeded')).toBe(true);
});

it('lets a workload go down after its update, which only the binding tells, as on the real hub', async () => {
  const { items } = JSON.parse(readFileSync('fixtures/recordings/down-after-success.json', 'utf8'));
  const { hub, pass } = await simulation();
  const name = 'shipping';
  await addMember(hub, 'a', {});
  await addStrategy(hub, { name }, [{ name: 'all', labelSelector: {} }]);
  await addApplication(hub, {
    name,
    clusters: ['a'],
    tags: ['1.0.0'],
    annotations: { [SIMULATE.crashes]: '1.0.0', [SIMULATE.crashesAfter]: '60' },
  });
  await addRun(hub, name);
  for (const seconds of [0, 30]) await pass(seconds);
  expect(holds(hub.all('ResourceBinding')[0].status, 'Available')).toBe(true);
  await pass(60);

  const brief = ({ type, status, reason }) => [type, status, reason];
  const told = ({ status }) => [
    status.conditions.map(brief),
    status.failedPlacements.map(({ condition }) => brief(condition)),
  ];
  expect(told(hub.all('ResourceBinding')[0])).toEqual(
    told(items.find(({ kind }) => kind === 'ClusterResourceBinding')),
  );
  expect(holds(hub.get('StagedUpdateRun', { name }).status, 'Succeeded')).toBe(true);
});

it('reports a placement at rest again when its cluster, its version or its steering changes', async () => {
  const { hub, pass } = await simulation();
  const name = 'web';
  await addMember(hub, 'a', {});
  await addStrategy(hub, { name }, [{ name: 'all', labelSelector: {} }]);
  await addApplication(hub, { name, clusters: ['a'], tags: ['1.0.0'] });
  await addRun(hub, name);
  const reported = () => hub.get('ResourcePlacement', { name }).status.placementStatuses[0];
  // No time passes after a change, since a heartbeat would have the placement reported anyway.
  async function lastReasonAfter(change) {
    await change;
    await pass(0);
    return reported().conditions.at(-1).reason;
  }
  const silence = (value) =>
    hub.patch('MemberCluster', { name: 'a' }, { metadata: { annotations: { [SIMULATE.silent]: value } } });

  expect(await lastReasonAfter(pass(0))).toBe('NotAllWorkAreAvailable');
  expect(await lastReasonAfter(pass(5))).toBe('AllWorkAreAvailable');
  expect(await lastReasonAfter(silence('true'))).toBe('ApplyInProgress');
  expect(await lastReasonAfter(silence(null))).toBe('AllWorkAreAvailable');
  const metadata = { annotations: { [SIMULATE.refusedOn]: 'a' } };
  expect(await lastReasonAfter(hub.patch('ResourcePlacement', { name }, { metadata }))).toBe(
    'NotAllWorkHaveBeenApplied',
  );

  expect(reported().observedResourceIndex).toBe('0');
  await lastReasonAfter(hub.delete('ResourceSnapshot', hub.all('ResourceSnapshot')[0].metadata));
  expect(reported().observedResourceIndex).toBeUndefined();
});
