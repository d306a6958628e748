import { identify, isEnvelope, recordAt, unwrap, wrappedManifest, type Manifest } from './manifests';
import { isRecord } from './objects/wire';

const HIDDEN = '(hidden)';
const SHORTEST_TRACEABLE = 4;

// kubectl's annotation repeats a whole object, and charts put a Secret's digest on the pods that use it.
const REVEALING_KEY = /last-applied|checksum|hash(?!icorp)|digest|sha\d|md5|secret/i;

const mapValues = (record: Manifest, change: (value: unknown, key: string) => unknown): Manifest =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));

function spellings(value: string, encoded: boolean): string[] {
  try {
    const other = encoded
      ? new TextDecoder().decode(Uint8Array.from(atob(value), (character) => character.charCodeAt(0)))
      : btoa(Array.from(new TextEncoder().encode(value), (byte) => String.fromCharCode(byte)).join(''));
    return [value, other].flatMap((text) => [text.trim(), JSON.stringify(text.trim()).slice(1, -1)]);
  } catch {
    return [value];
  }
}

/** Lists and custom resources can hold Secrets at any depth. */
function secretsIn(value: unknown): Manifest[] {
  if (isRecord(value) && value.kind === 'Secret') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(secretsIn) : [];
}

function secretValues(manifests: Manifest[]): string[] {
  const secrets = unwrap(manifests).flatMap(({ manifest }) => secretsIn(manifest));
  const values = secrets.flatMap((manifest) => [
    ...Object.values(recordAt(manifest, 'data')).flatMap((value) => spellings(String(value), true)),
    ...Object.values(recordAt(manifest, 'stringData')).flatMap((value) => spellings(String(value), false)),
  ]);
  return [...new Set(values)].filter((value) => value.length >= SHORTEST_TRACEABLE);
}

/**
 * Hides Secret values in several versions at once. Each distinct value in one place gets the next number, so that a
 * change still shows as a change, while the number says nothing of the value.
 */
export class SecretMask {
  private readonly seen = new Map<string, string[]>();
  private readonly values: string[];

  /** Takes every manifest that will be masked, to find their values in other objects' annotations too. */
  constructor(manifests: Manifest[]) {
    this.values = secretValues(manifests);
  }

  apply(manifest: Manifest): Manifest {
    const { key } = identify(manifest);
    if (manifest.kind === 'Secret') return this.secret(manifest, key);
    if (!isEnvelope(manifest)) return this.within(manifest, key);
    const data = mapValues(recordAt(manifest, 'data'), (entry, name) => {
      const inner = wrappedManifest(entry);
      if (!inner) return this.hide(entry, `${key}/data/${name}`);
      return typeof entry === 'string' ? JSON.stringify(this.apply(inner)) : this.apply(inner);
    });
    return { ...this.within({ ...manifest, data: null }, key), data };
  }

  private hide(value: unknown, place: string): string {
    const values = this.seen.get(place) ?? [];
    const text = JSON.stringify(value);
    if (!values.includes(text)) this.seen.set(place, [...values, text]);
    return `(hidden value ${values.includes(text) ? values.indexOf(text) + 1 : values.length + 1})`;
  }

  private hideAll(value: unknown, place: string): unknown {
    return isRecord(value)
      ? mapValues(value, (child, key) => this.hide(child, `${place}/${key}`))
      : this.hide(value, place);
  }

  private secret(manifest: Manifest, place: string): Manifest {
    return mapValues(manifest, (value, field) => {
      if (['apiVersion', 'kind', 'type', 'immutable'].includes(field)) return value;
      if (field !== 'metadata' || !isRecord(value)) return this.hideAll(value, `${place}/${field}`);
      return mapValues(value, (child, key) => {
        if (key === 'annotations') return this.hideAll(child, `${place}/annotations`);
        return key === 'labels' ? this.annotations(child, `${place}/labels`) : child;
      });
    });
  }

  private annotations(value: unknown, place: string): unknown {
    if (!isRecord(value)) return value;
    return mapValues(value, (text, key) => {
      const reveals = REVEALING_KEY.test(key) || this.values.some((secret) => String(text).includes(secret));
      return reveals && !key.endsWith('/envelope-configmap') ? this.hide(text, `${place}/${key}`) : text;
    });
  }

  private within(record: Manifest, place: string): Manifest {
    const visit = (value: unknown, path: string): unknown => {
      if (Array.isArray(value)) return value.map((item, index) => visit(item, `${path}/${index}`));
      if (!isRecord(value)) return value;
      const holdsValues = value.kind === 'Secret' && ('data' in value || 'stringData' in value);
      return holdsValues ? this.secret(value, path) : this.within(value, path);
    };
    return mapValues(record, (value, key) =>
      key === 'annotations' ? this.annotations(value, `${place}/${key}`) : visit(value, `${place}/${key}`),
    );
  }
}

const mayHoldSecret = (resource: Manifest) => /^Secret$|Envelope$/.test(String(resource.kind));

function maskPaths(resource: Manifest, field: string): Manifest {
  const paths = resource[field];
  if (!Array.isArray(paths)) return resource;
  const masked = paths.filter(isRecord).map((entry) => {
    // The values of other Secrets are not at hand here, so no annotation can be shown to be harmless.
    const inAnnotation = /\/annotations(\/|$)/.test(String(entry.path));
    const reveals = (value: unknown) =>
      mayHoldSecret(resource) || inAnnotation || String(value).includes('annotations');
    return mapValues(entry, (value, key) => (key.startsWith('valueIn') && reveals(value) ? HIDDEN : value));
  });
  return { ...resource, [field]: masked };
}

function maskResource(resource: unknown): unknown {
  if (!isRecord(resource)) return resource;
  const masked = maskPaths(maskPaths(resource, 'observedDrifts'), 'observedDiffs');
  if (!mayHoldSecret(resource) || !isRecord(resource.condition)) return masked;
  // An API server's refusal can quote the value that it refused.
  const message = `${String(resource.condition.reason)} (the message is hidden, since it may quote the Secret)`;
  return { ...masked, condition: { ...resource.condition, message } };
}

/** A failed override is reported with the patch that failed, values included. */
function maskCondition(condition: unknown): unknown {
  const quotes =
    isRecord(condition) && condition.status === 'False' && /Overridden|WorkSync/.test(String(condition.type));
  return quotes ? { ...condition, message: HIDDEN } : condition;
}

/** For the status of a placement, of one of its clusters, or of a binding. */
export function maskPlacementStatus(status: unknown): unknown {
  if (!isRecord(status)) return status;
  return mapValues(status, (value, key) => {
    const each = (mask: (entry: unknown) => unknown) => (Array.isArray(value) ? value.map(mask) : value);
    if (key === 'placementStatuses') return each(maskPlacementStatus);
    if (key === 'conditions') return each(maskCondition);
    return key.endsWith('Placements') ? each(maskResource) : value;
  });
}
