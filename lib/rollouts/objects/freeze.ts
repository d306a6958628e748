import { z } from 'zod';
import { freezeSpec } from '@/lib/rollouts/freezes/schema';
import { faultIn } from '@/lib/rollouts/policies/fields';
import { HISTORY_ANNOTATION, readHistory } from '@/lib/rollouts/runs/history';
import { selectorOf } from './rollout-policy';
import { reader } from './wire';

const schema = z.object({ spec: z.record(z.string(), z.unknown()) });

const { shape } = freezeSpec;

function timeIn(given: unknown): number | null {
  const text = shape.from.safeParse(given).data;
  return text ? Date.parse(text) : null;
}

/** Each field only narrows a freeze, so one that cannot be read is left out, and the freeze holds all the wider. */
export const readFreeze = reader(schema, { spec: {} }, ({ spec }, { resourceVersion, annotations }) => {
  const [from, until] = [timeIn(spec.from), timeIn(spec.until)];
  const isBackwards = from !== null && until !== null && until <= from;
  const timeZone = shape.timeZone.safeParse(spec.timeZone).data ?? null;
  return {
    resourceVersion,
    fault: faultIn(freezeSpec.safeParse(spec).error),
    reason: typeof spec.reason === 'string' ? spec.reason : '',
    placements: shape.placements.safeParse(spec.placements).data ?? null,
    clusters: selectorOf(spec.clusters),
    from: isBackwards ? null : from,
    until: isBackwards ? null : until,
    weekly: (timeZone !== null && shape.weekly.safeParse(spec.weekly).data) || null,
    timeZone: timeZone ?? 'UTC',
    /** Null if it was not made in the dashboard. */
    made: readHistory(annotations[HISTORY_ANNOTATION]).entries[0] ?? null,
  };
});

export type Freeze = ReturnType<typeof readFreeze>;
