import { z } from 'zod';
import { fleetKey } from '@/lib/rollouts/kinds';
import { maskPlacementStatus } from '@/lib/rollouts/secrets';
import { conditionOf, conditions, list, optionalText, reader, time } from './wire';

const APPLY_DEFAULTS = {
  type: 'ClientSideApply',
  comparisonOption: 'PartialComparison',
  whenToApply: 'Always',
  whenToTakeOver: 'Always',
};

/** With the defaults filled in, as the hub compares a placement's with a run's. */
export const applyStrategy = z
  .object({
    type: optionalText,
    comparisonOption: optionalText,
    whenToApply: optionalText,
    whenToTakeOver: optionalText,
    allowCoOwnership: z.boolean().nullish(),
    serverSideApplyConfig: z.object({ force: z.boolean().nullish() }).nullish(),
  })
  .nullish()
  .transform((given) => ({
    type: given?.type ?? APPLY_DEFAULTS.type,
    comparisonOption: given?.comparisonOption ?? APPLY_DEFAULTS.comparisonOption,
    whenToApply: given?.whenToApply ?? APPLY_DEFAULTS.whenToApply,
    whenToTakeOver: given?.whenToTakeOver ?? APPLY_DEFAULTS.whenToTakeOver,
    allowCoOwnership: given?.allowCoOwnership ?? false,
    force: given?.serverSideApplyConfig?.force ?? false,
  }));

export type ApplyStrategy = z.infer<typeof applyStrategy>;

const resource = z.object({ kind: z.string(), name: z.string(), namespace: optionalText });
const paths = list(
  z.object({ path: z.string(), valueInHub: z.string().nullish(), valueInMember: z.string().nullish() }),
);

const clusterStatus = z.object({
  clusterName: optionalText,
  observedResourceIndex: optionalText,
  conditions,
  applicableClusterResourceOverrides: list(z.string()),
  applicableResourceOverrides: list(z.object({ name: z.string() })),
  failedPlacements: list(
    resource.extend({
      condition: z.object({ type: z.string(), reason: optionalText, message: optionalText, lastTransitionTime: time }),
    }),
  ),
  driftedPlacements: list(resource.extend({ firstDriftedObservedTime: time, observedDrifts: paths })),
  diffedPlacements: list(resource.extend({ firstDiffedObservedTime: time, observedDiffs: paths })),
});

function difference(
  type: 'drift' | 'difference',
  { kind, namespace, name }: z.infer<typeof resource>,
  since: string | null,
  observed: z.infer<typeof paths>,
) {
  const values = observed.map((at) => ({
    path: at.path,
    hub: at.valueInHub ?? null,
    member: at.valueInMember ?? null,
  }));
  return { type, kind, namespace, name, since, paths: values };
}

function readCluster(cluster: z.infer<typeof clusterStatus>, name: string) {
  return {
    name,
    version: cluster.observedResourceIndex,
    available: conditionOf(cluster.conditions, 'Available')?.holds === true,
    overrides: [
      ...cluster.applicableClusterResourceOverrides,
      ...cluster.applicableResourceOverrides.map((o) => o.name),
    ],
    failures: cluster.failedPlacements.map(({ condition, ...failed }) => ({
      ...failed,
      step: condition.type === 'Available' ? ('available' as const) : ('apply' as const),
      message: condition.message ?? condition.reason ?? 'no cause given',
      since: condition.lastTransitionTime,
    })),
    differences: [
      ...cluster.driftedPlacements.map((d) => difference('drift', d, d.firstDriftedObservedTime, d.observedDrifts)),
      ...cluster.diffedPlacements.map((d) => difference('difference', d, d.firstDiffedObservedTime, d.observedDiffs)),
    ],
  };
}

const schema = z.object({
  spec: z.object({
    policy: z.looseObject({ placementType: optionalText }).nullish(),
    strategy: z.object({ type: optionalText, applyStrategy }).nullish(),
  }),
  status: z.preprocess(maskPlacementStatus, z.object({ placementStatuses: list(clusterStatus) }).nullish()),
});

export const readPlacement = reader(schema, { spec: {}, status: null }, ({ spec, status }) => ({
  rollout: spec.strategy?.type ?? 'RollingUpdate',
  policyType: spec.policy?.placementType ?? 'PickAll',
  policy: spec.policy ?? null,
  applyStrategy: spec.strategy?.applyStrategy ?? applyStrategy.parse(null),
  // An entry without a name stands for a cluster that the scheduler could not find.
  clusters: (status?.placementStatuses ?? []).flatMap((c) => (c.clusterName ? [readCluster(c, c.clusterName)] : [])),
}));

export type Placement = ReturnType<typeof readPlacement>;
export type PlacedCluster = Placement['clusters'][number];

export const readBinding = reader(
  z.object({ spec: z.object({ targetCluster: z.string(), state: optionalText }) }),
  { spec: { targetCluster: '' } },
  ({ spec }) => ({ cluster: spec.targetCluster, scheduled: spec.state !== 'Unscheduled' }),
);

export type Binding = ReturnType<typeof readBinding>;

const decision = z.object({
  clusterName: z.string(),
  selected: z.boolean().nullish(),
  reason: optionalText,
  clusterScore: z.object({ affinityScore: z.number().nullish(), priorityScore: z.number().nullish() }).nullish(),
});

export const readPolicy = reader(
  z.object({ status: z.object({ conditions, targetClusters: list(decision) }).nullish() }),
  {},
  ({ status }, metadata) => {
    const scheduled = conditionOf(status?.conditions, 'Scheduled');
    const wanted = metadata.annotations[fleetKey('number-of-clusters')];
    return {
      index: metadata.labels[fleetKey('policy-index')] ?? null,
      scheduled: scheduled?.holds === true,
      message: scheduled?.message || null,
      /** Only a PickN policy has one, and it changes without a new index. */
      clusterCount: wanted ? Number(wanted) : null,
      decisions: (status?.targetClusters ?? []).map((target) => ({
        cluster: target.clusterName,
        selected: target.selected === true,
        reason: target.reason,
        affinityScore: target.clusterScore?.affinityScore ?? null,
        spreadScore: target.clusterScore?.priorityScore ?? null,
      })),
    };
  },
);

export type Policy = ReturnType<typeof readPolicy>;
