import { z } from 'zod';
import { clusterSelector, faultIn } from '@/lib/rollouts/policies/fields';
import { policySpec, type PolicySpec } from '@/lib/rollouts/policies/schema';
import { parseGoDuration } from '@/lib/rollouts/words/duration';
import { labelSelector, type LabelSelector } from './strategy';
import { list, reader, time } from './wire';

export interface MetricCheck {
  name: string;
  source: string;
  query: string;
  min: number | null;
  max: number | null;
  warmUpMs: number;
  forMs: number;
}

const msOf = (duration: string) => parseGoDuration(duration) ?? 0;

function readCheck({ min, max, warmUp, for: span, ...named }: NonNullable<PolicySpec['checks']>[number]): MetricCheck {
  return { ...named, min: min ?? null, max: max ?? null, warmUpMs: msOf(warmUp), forMs: msOf(span) };
}

/** Null stands for all clusters, as does a selector that cannot be read. */
export const selectorOf = (given: unknown): LabelSelector | null =>
  labelSelector.safeParse(clusterSelector.safeParse(given).data).data ?? null;

const ruleFields = policySpec.pick({ strategies: true, approval: true });

/** Apart from the rest, so that a fault in a check does not lift them. */
function rulesIn(given: unknown) {
  const { data: { strategies = null, approval } = {}, success } = ruleFields.safeParse(given);
  return {
    /** False if they cannot be read. Nothing then passes without an override. */
    hasSoundRules: success,
    strategies,
    approval: approval
      ? { ...approval, clusters: selectorOf(approval.clusters), groups: approval.groups ?? null }
      : null,
  };
}

const schema = z.object({
  metadata: z.object({ managedFields: list(z.object({ time })).catch([]) }),
  spec: z.record(z.string(), z.unknown()),
});

/** One with a `fault` has no checks, but still applies to its placements, which must not pass for checked. */
export const readRolloutPolicy = reader(schema, { metadata: {}, spec: {} }, ({ spec: given, metadata }, meta) => {
  const { data: spec = policySpec.parse({}), error } = policySpec.safeParse(given);
  const writes = metadata.managedFields.flatMap((entry) => entry.time ?? []).sort();
  return {
    resourceVersion: meta.resourceVersion,
    /** From when it has been as it is. Null if that is not known. */
    unchangedSince: meta.generation > 1 ? (writes.at(-1) ?? null) : meta.creationTimestamp,
    fault: faultIn(error),
    /** Those of a newer CRD. They may hold a rule that the guard would break by approving. */
    unknownFields: Object.keys(given).filter((field) => !Object.hasOwn(policySpec.shape, field)),
    placements: policySpec.shape.placements.safeParse(given.placements).data ?? null,
    checks: spec.checks?.map(readCheck) ?? [],
    whenUnhealthy: spec.whenUnhealthy,
    approveAfterMs: spec.approveAfter === undefined ? null : msOf(spec.approveAfter),
    ...rulesIn(given),
  };
});

export type RolloutPolicy = ReturnType<typeof readRolloutPolicy>;

export type ApprovalRule = NonNullable<RolloutPolicy['approval']>;

/** Of a policy or a freeze. */
export const faultOf = ({ problem, fault }: Pick<RolloutPolicy, 'problem' | 'fault'>): string | null =>
  problem ?? fault;
