import { z } from 'zod';
import { policySpec, type PolicySpec } from '@/lib/rollouts/policies/schema';
import { scopeText, type Ref } from '@/lib/rollouts/ref';
import { parseGoDuration } from '@/lib/rollouts/words/duration';
import { reader } from './wire';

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

const schema = z.object({ spec: z.record(z.string(), z.unknown()) });

/** One with a `fault` asks for nothing, but still applies to its placements, which must not pass for checked. */
export const readRolloutPolicy = reader(schema, { spec: {} }, ({ spec: given }, { resourceVersion }) => {
  const { data: spec = policySpec.parse({}), error } = policySpec.safeParse(given);
  const issue = error?.issues[0];
  return {
    resourceVersion,
    fault: issue ? `\`spec.${z.core.toDotPath(issue.path)}\` ${issue.message.replace('Invalid input: ', '')}` : null,
    /** Those of a newer CRD. They may hold a rule that the guard would break by approving. */
    unknownFields: Object.keys(given).filter((field) => !Object.hasOwn(policySpec.shape, field)),
    placements: policySpec.shape.placements.safeParse(given.placements).data ?? null,
    checks: spec.checks?.map(readCheck) ?? [],
    whenUnhealthy: spec.whenUnhealthy,
    approveAfterMs: spec.approveAfter === undefined ? null : msOf(spec.approveAfter),
  };
});

export type RolloutPolicy = ReturnType<typeof readRolloutPolicy>;

export const faultOf = ({ problem, fault }: RolloutPolicy): string | null => problem ?? fault;

/** The entries of `spec.placements` that would mean this placement. */
export const patternsFor = ({ namespace, name }: Ref): string[] => [
  name,
  `${scopeText(namespace)}/${name}`,
  `${scopeText(namespace)}/*`,
];

export function policiesFor(placement: Ref, policies: RolloutPolicy[]): RolloutPolicy[] {
  const patterns = patternsFor(placement);
  return policies.filter(({ placements }) => placements?.some((pattern) => patterns.includes(pattern)) ?? true);
}
