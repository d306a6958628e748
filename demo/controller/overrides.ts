import { isJson, type Json } from '@/lib/stand-in/store';
import type { Mirror } from './mirror';
import { LATEST, type OverrideLists, type OverrideRule, type Resource } from './objects';

// The simulated members keep no manifests, so patches are applied only to learn whether they fail.

type Snapshot = Resource<'ResourceOverrideSnapshot'>;

interface Manifest extends Json {
  apiVersion: string;
  kind: string;
  metadata: { name: string; namespace?: string };
}

/** What overrides select and patch. v0.3.1 leaves an envelope closed. */
const targetsOf = ({ plays }: Mirror, resources: object[]): Manifest[] =>
  (resources as Manifest[]).flatMap((each) =>
    plays === 'main' && each.kind.endsWith('ResourceEnvelope')
      ? (Object.values(each.data ?? {}) as Manifest[])
      : [each],
  );

function reaches(
  { metadata: own, spec: { overrideSpec } }: Snapshot,
  { apiVersion, kind, metadata }: Manifest,
): boolean {
  if (own.namespace && own.namespace !== metadata.namespace) return false;
  const wanted =
    !own.namespace && metadata.namespace
      ? `v1 Namespace ${metadata.namespace}`
      : `${apiVersion} ${kind} ${metadata.name}`;
  const selectors = overrideSpec.resourceSelectors ?? overrideSpec.clusterResourceSelectors ?? [];
  return selectors.some(
    (each) => `${each.group && `${each.group}/`}${each.version} ${each.kind} ${each.name}` === wanted,
  );
}

/** Only `matchLabels`. */
function rulesFor(mirror: Mirror, { spec }: Snapshot, cluster: string): OverrideRule[] {
  const labels = mirror.get('MemberCluster', { name: cluster })?.metadata.labels ?? {};
  return spec.overrideSpec.policy.overrideRules.filter(({ clusterSelector }) => {
    const terms = clusterSelector?.clusterSelectorTerms;
    const fits = (wanted: object) => Object.entries(wanted).every(([key, value]) => labels[key] === value);
    return (
      terms?.length === 0 || terms?.some(({ labelSelector }) => labelSelector && fits(labelSelector.matchLabels ?? {}))
    );
  });
}

/** What a run fixes for a cluster as it initializes. */
export function pickOverrides(mirror: Mirror, placement: string, resources: object[], cluster: string): OverrideLists {
  const keyOf = ({ metadata }: Snapshot) => `${metadata.namespace ?? ''} ${metadata.name}`;
  const picked = mirror
    .all('ResourceOverrideSnapshot')
    .filter((snapshot) => {
      const { metadata, spec } = snapshot;
      const named = spec.overrideSpec.placement;
      const key =
        metadata.namespace && named?.scope === 'Namespaced' ? `${metadata.namespace}/${named.name}` : named?.name;
      if (metadata.labels?.[LATEST] !== 'true' || (key ?? placement) !== placement) return false;
      return (
        targetsOf(mirror, resources).some((each) => reaches(snapshot, each)) &&
        rulesFor(mirror, snapshot, cluster).length > 0
      );
    })
    .sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  const wide = picked.flatMap(({ metadata }) => (metadata.namespace ? [] : [metadata.name]));
  const narrow = picked.flatMap(({ metadata: { name, namespace } }) => (namespace ? [{ name, namespace }] : []));
  return {
    ...(wide.length > 0 && { clusterResourceOverrideSnapshots: wide }),
    ...(narrow.length > 0 && { resourceOverrideSnapshots: narrow }),
  };
}

type Patch = NonNullable<OverrideRule['jsonPatchOverrides']>[number];

/** Changes the manifest in place, or returns the error in the words of the hub's library. */
function patchInPlace(manifest: Json, { op, path, value }: Patch): string | undefined {
  const keys = path
    .split('/')
    .slice(1)
    .map((key) => key.replace(/~[01]/g, (escape) => (escape === '~1' ? '/' : '~')));
  const last = keys.pop() ?? '';
  const childOf = (parent: unknown, key: string): unknown =>
    Array.isArray(parent) ? parent.at(Number(key === '-' ? Infinity : key)) : isJson(parent) ? parent[key] : undefined;
  const parent = keys.reduce(childOf, manifest);
  if (typeof parent !== 'object' || parent === null)
    return `${op} operation does not apply: doc is missing path: ${op === 'replace' ? path : `"${path}"`}: missing value`;
  if (op !== 'add' && childOf(parent, last) === undefined)
    return `${op} operation does not apply: doc is missing key: ${path}: missing value`;
  const values = op === 'remove' ? [] : [structuredClone(value)];
  if (Array.isArray(parent)) {
    const index = last === '-' ? parent.length : Number(last);
    parent.splice(op === 'add' && index < 0 ? parent.length + 1 + index : index, op === 'add' ? 0 : 1, ...values);
  } else if (op === 'remove') Reflect.deleteProperty(parent, last);
  else Reflect.set(parent, last, values[0]);
  return undefined;
}

function failureOn(
  mirror: Mirror,
  snapshot: Snapshot,
  manifest: Manifest,
  cluster: string,
): string | 'dropped' | undefined {
  const labels = mirror.get('MemberCluster', { name: cluster })?.metadata.labels ?? {};
  for (const { overrideType, jsonPatchOverrides = [] } of rulesFor(mirror, snapshot, cluster)) {
    if (overrideType === 'Delete') return 'dropped';
    for (const [, key = ''] of JSON.stringify(jsonPatchOverrides).matchAll(/\$\{MEMBER-CLUSTER-LABEL-KEY-(.*?)\}/g))
      if (!(key in labels)) return `label key ${key} not found on cluster ${cluster}`;
    for (const patch of jsonPatchOverrides) {
      const error = patchInPlace(manifest, patch);
      if (error) return error;
    }
  }
  return undefined;
}

/** Why the hub cannot write a binding's Works, as it says it. */
export function overrideFailure(
  mirror: Mirror,
  { spec }: Resource<'ResourceBinding'>,
  resources: object[],
): string | undefined {
  const places = [
    ...(spec.clusterResourceOverrideSnapshots ?? []).map((name) => ({ name, namespace: undefined })),
    ...(spec.resourceOverrideSnapshots ?? []),
  ];
  const missing = places.find((place) => !mirror.get('ResourceOverrideSnapshot', place));
  if (missing) {
    const { namespace, name } = missing;
    return `${namespace ? `resourceOverrideSnapshot ${namespace}/` : 'clusterResourceOverrideSnapshot '}${name} is not found`;
  }
  const snapshots = places.flatMap((place) => mirror.get('ResourceOverrideSnapshot', place) ?? []);
  for (const manifest of snapshots.length ? targetsOf(mirror, structuredClone(resources)) : []) {
    for (const snapshot of snapshots.filter((each) => reaches(each, manifest))) {
      const error = failureOn(mirror, snapshot, manifest, spec.targetCluster);
      if (error === 'dropped') break;
      if (!error) continue;
      const { name, namespace } = manifest.metadata;
      const target = `${manifest.kind} "${name}"${namespace ? ` in namespace "${namespace}"` : ''}`;
      if (mirror.plays !== 'main') return error;
      return `${snapshot.metadata.namespace ? '' : 'Cluster'}ResourceOverrideSnapshot "${snapshot.metadata.name}" failed to apply on ${target}: ${error}`;
    }
  }
  return undefined;
}
