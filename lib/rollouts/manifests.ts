import { load } from 'js-yaml';
import { fleetKey } from './kinds';
import { isRecord } from './objects/wire';

export type Manifest = Record<string, unknown>;

export const recordAt = (value: unknown, key: string): Manifest =>
  isRecord(value) && isRecord(value[key]) ? value[key] : {};

const textAt = (value: Manifest, key: string) => (typeof value[key] === 'string' ? value[key] : '');

export function identify(manifest: Manifest) {
  const metadata = recordAt(manifest, 'metadata');
  const apiVersion = textAt(manifest, 'apiVersion');
  const kind = textAt(manifest, 'kind');
  const [namespace, name] = [textAt(metadata, 'namespace') || null, textAt(metadata, 'name')];
  const group = apiVersion.includes('/') ? apiVersion.split('/')[0] : '';
  return { kind, namespace, name, key: `${kind}/${group}/${namespace ?? ''}/${name}` };
}

/** Early releases wrapped manifests in an annotated ConfigMap, as text. */
export function isEnvelope(manifest: Manifest): boolean {
  if (manifest.kind === 'ResourceEnvelope' || manifest.kind === 'ClusterResourceEnvelope') return true;
  const annotations = recordAt(recordAt(manifest, 'metadata'), 'annotations');
  return manifest.kind === 'ConfigMap' && annotations[fleetKey('envelope-configmap')] === 'true';
}

export function wrappedManifest(entry: unknown): Manifest | null {
  try {
    const manifest = typeof entry === 'string' ? load(entry, { maxAliases: 0 }) : entry;
    return isRecord(manifest) ? manifest : null;
  } catch {
    return null;
  }
}

export interface Unwrapped {
  manifest: Manifest;
  envelope: string | null;
}

/** What really reaches a cluster: an envelope's content, not the envelope. */
export function unwrap(manifests: Manifest[], envelope: string | null = null): Unwrapped[] {
  return manifests.flatMap((manifest) => {
    if (!isEnvelope(manifest)) return [{ manifest, envelope }];
    const entries = Object.values(recordAt(manifest, 'data')).map(wrappedManifest);
    const inner = unwrap(
      entries.filter((entry) => entry !== null),
      envelope ?? identify(manifest).name,
    );
    return entries.includes(null) ? [{ manifest, envelope }, ...inner] : inner;
  });
}

/** Container name to image, wherever a kind keeps its pod template. */
export function imagesOf(value: unknown, found = new Map<string, string>()): Map<string, string> {
  if (typeof value !== 'object' || value === null) return found;
  for (const [key, child] of Object.entries(value) as [string, unknown][]) {
    if ((key === 'containers' || key === 'initContainers') && Array.isArray(child)) {
      for (const container of child.filter(isRecord)) {
        if (typeof container.image === 'string') found.set(textAt(container, 'name'), container.image);
      }
    } else {
      imagesOf(child, found);
    }
  }
  return found;
}
