import { z } from 'zod';
import { fleetKey } from '@/lib/rollouts/kinds';
import { fullName } from '@/lib/rollouts/ref';
import { labelSelector } from './strategy';
import { list, optionalText, reader } from './wire';

const text = optionalText.transform((value) => value ?? '');
const selectors = list(z.object({ group: text, version: text, kind: text, name: text }));

const patch = z.object({ op: z.enum(['add', 'remove', 'replace']), path: z.string(), value: z.unknown().optional() });
export type Patch = z.infer<typeof patch>;

const rule = z
  .object({
    clusterSelector: z
      .object({ clusterSelectorTerms: list(z.object({ labelSelector: labelSelector.nullish() })) })
      .nullish(),
    overrideType: optionalText,
    jsonPatchOverrides: list(patch),
  })
  .transform((given) => ({
    /** Alternatives. Null matches no cluster, and an empty list all. */
    terms: given.clusterSelector?.clusterSelectorTerms.map((term) => term.labelSelector ?? null) ?? null,
    deletes: given.overrideType === 'Delete',
    patches: given.jsonPatchOverrides,
  }));
export type OverrideRule = z.infer<typeof rule>;

const overrideSpec = z.object({
  placement: z.object({ name: z.string(), scope: optionalText }).nullish(),
  clusterResourceSelectors: selectors,
  resourceSelectors: selectors,
  policy: z.object({ overrideRules: list(rule) }).nullish(),
});

/** One revision of an override. Its patches can hold Secret values. */
export const readOverride = reader(
  z.object({ spec: z.object({ overrideSpec }) }),
  { spec: { overrideSpec: {} } },
  ({ spec: { overrideSpec: spec } }, metadata) => ({
    resourceVersion: metadata.resourceVersion,
    isLatest: metadata.labels[fleetKey('is-latest-snapshot')] === 'true',
    title: metadata.labels[fleetKey('parent-resource-override')] ?? overrideTitle(metadata.name),
    placement: spec.placement ? { name: spec.placement.name, namespaced: spec.placement.scope === 'Namespaced' } : null,
    selectors: metadata.namespace ? spec.resourceSelectors : spec.clusterResourceSelectors,
    rules: spec.policy?.overrideRules ?? [],
  }),
);

export type Override = ReturnType<typeof readOverride>;

/** The override's own name, from the name or label of one of its snapshots. */
export const overrideTitle = (snapshot: string): string => snapshot.replace(/^.*\/|-\d+$/g, '');

export const namespacedSnapshots = z.array(z.object({ name: z.string(), namespace: z.string().nullish() })).nullish();
export const clusterSnapshots = z.array(z.string()).nullish();

const NO_OVERRIDES: readonly string[] = [];
const MOST_LISTS = 1000;

// Most clusters have the same list. Sharing it saves memory, and lets rules treat those clusters as one.
const lists = new Map<string, readonly string[]>();

/** A cluster's override snapshots as NAME or NAMESPACE/NAME, in the order in which the hub applies them. */
export function overrideList(
  clusterScoped: z.infer<typeof clusterSnapshots>,
  namespaced: z.infer<typeof namespacedSnapshots>,
): readonly string[] {
  if (!clusterScoped?.length && !namespaced?.length) return NO_OVERRIDES;
  const names = (namespaced ?? []).map(({ name, namespace }) => fullName({ name, namespace: namespace ?? null }));
  const list = [...(clusterScoped ?? []), ...names];
  const key = list.join();
  if (lists.size >= MOST_LISTS) lists.clear();
  if (!lists.has(key)) lists.set(key, list);
  return lists.get(key) ?? list;
}
