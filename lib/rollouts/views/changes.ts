import { z } from 'zod';
import { guess, labels, ref } from './shared';

const fieldChange = z.object({
  change: z
    .enum(['added', 'removed', 'changed', 'set', 'kept', 'reordered'])
    .describe(
      '`set`: in a resource that is new. `kept`: the version has `to`, but an override keeps it away. `reordered`: the entries of a list',
    ),
  path: z.string().describe('Empty for the whole resource'),
  from: z.string().nullable(),
  to: z.string().nullable(),
  override: z.string().nullable().describe('The override that makes this, or null if the version does'),
  lifted: z.boolean().describe('The override made the old value, and makes it no longer'),
});
export type FieldChange = z.infer<typeof fieldChange>;

const change = ref.extend({
  kind: z.string(),
  change: z.enum(['added', 'removed', 'changed']),
  envelope: z.string().nullable(),
  renamedFrom: z.string().nullable().describe('The ConfigMap or Secret that it replaces, whose name had another hash'),
  images: z.array(
    z.object({
      workload: z.string().nullable().describe('The path to its pod template, in a resource that has several'),
      container: z.string(),
      from: z.string().nullable(),
      to: z.string().nullable(),
    }),
  ),
  secretKeys: z.array(z.string()).describe('Of a Secret, the keys that differ'),
  fields: z.array(fieldChange).describe('The same changes by place, those of overrides first'),
  omittedFields: z.int(),
  diff: z.string().describe('A unified diff of the YAML, with Secret values hidden and large unchanged parts left out'),
  omittedLines: z.int(),
});
export type Change = z.infer<typeof change>;

const someClusters = z.object({
  clusters: z.array(z.string()),
  where: z.string().nullable().describe('Labels that these clusters have, and no other of the reply'),
});

const specialChange = someClusters.extend({
  lines: z.array(
    fieldChange.extend({ resources: z.array(z.string()).describe('The first 10'), resourceCount: z.int() }),
  ),
  omittedLines: z.int(),
});
export type SpecialChange = z.infer<typeof specialChange>;

export const changes = z.object({
  cluster: z.string().nullable().describe('The cluster that `from`, `items` and `unavailable` are about'),
  basis: z
    .enum(['now', 'previous-run', 'version'])
    .describe("Against what the clusters have now, the previous run's content, or a version that was asked for"),
  from: z.string().nullable(),
  to: z.string().nullable(),
  labels,
  items: z.array(change),
  total: z.int(),
  unavailable: z.string().nullable().describe('Why there is no comparison, such as a pruned version'),
  groups: z
    .array(
      someClusters.extend({
        from: z.string().nullable(),
        total: z.int().describe('How many resources differ'),
        problem: z.string().nullable().describe('Why there is no comparison'),
        fails: z.boolean().describe('An override fails, so these clusters keep what they have'),
        removal: z.boolean().describe('The placement no longer selects these clusters, so all its resources go'),
      }),
    )
    .describe('The clusters that share a diff, but for their own names and labels in it'),
  common: z.array(change).nullable().describe('What every cluster that changes gets, or null if that is `items`'),
  special: z
    .array(specialChange)
    .describe('What only some clusters get, or what an override does to many resources. A cluster can be in several'),
  omittedSpecial: z.int(),
  held: z
    .array(z.object({ version: z.string().nullable(), clusters: z.int() }))
    .describe('The versions that the clusters still to update have now'),
  overrides: z.array(z.object({ name: z.string(), clusters: z.array(z.string()) })),
  withoutOverrides: z.string().nullable().describe('Says which overrides are not in the diff, and why'),
  guess,
});
export type Changes = z.infer<typeof changes>;

const manifests = z
  .array(z.record(z.string(), z.unknown()))
  .nullable()
  .describe('With Secret values hidden. Empty for nothing, and null if it cannot be known or rendered');

export const clusterManifests = z.object({
  cluster: z.string(),
  before: manifests,
  after: manifests,
  problem: z.string().nullable().describe('Why a side is null'),
  guess,
});
export type ClusterManifests = z.infer<typeof clusterManifests>;
export type Sides = Omit<ClusterManifests, 'guess'>;
