import { fleetKey } from './kinds';
import { recordAt, type Manifest } from './manifests';
import { isRecord } from './objects/wire';
import { maskPlacementStatus, SecretMask } from './secrets';

const without = (record: Manifest, keys: string[]) =>
  Object.fromEntries(Object.entries(record).filter(([key]) => !keys.includes(key)));

export function withoutManagedFields(raw: unknown): Manifest {
  return isRecord(raw) ? { ...raw, metadata: without(recordAt(raw, 'metadata'), ['managedFields']) } : {};
}

function resourcesOf(snapshot: Manifest): Manifest[] {
  const resources = recordAt(snapshot, 'spec').selectedResources;
  return Array.isArray(resources) ? resources.filter(isRecord) : [];
}

// The hash of a version is also a hash of its Secrets.
const REVEALING = [fleetKey('resource-hash'), 'kubectl.kubernetes.io/last-applied-configuration'];

/** A List that `view` opens. All snapshots share one mask, so that a Secret which changed still differs. */
export function downloadList(objects: unknown[]) {
  const manifests = objects.map(withoutManagedFields);
  const mask = new SecretMask(manifests.flatMap(resourcesOf));
  const items = manifests.map((object) => {
    if (!String(object.kind).endsWith('ResourceSnapshot'))
      return { ...object, status: maskPlacementStatus(object.status) };
    const metadata = recordAt(object, 'metadata');
    return {
      ...object,
      metadata: { ...metadata, annotations: without(recordAt(metadata, 'annotations'), REVEALING) },
      spec: { selectedResources: resourcesOf(object).map((resource) => mask.apply(resource)) },
    };
  });
  return { apiVersion: 'v1' as const, kind: 'List' as const, items };
}
