import type { ScopeFilter } from '@/lib/rollouts/views/inputs';
import type { HubObject } from './objects/wire';
import { compareText, type Ref } from './ref';
import type { Paging } from './views/inputs';

// What all lists share: order, search, counting and paging.

export type Order<Item> = (a: Item, b: Item) => number;

export const byName: Order<Ref> = (a, b) =>
  compareText(a.name, b.name) || compareText(a.namespace ?? '', b.namespace ?? '');
export const oldestFirst: Order<HubObject> = (a, b) =>
  compareText(a.createdAt ?? '', b.createdAt ?? '') || byName(a, b);
export const newestFirst: Order<HubObject> = (a, b) => oldestFirst(b, a);

export const inScope = (ref: Ref, filter: ScopeFilter): boolean =>
  filter.namespace === undefined || ref.namespace === filter.namespace;

export const termsOf = (query: string | undefined): string[] => query?.toLowerCase().split(/\s+/).filter(Boolean) ?? [];

/** Every word must occur in one of the texts. They are only put together when there is a search. */
export function searcher(query: string | undefined): (texts: () => (string | null | undefined)[]) => boolean {
  const terms = termsOf(query);
  if (!terms.length) return () => true;
  return (texts) => {
    const text = texts().join(' ').toLowerCase();
    return terms.every((term) => text.includes(term));
  };
}

export const pageOf = <Item>(items: Item[], { limit, offset }: Paging): Item[] => items.slice(offset, offset + limit);

export const unpaged = ({ limit, offset, ...filter }: Paging): object => filter;

/** Orders by rank in one pass, and keeps the given order within a rank. */
export class Ranking<Item> {
  private readonly ranks: Item[][] = [];

  add(rank: number, item: Item): void {
    (this.ranks[rank] ??= []).push(item);
  }

  items(): Item[] {
    return ([] as Item[]).concat(...this.ranks.filter(Boolean));
  }
}

export function tally(counts: Record<string, number>, key: string): void {
  counts[key] = (counts[key] ?? 0) + 1;
}

/** In the order in which each key first occurs. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, [Item, ...Item[]]> {
  const groups = new Map<Key, [Item, ...Item[]]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

export const chunked = <Item>(items: Item[], size: number): Item[][] =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, index) => items.slice(index * size, (index + 1) * size));
