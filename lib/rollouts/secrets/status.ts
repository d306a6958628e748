import { mapValues, type Manifest } from '@/lib/rollouts/manifests/manifests';
import { isRecord } from '@/lib/rollouts/objects/wire';
import { harmlessMessage } from './hub-messages';

const HIDDEN = '(hidden)';

const mayHoldSecret = (resource: Manifest) => /^Secret$|Envelope$/.test(String(resource.kind));

function maskPaths(resource: Manifest, field: string): Manifest {
  const paths = resource[field];
  if (!Array.isArray(paths)) return resource;
  const masked = paths.filter(isRecord).map((entry) => {
    // The values of other Secrets are not at hand here, so no annotation can be shown to be harmless.
    const inAnnotation = /\/(annotations|stringData)(\/|$)/.test(String(entry.path));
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

function maskCondition(condition: unknown): unknown {
  const quotes =
    isRecord(condition) &&
    (condition.status === 'False' || condition.status === false) &&
    /Overridden|WorkSync/.test(String(condition.type));
  return quotes ? { ...condition, message: harmlessMessage(String(condition.message)) } : condition;
}

/** True of nearly every binding, of which there can be a thousand to a placement. */
const isPlainlyWell = (status: Manifest) =>
  Object.keys(status).length === 1 &&
  Array.isArray(status.conditions) &&
  status.conditions.every((condition) => isRecord(condition) && condition.status === 'True');

/** For the status of a placement, of one of its clusters, or of a binding. */
export function maskPlacementStatus(status: unknown): unknown {
  if (!isRecord(status) || isPlainlyWell(status)) return status;
  return mapValues(status, (value, key) => {
    const each = (mask: (entry: unknown) => unknown) => (Array.isArray(value) ? value.map(mask) : value);
    if (key === 'placementStatuses') return each(maskPlacementStatus);
    if (key === 'conditions') return each(maskCondition);
    return key.endsWith('Placements') ? each(maskResource) : value;
  });
}

/** Changes the texts of such a status that can quote any resource: drifted values with their paths, and the errors of an apply. */
export function mapQuotes(status: unknown, change: (text: string) => string, isOfResource = false): unknown {
  if (Array.isArray(status)) return status.map((item) => mapQuotes(item, change, isOfResource));
  if (!isRecord(status)) return status;
  return mapValues(status, (value, key) => {
    if (isOfResource && typeof value === 'string') return /^(valueIn|message$|path$)/.test(key) ? change(value) : value;
    const holdsResources = key.endsWith('Placements');
    return isOfResource || holdsResources || key === 'placementStatuses'
      ? mapQuotes(value, change, isOfResource || holdsResources)
      : value;
  });
}
