import { isRefusal } from '@/lib/auth/refusal';
import type { Call } from '@/lib/kube/client';
import { isKubeError } from '@/lib/kube/errors';
import { listPage, listPages, METADATA_ONLY } from '@/lib/kube/list';
import { known, unknown, type Fact } from '@/lib/rollouts/findings/facts';
import { KINDS, type Kind, type WatchedKind } from '@/lib/rollouts/kinds';
import { readRun, type Run } from '@/lib/rollouts/objects/run';
import type { HubObject } from '@/lib/rollouts/objects/wire';
import type { Ref } from '@/lib/rollouts/ref';
import type { Collection } from './collection';
import type { Need } from './needs';
import { inSlices, mapSliced } from './slices';
import type { Viewpoint } from './viewpoint';

// None of these checks a right by itself, except `factOf`: callers do, with `require`.

/** The object as the hub has it this moment, or null if there is none. */
export async function fetchObject(viewpoint: Viewpoint, kind: Kind, ref: Ref): Promise<unknown> {
  // An unreadable object refers to the empty name, for which the hub would send the whole list.
  if (!ref.name) return null;
  try {
    return await viewpoint.client.json(viewpoint.callFor(kind, ref.namespace, ref.name));
  } catch (error) {
    if (isKubeError(error, 404)) return null;
    throw error;
  }
}

export async function fetchRun(viewpoint: Viewpoint, ref: Ref): Promise<Run | null> {
  const raw = await fetchObject(viewpoint, 'runs', ref);
  return raw === null ? null : readRun(raw);
}

export interface Selection {
  labels?: string;
  metadataOnly?: boolean;
}

/**
 * One page should hold it all. The hub answers the first from its cache, but may answer the next from etcd, where a
 * selector has it decode every object of the kind.
 */
export const narrowed = (call: Call, { labels, metadataOnly }: Selection): Call => ({
  ...call,
  query: { labelSelector: labels, limit: '10000' },
  accept: metadataOnly ? METADATA_ONLY : undefined,
  timeoutMs: 8000,
});

export async function fetchList<Item>(
  viewpoint: Viewpoint,
  call: Call,
  selection: Selection,
  read: (raw: unknown) => Item,
): Promise<Item[]> {
  const raws: unknown[] = [];
  await listPages(viewpoint.client, narrowed(call, selection), (raw) => raws.push(raw));
  return inSlices(mapSliced(raws, read));
}

/** Null if it is more than one page, for a caller that can ask for less. */
export async function fetchShortList<Item>(
  viewpoint: Viewpoint,
  call: Call,
  selection: Selection,
  read: (raw: unknown) => Item,
): Promise<Item[] | null> {
  const { items, next } = await listPage(viewpoint.client, narrowed(call, selection));
  return next ? null : inSlices(mapSliced(items, read));
}

/**
 * One read serves everyone who asks within a few seconds of its start; under impersonation, only the same viewer. A
 * slower one is shared until it ends, or each new asker would slow the hub further.
 */
export function shared<Value>(viewpoint: Viewpoint, key: string, read: () => Promise<Value>): Promise<Value> {
  const { recentReads } = viewpoint.index;
  const fullKey = `${viewpoint.readKey} ${key}`;
  const recent = recentReads.get(fullKey);
  if (recent) return recent as Promise<Value>;
  const pending = read();
  const until = performance.now() + recentReads.ttl;
  recentReads.set(fullKey, pending, { ttl: 0 });
  function keepFor(ttl: number) {
    if (recentReads.peek(fullKey) !== pending) return;
    if (ttl > 0) recentReads.set(fullKey, pending, { ttl });
    else recentReads.delete(fullKey);
  }
  pending.then(
    () => keepFor(Math.ceil(until - performance.now())),
    () => keepFor(0),
  );
  return pending;
}

/** From the index, or else from the hub: another replica may have made the object a moment ago. */
export async function findObject<Item extends HubObject>(
  viewpoint: Viewpoint,
  collection: Collection<Item>,
  ref: Ref,
): Promise<Item | null> {
  const indexed = collection.get(ref);
  if (indexed) return indexed;
  const raw = await fetchObject(viewpoint, collection.kind, ref);
  return raw === null ? null : collection.reader.read(raw);
}

/** A missing right or kind makes a fact unknown. An unreachable hub is an error, so that a page keeps what it has. */
export async function factOf<Value>(
  viewpoint: Viewpoint,
  need: Need,
  read: () => Promise<Value> | Value,
): Promise<Fact<Value>> {
  if (!viewpoint.resource(need.kind, need.namespace)) return unknown(viewpoint.absence(need.kind, need.namespace));
  const denial = await viewpoint.denial(need);
  if (denial) return unknown(denial);
  try {
    const value = await read();
    const problem = [value]
      .flat()
      .map((item) => (item as Partial<HubObject> | null)?.problem)
      .find(Boolean);
    return problem ? unknown(`One of the ${KINDS[need.kind].noun} cannot be read: ${problem}.`) : known(value);
  } catch (error) {
    if (isKubeError(error, 403)) return unknown(`The dashboard itself may not read ${KINDS[need.kind].noun}.`);
    if (isRefusal(error, 404)) return unknown(error.message);
    throw error;
  }
}

/** The same for a watched kind, which is unknown unless the index has all of it in that scope. */
export async function indexFact<Value>(
  viewpoint: Viewpoint,
  need: Need & { kind: WatchedKind },
  read: () => Value,
): Promise<Fact<Value>> {
  const fact = await factOf(viewpoint, need, () => null);
  if (!fact.known) return fact;
  const collection = viewpoint.index[need.kind];
  if (collection.covers(need.namespace)) return known(read());
  return unknown(
    collection.feedFor(need.namespace)?.failure?.reason ??
      `The dashboard itself may not watch ${KINDS[need.kind].noun}.`,
  );
}
