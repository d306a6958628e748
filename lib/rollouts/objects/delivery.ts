import { z } from 'zod';
import { conditionOf, conditions, list, optionalText, time, untimedCondition, type Condition } from './wire';

export const placedResource = z.object({ kind: z.string(), name: z.string(), namespace: optionalText });

/** The part of a status that a binding and its cluster's entry in the placement have in common. */
export const deliveryStatus = z.object({
  conditions,
  failedPlacements: list(
    placedResource.extend({
      condition: z.object({ type: z.string(), reason: optionalText, message: optionalText, lastTransitionTime: time }),
    }),
  ),
});

type Step = Pick<Condition, 'holds' | 'reason' | 'message'> & { type: string };

/** How far a cluster's target has come. With a generation, conditions of an earlier target do not count. */
export function readDelivery(status: z.infer<typeof deliveryStatus>, generation?: number) {
  const steps: Step[] = [];
  for (const wire of status.conditions ?? []) {
    const { type } = wire;
    const { holds, reason, message, observedGeneration } = untimedCondition(wire);
    if (generation === undefined || (observedGeneration ?? generation) === generation)
      steps.push({ type, holds, reason, message });
  }
  const step = (type: string) => steps.find((each) => each.type === type);
  const unwritten = steps.find(({ type, holds }) => holds === false && /^(Overridden|WorkSynchronized)$/.test(type));
  const down = steps.find(
    ({ type, holds, reason }) => holds === false && /^(Applied|Available)$/.test(type) && reason !== 'ApplyInProgress',
  );
  const outdated = !steps.length && Boolean(status.conditions?.length);
  return {
    steps,
    started: step('RolloutStarted')?.holds !== false,
    applied: step('Applied')?.holds === true || step('Available')?.holds === true,
    available: step('Available')?.holds === true,
    /** Set while the hub says that it is not applied, or not available. */
    down: down
      ? {
          step: down.type === 'Available' ? ('available' as const) : ('apply' as const),
          since: conditionOf(status.conditions, down.type)?.at ?? null,
        }
      : null,
    diffOnly: step('DiffReported') !== undefined,
    /** Why the hub could not write the cluster's Works, which then stay as they were. */
    unwritten: unwritten
      ? {
          step: unwritten.type === 'Overridden' ? ('override' as const) : ('sync' as const),
          message: unwritten.message,
        }
      : null,
    failures: (outdated ? [] : status.failedPlacements).map(({ condition, ...failed }) => ({
      ...failed,
      step: condition.type === 'Available' ? ('available' as const) : ('apply' as const),
      message: condition.message ?? condition.reason ?? 'no cause given',
      since: condition.lastTransitionTime,
    })),
  };
}

export type Delivery = ReturnType<typeof readDelivery>;
