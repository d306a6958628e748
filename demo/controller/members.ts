import { isDeepStrictEqual } from 'node:util';
import { reportBinding, snapshotOf, sourcesOf } from './bindings';
import type { Mirror } from './mirror';
import { conditionOf, RESOURCE_INDEX, SIMULATE, timestamp, type Resource } from './objects';

const HEARTBEAT_MS = 30_000;

/** The index is the binding's target, whether or not that has arrived, and is left out once it is pruned. */
async function clusterStatus(mirror: Mirror, binding: Resource<'ResourceBinding'>, generation: number | undefined) {
  const { targetCluster, clusterResourceOverrideSnapshots: wide, resourceOverrideSnapshots: narrow } = binding.spec;
  const status = await reportBinding(mirror, binding);
  const observedResourceIndex = snapshotOf(mirror, binding)?.metadata.labels?.[RESOURCE_INDEX];
  return {
    clusterName: targetCluster,
    ...status,
    ...(status?.conditions && {
      conditions: status.conditions.map((each) => ({ ...each, observedGeneration: generation })),
    }),
    ...(observedResourceIndex && { observedResourceIndex }),
    ...(wide && { applicableClusterResourceOverrides: wide }),
    ...(narrow && { applicableResourceOverrides: narrow }),
  };
}

/** What a placement at rest was last reported from. The mirror replaces an object that changes. */
const reportedFrom = new WeakMap<Resource<'ResourcePlacement'>, unknown[]>();

/** Writes each cluster's status into its binding and the placement, and keeps the drift that the sample fleet put there. */
export async function reportPlacement(mirror: Mirror, placement: Resource<'ResourcePlacement'>): Promise<void> {
  const { metadata } = placement;
  const bindings = mirror.ownedBy('ResourceBinding', metadata);
  const [sources, last] = [sourcesOf(mirror, bindings), reportedFrom.get(placement)];
  if (last?.length === sources.length && last.every((each, index) => each === sources[index])) return;

  const before = placement.status?.placementStatuses ?? [];
  const statuses = bindings
    .filter(({ spec }) => spec.state !== 'Unscheduled')
    .sort((a, b) => a.spec.targetCluster.localeCompare(b.spec.targetCluster))
    .map(async (binding) => {
      const { driftedPlacements } = before.find(({ clusterName }) => clusterName === binding.spec.targetCluster) ?? {};
      return {
        ...(driftedPlacements && { driftedPlacements }),
        ...(await clusterStatus(mirror, binding, metadata.generation)),
      };
    });
  const placementStatuses = await Promise.all(statuses);
  if (!isDeepStrictEqual(before, placementStatuses))
    await mirror.patchStatus('ResourcePlacement', metadata, { placementStatuses });

  const changesWithTime =
    metadata.annotations?.[SIMULATE.crashes] ??
    placementStatuses.some((status) => conditionOf(status, 'Available')?.status === 'False');
  if (!changesWithTime) reportedFrom.set(placement, sources);
}

export async function sendHeartbeat(mirror: Mirror, { metadata, status }: Resource<'MemberCluster'>): Promise<void> {
  const last = Date.parse(status?.agentStatus?.[0]?.lastReceivedHeartbeat ?? '') || 0;
  if (metadata.annotations?.[SIMULATE.silent] || mirror.now() - last < HEARTBEAT_MS) return;
  await mirror.patchStatus('MemberCluster', metadata, {
    agentStatus: [{ type: 'MemberAgent', lastReceivedHeartbeat: timestamp(mirror.now()) }],
  });
}
