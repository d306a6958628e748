import { isDeepStrictEqual } from 'node:util';
import type { Mirror } from './mirror';
import {
  PARENT,
  RESOURCE_INDEX,
  setCondition,
  SIMULATE,
  timestamp,
  type HasConditions,
  type Resource,
} from './objects';

type Binding = Resource<'ResourceBinding'>;

const UPDATE_SECONDS = 2;
const HEARTBEAT_MS = 30_000;

const snapshotOf = (hub: Mirror, { metadata, spec }: Binding) =>
  hub.get('ResourceSnapshot', { namespace: metadata.namespace, name: spec.resourceSnapshotName });

const broken = new WeakMap<object, boolean>();

/** What the member's agent would report. An image whose tag ends in "-broken" never becomes available. */
export function readinessOf(hub: Mirror, binding: Binding): 'available' | 'unavailable' | 'refused' {
  const { namespace, labels, annotations } = binding.metadata;
  const steering =
    hub.get('ResourcePlacement', { namespace, name: labels?.[PARENT] ?? '' })?.metadata.annotations ?? {};
  if (steering[SIMULATE.refusedOn] === binding.spec.targetCluster) return 'refused';
  const snapshot = snapshotOf(hub, binding) ?? {};
  if (!broken.has(snapshot)) broken.set(snapshot, JSON.stringify(snapshot).includes('-broken"'));
  const silent = hub.get('MemberCluster', { name: binding.spec.targetCluster })?.metadata.annotations?.[
    SIMULATE.silent
  ];
  const due =
    Number(annotations?.[SIMULATE.updatedAt]) + Number(steering[SIMULATE.updateSeconds] ?? UPDATE_SECONDS) * 1000;
  return broken.get(snapshot) || silent || hub.now() < due ? 'unavailable' : 'available';
}

const FAILURES = {
  unavailable: ['Available', 'ManifestNotAvailableYet', 'Manifest is not yet available; Fleet will check again later'],
  refused: [
    'Applied',
    'ManifestApplyFailed',
    'Failed to apply the manifest (error: exceeded quota: compute, requested: cpu=2, limited: cpu=8)',
  ],
} as const;

function clusterStatus(hub: Mirror, binding: Binding, workloadNamespace: string) {
  const clusterName = binding.spec.targetCluster;
  const observedResourceIndex = snapshotOf(hub, binding)?.metadata.labels?.[RESOURCE_INDEX];
  if (observedResourceIndex === undefined) return { clusterName };
  const readiness = readinessOf(hub, binding);
  const since = Number(binding.metadata.annotations?.[SIMULATE.updatedAt]);
  const status: HasConditions = {};
  if (readiness === 'available') {
    setCondition(status, since, 'Available', 'True', 'AllWorkAreAvailable');
    return { clusterName, observedResourceIndex, ...status };
  }
  const [type, reason, message] = FAILURES[readiness];
  const condition = setCondition(status, since, type, 'False', reason, message);
  const failed = {
    group: 'apps',
    version: 'v1',
    kind: 'Deployment',
    namespace: workloadNamespace,
    name: 'web',
    condition,
  };
  return { clusterName, observedResourceIndex, ...status, failedPlacements: [failed] };
}

/** Writes what each cluster has into the placement, and keeps what the sample fleet put there, such as drift. */
export async function reportPlacement(hub: Mirror, placement: Resource<'ResourcePlacement'>): Promise<void> {
  const { metadata } = placement;
  const before = placement.status?.placementStatuses ?? [];
  const placementStatuses = hub
    .ownedBy('ResourceBinding', metadata)
    .filter(({ spec }) => spec.state !== 'Unscheduled')
    .map((binding) => {
      const { failedPlacements, ...kept } =
        before.find(({ clusterName }) => clusterName === binding.spec.targetCluster) ?? {};
      return { ...kept, ...clusterStatus(hub, binding, metadata.namespace ?? metadata.name) };
    })
    .sort((a, b) => a.clusterName.localeCompare(b.clusterName));
  if (!isDeepStrictEqual(before, placementStatuses))
    await hub.patchStatus('ResourcePlacement', metadata, { placementStatuses });
}

export async function sendHeartbeat(hub: Mirror, { metadata, status }: Resource<'MemberCluster'>): Promise<void> {
  const last = Date.parse(status?.agentStatus?.[0]?.lastReceivedHeartbeat ?? '') || 0;
  if (metadata.annotations?.[SIMULATE.silent] || hub.now() - last < HEARTBEAT_MS) return;
  await hub.patchStatus('MemberCluster', metadata, {
    agentStatus: [{ type: 'MemberAgent', lastReceivedHeartbeat: timestamp(hub.now()) }],
  });
}
