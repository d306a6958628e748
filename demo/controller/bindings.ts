import { isDeepStrictEqual } from 'node:util';
import { exactJson } from '@/lib/text/exact-json';
import type { Mirror } from './mirror';
import { PARENT, setCondition, SIMULATE, type BindingStatus, type Condition, type Resource } from './objects';
import { overrideFailure } from './overrides';

type Binding = Resource<'ResourceBinding'>;

const UPDATE_SECONDS = 2;

export const snapshotOf = (mirror: Mirror, { metadata, spec }: Binding) =>
  mirror.get('ResourceSnapshot', { namespace: metadata.namespace, name: spec.resourceSnapshotName });

const texts = new WeakMap<object, string>();

function hasTag(mirror: Mirror, binding: Binding, ending: string): boolean {
  const snapshot = snapshotOf(mirror, binding) ?? {};
  if (!texts.has(snapshot)) texts.set(snapshot, exactJson(snapshot));
  return texts.get(snapshot)?.includes(`${ending}"`) === true;
}

interface Readiness {
  state: 'available' | 'unavailable' | 'refused' | 'unheard';
  /** Set if it was available until then. */
  downSince?: number;
}

/** What the member's agent would report. An image whose tag ends in "-broken" never becomes available. */
function readinessOf(mirror: Mirror, binding: Binding): Readiness {
  const { namespace, labels, annotations } = binding.metadata;
  const { targetCluster } = binding.spec;
  const steering =
    mirror.get('ResourcePlacement', { namespace, name: labels?.[PARENT] ?? '' })?.metadata.annotations ?? {};
  if (steering[SIMULATE.refusedOn] === targetCluster) return { state: 'refused' };
  if (mirror.get('MemberCluster', { name: targetCluster })?.metadata.annotations?.[SIMULATE.silent])
    return { state: 'unheard' };
  const due =
    Number(annotations?.[SIMULATE.updatedAt]) + Number(steering[SIMULATE.updateSeconds] ?? UPDATE_SECONDS) * 1000;
  if (hasTag(mirror, binding, '-broken') || mirror.now() < due) return { state: 'unavailable' };

  const [tag, clusters] = [steering[SIMULATE.crashes], steering[SIMULATE.crashesOn]?.split(',')];
  const crashes = tag && hasTag(mirror, binding, `:${tag}`) && (clusters?.includes(targetCluster) ?? true);
  const downSince = due + Number(steering[SIMULATE.crashesAfter] ?? 0) * 1000;
  return crashes && mirror.now() >= downSince ? { state: 'unavailable', downSince } : { state: 'available' };
}

const FAILURES = {
  unavailable: ['Available', 'ManifestNotAvailableYet', 'Manifest is not yet available; Fleet will check again later'],
  refused: [
    'Applied',
    'ManifestApplyFailed',
    'Failed to apply the manifest (error: exceeded quota: compute, requested: cpu=2, limited: cpu=8)',
  ],
} as const;

/** Like the hub's, the conditions end at the first step that has not succeeded. */
function statusOf(mirror: Mirror, binding: Binding): BindingStatus {
  const { metadata, spec } = binding;
  let since = Number(metadata.annotations?.[SIMULATE.updatedAt]);
  const status: BindingStatus = {};
  const step = (type: string, value: Condition['status'], reason: string, message?: string) => {
    setCondition(status, since, type, value, reason, message).observedGeneration = metadata.generation;
    return status;
  };

  step('RolloutStarted', 'True', 'RolloutStarted');
  const failure = overrideFailure(mirror, binding, snapshotOf(mirror, binding)?.spec.selectedResources ?? []);
  if (failure)
    return step(
      'Overridden',
      'False',
      'OverriddenFailed',
      `Failed to apply the override rules on the resources: ${failure}`,
    );
  const overridden = spec.clusterResourceOverrideSnapshots ?? spec.resourceOverrideSnapshots;
  step('Overridden', 'True', overridden ? 'OverriddenSucceeded' : 'NoOverrideSpecified');
  step('WorkSynchronized', 'True', 'AllWorkSynced');
  if (spec.applyStrategy?.type === 'ReportDiff') return step('DiffReported', 'True', 'AllWorkHaveDiffReported');

  const { state: readiness, downSince } = readinessOf(mirror, binding);
  if (readiness === 'unheard') return step('Applied', 'False', 'ApplyInProgress', 'Resources are being applied');
  if (readiness !== 'refused') step('Applied', 'True', 'AllWorkHaveBeenApplied');
  if (readiness === 'available') return step('Available', 'True', 'AllWorkAreAvailable');
  since = downSince ?? since;
  const [type, reason, message] = FAILURES[readiness];
  const condition = setCondition({}, since, type, 'False', reason, message);
  const namespace = metadata.namespace ?? metadata.labels?.[PARENT];
  status.failedPlacements = [{ group: 'apps', version: 'v1', kind: 'Deployment', namespace, name: 'web', condition }];
  return step(type, 'False', readiness === 'refused' ? 'NotAllWorkHaveBeenApplied' : 'NotAllWorkAreAvailable');
}

/** The objects that these bindings' statuses are worked out from, beside their placement. */
export const sourcesOf = (mirror: Mirror, bindings: Binding[]): unknown[] => [
  ...mirror.all('ResourceOverrideSnapshot'),
  ...bindings.flatMap((binding) => [
    binding,
    snapshotOf(mirror, binding),
    mirror.get('MemberCluster', { name: binding.spec.targetCluster }),
  ]),
];

/** Brings a binding's status up to date, and returns it. One that no run has bound has none. */
export async function reportBinding(mirror: Mirror, binding: Binding): Promise<BindingStatus | undefined> {
  if (!binding.metadata.annotations?.[SIMULATE.updatedAt]) return binding.status;
  const status = statusOf(mirror, binding);
  // Drift is not simulated: the sample fleet writes some, and it stays.
  const { driftedPlacements, ...reported } = binding.status ?? {};
  if (!isDeepStrictEqual(status, reported))
    await mirror.patchStatus('ResourceBinding', binding.metadata, { failedPlacements: null, ...status });
  return status;
}
