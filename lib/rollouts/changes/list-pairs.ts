import { groupBy } from '@/lib/rollouts/lists';
import { canonicalText, ownValue } from '@/lib/rollouts/manifests/values';
import { isRecord } from '@/lib/rollouts/objects/wire';
import { hasOpenVariable } from '@/lib/rollouts/overrides/variables';

// Which entry of a list became which.

type Pair = [label: string, segment: string, from: unknown, to: unknown];

export interface Pairing {
  pairs: Pair[];
  /** Set if the entries that stay have changed their order: those entries, by name if they have one. */
  order?: { from: unknown[]; to: unknown[] };
}

// Entries with no name are compared each with each.
const MOST_COMPARED = 30;

function namesOf(items: unknown[]): string[] | null {
  const names = items.flatMap((item) =>
    isRecord(item) && typeof item.name === 'string' && !hasOpenVariable(item.name) ? [item.name] : [],
  );
  return new Set(names).size === items.length ? names : null;
}

/** Null if the names that both lists have are not in one order. */
function inStep(from: unknown[], to: unknown[], was: string[], is: string[]): Pair[] | null {
  const [before, after] = [new Set(was), new Set(is)];
  const pairs: Pair[] = [];
  for (let [old, at] = [0, 0]; old < was.length || at < is.length;) {
    const [oldName, name] = [was[old], is[at]];
    if (oldName !== undefined && !after.has(oldName)) pairs.push([`[${oldName}]`, String(at), from[old++], undefined]);
    else if (name !== undefined && !before.has(name)) pairs.push([`[${name}]`, String(at), undefined, to[at++]]);
    else if (name === oldName) pairs.push([`[${name}]`, String(at), from[old++], to[at++]]);
    else return null;
  }
  return pairs;
}

/** `origins` has the earlier position of each later entry. Removed ones come last, where they shift no other. */
function reordered(
  from: unknown[],
  to: unknown[],
  origins: (number | undefined)[],
  was?: string[],
  is?: string[],
): Pair[] {
  const kept = new Set(origins);
  return [
    ...to.map((item, at): Pair => [`[${is?.[at] ?? at}]`, String(at), from[origins[at] ?? -1], item]),
    ...from.flatMap((item, old): Pair[] =>
      kept.has(old) ? [] : [[`[${was?.[old] ?? old}]`, String(to.length), item, undefined]],
    ),
  ];
}

function byName(from: unknown[], to: unknown[], was: string[], is: string[]): Pairing {
  const pairs = inStep(from, to, was, is);
  if (pairs) return { pairs };
  const [positions, after] = [new Map(was.map((name, old) => [name, old])), new Set(is)];
  const origins = is.map((name) => positions.get(name));
  const order = { from: was.filter((name) => after.has(name)), to: is.filter((name) => positions.has(name)) };
  return { pairs: reordered(from, to, origins, was, is), order };
}

const likeness = (a: unknown, b: unknown) =>
  isRecord(a) && isRecord(b)
    ? Object.keys(a).filter((key) => canonicalText(a[key]) === canonicalText(ownValue(b, key))).length
    : 0;

/** Gives each entry that is left the most similar of the earlier ones that are. */
function pairRest(from: unknown[], to: unknown[], origins: (number | undefined)[]): void {
  const taken = new Set(origins);
  const left = [...from.keys()].filter((old) => !taken.has(old));
  const open = [...to.keys()].filter((at) => origins[at] === undefined);
  if (left.length > MOST_COMPARED || open.length > MOST_COMPARED) return;
  const options = open.flatMap((at) => left.map((old) => ({ at, old, score: likeness(from[old], to[at]) })));
  for (const { at, old, score } of options.sort((a, b) => b.score - a.score)) {
    if (origins[at] !== undefined || taken.has(old) || (score === 0 && options.length > 1)) continue;
    origins[at] = old;
    taken.add(old);
  }
}

/** Null unless the order has changed. Only entries that occur once in each list can show that. */
function byContent(from: unknown[], to: unknown[]): Pairing | null {
  const [was, is] = [from.map(canonicalText), to.map(canonicalText)];
  const [before, after] = [was, is].map((texts) => groupBy(texts.keys(), (at) => texts[at]));
  const isSole = (text: string | undefined) => before?.get(text)?.length === 1 && after?.get(text)?.length === 1;
  if (String(was.filter(isSole)) === String(is.filter(isSole))) return null;
  const order = { from: from.filter((_, old) => isSole(was[old])), to: to.filter((_, at) => isSole(is[at])) };
  const origins = is.map((text) => before?.get(text)?.pop());
  pairRest(from, to, origins);
  return { pairs: reordered(from, to, origins), order };
}

/** Null if the entries cannot be paired. */
export function pairEntries(from: unknown[], to: unknown[]): Pairing | null {
  const [was, is] = [namesOf(from), namesOf(to)];
  if (was && is) return byName(from, to, was, is);
  const byPosition = () => ({ pairs: to.map((item, at): Pair => [`[${at}]`, String(at), from[at], item]) });
  return byContent(from, to) ?? (from.length === to.length ? byPosition() : null);
}
