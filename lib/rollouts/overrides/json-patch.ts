import type { Patch } from '@/lib/rollouts/objects/override';
import { isRecord } from '@/lib/rollouts/objects/wire';
import { ownValue } from '@/lib/rollouts/manifests/values';

// RFC 6902 as the hub's Go library reads it. The libraries for JavaScript refuse its negative indexes.

const decoded = (segment: string) => segment.replaceAll('~1', '/').replaceAll('~0', '~');
const encoded = (key: string) => key.replaceAll('~', '~0').replaceAll('/', '~1');

export const segmentsOf = (path: string): string[] => path.split('/').slice(1).map(decoded);

export const mapSegments = (path: string, change: (key: string) => string): string =>
  path.replace(/[^/]+/g, (segment) => encoded(change(decoded(segment))));

const MISSING = Symbol('missing');

/** `length` is one more for an add, which is how -1 comes to mean the end there too. */
function indexIn(length: number, segment: string): number | null {
  if (!/^[+-]?\d+$/.test(segment)) return null;
  const index = Number(segment) < 0 ? Number(segment) + length : Number(segment);
  return index >= 0 && index < length ? index : null;
}

function patched(target: unknown, [segment = '', ...rest]: string[], op: Patch['op'], value: unknown): unknown {
  const isLast = rest.length === 0;
  const adds = isLast && op === 'add';
  const next = (child: unknown) => (isLast ? value : patched(child, rest, op, value));
  if (Array.isArray(target)) {
    const index = adds && segment === '-' ? target.length : indexIn(target.length + Number(adds), segment);
    if (index === null) return MISSING;
    if (isLast && op === 'remove') return target.toSpliced(index, 1);
    const child = next(target[index]);
    return child === MISSING ? MISSING : target.toSpliced(index, Number(!adds), child);
  }
  if (!isRecord(target) || !(adds || Object.hasOwn(target, segment))) return MISSING;
  if (isLast && op === 'remove') return Object.fromEntries(Object.entries(target).filter(([key]) => key !== segment));
  const child = next(ownValue(target, segment));
  return child === MISSING ? MISSING : { ...target, [segment]: child };
}

/** Null if the path does not fit. The result shares all that is unchanged with the target, which stays as it was. */
export function applyPatch(
  target: Record<string, unknown>,
  op: Patch['op'],
  segments: string[],
  value: unknown,
): Record<string, unknown> | null {
  const result = segments.length ? patched(target, segments, op, value ?? null) : MISSING;
  return isRecord(result) ? result : null;
}
