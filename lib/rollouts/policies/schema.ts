import { z } from 'zod';
import { parseGoDuration } from '@/lib/rollouts/words/duration';
import { clusterSelector, NAME, placements, validations } from './fields';

// The one schema of a RolloutPolicy. The CRD, the types and the page under /options all come from it.

/** The mildest first. */
export const REACTIONS = ['Warn', 'Stop', 'Restore'] as const;

function duration(longest: string) {
  const tooLong = `must be a duration of at most ${longest}, such as 90s or 2m`;
  return z
    .string()
    .max(30)
    .regex(/^([0-9]+(\.[0-9]+)?(ms|s|m|h))+$/, tooLong)
    .refine((text) => (parseGoDuration(text) ?? Infinity) <= (parseGoDuration(longest) ?? 0), tooLong)
    .meta(validations([`duration(self) <= duration('${longest}')`, tooLong]));
}

const NO_BOUND = 'needs min, max or both';
const CROSSED = 'has a min that is above its max';

const check = z
  .object({
    name: z
      .string()
      .max(63)
      .regex(/^[A-Za-z0-9][A-Za-z0-9_. -]*$/)
      .describe('What pages and messages call it, such as errors.'),
    source: z.string().min(1).max(63).describe("The name of a source in the dashboard's --metric-sources."),
    query: z
      .string()
      .min(1)
      .max(4000)
      .describe(
        "PromQL that gives one series for each cluster. Within quotes, $placement and $namespace are filled in with the placement's name and namespace, as text.",
      ),
    min: z.number().optional().describe('The lowest value that is healthy.'),
    max: z.number().optional().describe('The highest value that is healthy.'),
    warmUp: duration('24h').default('1m').describe("For how long after a cluster's update its samples do not count."),
    for: duration('1h')
      .default('2m')
      .describe('For how long all samples must be within the bounds to be healthy, or outside them to be unhealthy.'),
  })
  .refine(({ min, max }) => min !== undefined || max !== undefined, NO_BOUND)
  .refine(({ min = -Infinity, max = Infinity }) => min <= max, CROSSED)
  .meta({
    description: 'One metric, with its bounds.',
    ...validations(
      ['has(self.min) || has(self.max)', `a check ${NO_BOUND}`],
      ['!has(self.min) || !has(self.max) || self.min <= self.max', `a check ${CROSSED}`],
    ),
  });

const approval = z
  .object({
    clusters: clusterSelector
      .optional()
      .describe(
        'It covers each gate that releases or removes one of these member clusters. Without it, all are meant.',
      ),
    people: z.int().min(1).max(10).default(1).describe('How many different persons must consent.'),
    groups: z
      .array(z.string().min(1).max(512))
      .min(1)
      .max(20)
      .optional()
      .describe("Each of them must be in one of these groups, named as in the hub's RBAC, with any prefix."),
    notByReleaser: z.boolean().default(false).describe('Whoever created or first started the run may not consent.'),
  })
  .describe('Who must consent at a gate. A run that would reach these clusters with no gate is not started.');

export const policySpec = z
  .object({
    placements,
    checks: z
      .array(check)
      .max(20)
      .optional()
      .meta({
        description: 'What must hold on each cluster that a run has updated.',
        'x-kubernetes-list-type': 'map',
        'x-kubernetes-list-map-keys': ['name'],
      }),
    whenUnhealthy: z
      .enum(REACTIONS)
      .default('Warn')
      .describe(
        'What the guard does when one of these checks fails, or an updated cluster has been down for two minutes. Warn does nothing, Stop stops the run, and Restore also brings back the last good version where that is safe.',
      ),
    approveAfter: duration('24h')
      .optional()
      .describe(
        'Has the guard approve a gate once every check has been healthy for this long on every updated cluster. Without it, a person approves.',
      ),
    strategies: z
      .array(
        z
          .string()
          .max(253)
          .regex(new RegExp(`^${NAME}$`)),
      )
      .min(1)
      .max(100)
      .optional()
      .describe("The only strategies with which a run may be started, by their names in the run's scope."),
    approval: approval.optional(),
  })
  .describe('What it applies to, what is checked, what follows from that, and who must consent.');

export type PolicySpec = z.infer<typeof policySpec>;
