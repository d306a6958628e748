import { z } from 'zod';
import { REACTIONS } from '@/lib/rollouts/policies/schema';
import { VERDICTS } from '@/lib/rollouts/states';
import { sentence } from './run';
import { counts, listOf, moment, ref } from './shared';

const verdict = z.enum(VERDICTS);
const value = z.number().nullable();

const checkView = z.object({
  name: z.string(),
  source: z.string(),
  query: z.string(),
  min: value,
  max: value,
  warmUpSeconds: z.number(),
  forSeconds: z.number(),
});
export type CheckView = z.infer<typeof checkView>;

const knownAt = moment.describe('With `unknown`: when it is known, if the samples go on as they are');

const checkResult = checkView.extend({
  policy: z.string(),
  verdict,
  summary: z.string(),
  comparison: z.string().nullable().describe('Whether the updated clusters are worse than the rest'),
  knownAt,
  measuredAt: moment.describe('The time of the last sample'),
  counts: counts.describe('Clusters by verdict'),
  clusters: z
    .array(z.object({ name: z.string(), verdict, value, reason: z.string().nullable(), knownAt }))
    .describe("Those that have the run's version, the worst first"),
});
export type CheckResult = z.infer<typeof checkResult>;

const guardView = z.object({
  did: z
    .object({
      at: z.string(),
      policy: z.string(),
      summary: z.string(),
      evidence: z.string(),
      restore: z.string().nullable().describe('The run that restores this one'),
    })
    .nullable()
    .describe('What it did in the last unhealthy spell'),
  will: z.array(sentence).describe('What it does next, and when'),
  problem: z.string().nullable().describe('Why it cannot do what a policy asks'),
});
export type GuardView = z.infer<typeof guardView>;

export const checks = z.object({
  verdict: verdict.describe('The worst of any check, or `untracked` if none applies'),
  items: z.array(checkResult),
  problems: z.array(z.string()).describe('Policies that cannot be read'),
  policies: z.array(z.object({ name: z.string(), mayOpen: z.boolean() })).describe('Those that apply to the run'),
  guard: guardView,
});
export type Checks = z.infer<typeof checks>;

const line = z.array(value);
const band = z.object({ clusters: z.int(), low: line, median: line, high: line });
export type Band = z.infer<typeof band>;

const chart = z.object({
  name: z.string(),
  policy: z.string(),
  start: z.string().describe('The time of the first value of each line'),
  stepSeconds: z.number(),
  updated: band.describe('At each time, of the clusters that had the release by then'),
  others: band.describe('At each time, of those that had not'),
  named: z.array(z.object({ name: z.string(), values: line })).describe('The worst few, from their update on'),
  updates: z.array(z.object({ at: z.string(), clusters: z.int(), first: z.string() })).describe('At most one a step'),
});
export type Chart = z.infer<typeof chart>;

export const charts = z.object({ items: z.array(chart) });
export type Charts = z.infer<typeof charts>;

const policyRow = z.object({
  name: z.string(),
  placements: z.array(z.string()).nullable().describe('As written. Null means all'),
  checks: z.array(checkView),
  whenUnhealthy: z.enum(REACTIONS),
  approveAfterSeconds: z.number().nullable(),
  strategies: z.array(z.string()).nullable().describe('The only ones that are allowed. Null means any'),
  approval: z
    .object({
      clusters: z.string().nullable().describe('As a selector of kubectl. Null means all'),
      people: z.int(),
      groups: z.array(z.string()).nullable(),
      notByReleaser: z.boolean(),
    })
    .nullable(),
  faults: z.array(z.string()).describe('In a list, only those that show without asking a source'),
});
export type PolicyRow = z.infer<typeof policyRow>;

export const policyList = listOf(policyRow);
export type PolicyList = z.infer<typeof policyList>;

export const policyDetail = policyRow.extend({
  matches: z.array(ref).describe('The first of the placements that it applies to, and that the viewer may list'),
  matchCount: z.int(),
  runs: z.array(ref.extend({ verdict })).describe('Those that are watched, with the verdict of its checks'),
  trials: z.array(z.object({ check: z.string(), result: z.string() })).describe('What the queries with no fault give'),
  notices: z.array(z.string()),
});
export type PolicyDetail = z.infer<typeof policyDetail>;
