import { differences } from '@/lib/rollouts/changes/differences';
import type { Manifest, Resource } from '@/lib/rollouts/manifests/manifests';
import type { Override, OverrideRule, Patch } from '@/lib/rollouts/objects/override';
import { labelValue } from '@/lib/rollouts/planning/selector';
import { fullName } from '@/lib/rollouts/ref';
import { applyPatch, segmentsOf } from './json-patch';
import { ruleMatches } from './matching';
import { labelsNeeded, withOpenVariables } from './variables';

export interface Cluster {
  name: string;
  labels: Record<string, string>;
}

/** A patch that the hub cannot apply. It never holds a patch's value. */
export interface Fault {
  override: string;
  resource: string;
  path: string;
  cause: string;
}

/** A resource after some overrides, with its variables still open. */
export interface Rendered {
  resource: Resource;
  /** In its version. */
  position: number;
  /** Null once an override has dropped it. */
  manifest: Manifest | null;
  /** The places that each override changed, in order. */
  marks: { path: string[]; override: string }[];
  fault: Fault | null;
}

const MISFITS = {
  add: 'there is no such place to add to',
  remove: 'there is nothing to remove',
  replace: 'there is nothing to replace',
} satisfies Record<Patch['op'], string>;

function missingLabel({ value }: Patch, cluster: Cluster): string | null {
  const key = labelsNeeded(value, cluster.name).find(
    (each) => each === null || labelValue(cluster.labels, each) === undefined,
  );
  if (key === undefined) return null;
  return key === null ? 'a label variable in its value is malformed' : `the cluster has no label \`${key}\``;
}

/** The rules that match a cluster, read once for all the manifests that they patch. */
export const rulesOn = (rules: OverrideRule[], cluster: Cluster) =>
  rules
    .filter((rule) => ruleMatches(rule, cluster.labels))
    .map(({ deletes, patches }) => ({
      deletes,
      patches: patches.map((patch) => ({
        ...patch,
        segments: segmentsOf(patch.path),
        value: withOpenVariables(patch.value, cluster),
        missing: missingLabel(patch, cluster),
      })),
    }));

export type MatchedRules = ReturnType<typeof rulesOn>;

export function applyRules(before: Rendered, override: Override, rules: MatchedRules): Rendered {
  const { resource } = before;
  const failed = ({ path }: Patch, cause: string): Rendered => ({
    ...before,
    fault: { override: override.title, resource: `${resource.kind} ${fullName(resource)}`, path, cause },
  });
  let { manifest } = before;
  for (const { deletes, patches } of rules) {
    if (deletes) return { ...before, manifest: null, marks: [{ path: [], override: override.title }] };
    for (const patch of patches) {
      if (patch.missing) return failed(patch, patch.missing);
      // The hub passes over a patch of a manifest that an earlier override dropped.
      if (!manifest) continue;
      manifest = applyPatch(manifest, patch.op, patch.segments, patch.value);
      if (!manifest) return failed(patch, MISFITS[patch.op]);
    }
  }
  const marks = differences(before.manifest, manifest).map(({ path }) => ({ path, override: override.title }));
  return { ...before, manifest, marks: [...before.marks, ...marks] };
}
