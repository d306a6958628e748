import { z } from 'zod';
import { FINDING_CODES, SEVERITIES, VERDICTS } from '@/lib/rollouts/states';
import { stageView } from './run';
import { denial, moment, ref } from './shared';

const finding = z.object({
  code: z.enum(FINDING_CODES),
  severity: z.enum(SEVERITIES),
  message: z.string(),
  clusters: z.array(z.string()),
  resources: z.array(z.object({ cluster: z.string(), resource: z.string(), error: z.string() })).optional(),
  runs: z.array(ref.extend({ discardable: z.boolean() })).optional(),
});
export type Finding = z.infer<typeof finding>;

const unchecked = z.array(z.object({ code: z.enum(FINDING_CODES), reason: z.string() }));

export const findings = z.object({ items: z.array(finding), total: z.int(), unchecked });
export type Findings = z.infer<typeof findings>;

const change = ref.extend({
  kind: z.string(),
  change: z.enum(['added', 'removed', 'changed']),
  envelope: z.string().nullable(),
  images: z.array(z.object({ container: z.string(), from: z.string().nullable(), to: z.string().nullable() })),
  secretKeys: z.array(z.string()).describe('Of a Secret, the keys that differ'),
  diff: z.string().describe('A unified diff of the YAML, with Secret values hidden'),
  omittedLines: z.int(),
});
export type Change = z.infer<typeof change>;

export const changes = z.object({
  from: z.string().nullable(),
  to: z.string().nullable(),
  items: z.array(change),
  total: z.int(),
  unavailable: z.string().nullable().describe('Why there is no comparison, such as a pruned version'),
  held: z
    .array(z.object({ version: z.string().nullable(), clusters: z.int() }))
    .describe('The versions that the clusters still to update have now'),
  overrides: z.array(z.object({ name: z.string(), clusters: z.array(z.string()) })),
});
export type Changes = z.infer<typeof changes>;

const verdict = z.enum(VERDICTS);

export const health = z.object({
  verdict,
  summary: z.string(),
  caveat: z.string().nullable(),
  clusters: z.array(
    z.object({
      name: z.string(),
      verdict,
      report: ref.nullable(),
      collectedAt: moment,
      problem: z.string().nullable(),
      workloads: z.array(z.object({ name: z.string(), healthy: z.int(), required: z.int(), pods: z.int() })),
    }),
  ),
});
export type Health = z.infer<typeof health>;

export const newRunReply = z.object({
  run: ref.extend({ uid: z.string().nullable() }),
  outcome: z.enum(['previewed', 'created', 'started', 'held']).describe('`held`: created, but not started as asked'),
  message: z.string(),
  version: z.string().nullable(),
  stages: z.array(stageView),
  removes: z.array(z.string()),
  findings: z.array(finding),
  unchecked,
  yaml: z.string(),
  denial,
});
export type NewRunReply = z.infer<typeof newRunReply>;

export const download = z.looseObject({
  apiVersion: z.literal('v1'),
  kind: z.literal('List'),
  items: z.array(z.unknown()),
});
