import type { Identity } from './manifests';

// Kustomize and some charts end a ConfigMap's or a Secret's name with a hash of its content.
const HASH = /[-.]([\da-f]{8,64}|(?=[a-f]*\d)(?=\d*[a-f])[\da-f]{5,7}|[2-9b-df-hj-np-tv-xz]{8,10})$/;

/** Equal for a ConfigMap or Secret and those that differ from it only by the hash in their names. */
export function lineageOf({ kind, group, namespace, name }: Identity): string {
  const isGenerated = group === '' && (kind === 'ConfigMap' || kind === 'Secret');
  return `${kind}/${group}/${namespace ?? ''}/${isGenerated ? name.replace(HASH, '-#') : name}`;
}

/** By its key, the key of each resource's predecessor under another name. Only where there can be no doubt which it is. */
export function predecessorsIn(before: Identity[], after: Identity[]): Map<string, string> {
  const [was, is] = [soleOfLineage(before), soleOfLineage(after)];
  return new Map(
    [...is].flatMap(([lineage, key]) => {
      const earlier = was.get(lineage);
      return key && earlier && earlier !== key ? [[key, earlier] as const] : [];
    }),
  );
}

function soleOfLineage(resources: Identity[]): Map<string, string | null> {
  const keys = new Map<string, string | null>();
  for (const resource of resources) {
    const lineage = lineageOf(resource);
    if (lineage.endsWith('-#')) keys.set(lineage, keys.has(lineage) ? null : resource.key);
  }
  return keys;
}
