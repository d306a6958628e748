import { mapValues } from '@/lib/rollouts/manifests/manifests';
import { ownValue } from '@/lib/rollouts/manifests/values';
import { isRecord } from '@/lib/rollouts/objects/wire';
import { pairEntries, type Pairing } from './list-pairs';

/** One place where two manifests differ. A side is undefined where it has nothing. */
export interface Difference {
  /** For people, and the same in every cluster: list items that have names go by them, as `[web]`. */
  path: string[];
  /** The place in the later manifest, for a patch. */
  segments: string[];
  from: unknown;
  to: unknown;
  /** It is the order of a list's entries. Its path then ends in `ORDER`, which lies within no entry. */
  reordered?: true;
}

const ORDER = '[]';

// Renderings share all that no patch touched, so a long list has often been compared before.
const equals = new WeakMap<object, object>();

export function isEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (Array.isArray(a)) {
    if (equals.get(a) === b) return true;
    const same = Array.isArray(b) && a.length === b.length && a.every((item, index) => isEqual(item, b[index]));
    if (same) equals.set(a, b);
    return same;
  }
  if (!isRecord(a) || !isRecord(b)) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => isEqual(a[key], ownValue(b, key)));
}

function childrenOf(from: unknown, to: unknown): Pairing | null {
  if (Array.isArray(from) && Array.isArray(to)) return pairEntries(from, to);
  if (!isRecord(from) || !isRecord(to)) return null;
  const keys = [...new Set([...Object.keys(from), ...Object.keys(to)])].sort();
  return { pairs: keys.map((key) => [`.${key}`, key, ownValue(from, key), ownValue(to, key)]) };
}

/** In the order of the later manifest. Undoing them from last to first gives the earlier one, but for the order of lists. */
export function differences(from: unknown, to: unknown, path: string[] = [], segments: string[] = []): Difference[] {
  if (isEqual(from, to)) return [];
  const children = childrenOf(from, to);
  if (!children) return [{ path, segments, from, to }];
  const found = children.pairs.flatMap(([label, segment, was, is]) =>
    isEqual(was, is) ? [] : differences(was, is, [...path, label], [...segments, segment]),
  );
  return children.order ? [...found, { ...children.order, path: [...path, ORDER], segments, reordered: true }] : found;
}

/** The earlier value, with the entries of its lists in the order of the later one. */
export function inOrderOf(to: unknown, from: unknown): unknown {
  if (isEqual(from, to)) return from;
  if (isRecord(from) && isRecord(to)) return mapValues(from, (child, key) => inOrderOf(ownValue(to, key), child));
  return (
    childrenOf(from, to)?.pairs.flatMap(([, , was, is]) => (was === undefined ? [] : [inOrderOf(is, was)])) ?? from
  );
}

export const pathText = (path: string[]): string =>
  path
    .filter((label) => label !== ORDER)
    .join('')
    .replace(/^\./, '');

/** Whether one path is within the other. */
export const overlap = (a: string[], b: string[]): boolean =>
  a.every((label, index) => index >= b.length || label === b[index]);
