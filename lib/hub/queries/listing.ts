import { describeRight } from '@/lib/auth/access';
import { Refusal } from '@/lib/auth/refusal';
import type { ViewerHub, Visibility } from '@/lib/hub/viewer-hub';
import { KINDS, type Kind, type WatchedKind } from '@/lib/rollouts/kinds';
import { scopeOf, type Ref } from '@/lib/rollouts/ref';

export interface ListFilter {
  q?: string;
  /** A namespace, or `_` for cluster-scoped objects. */
  namespace?: string;
  limit: number;
  offset: number;
}

export function forbiddenList(kind: Kind): Refusal {
  const rights = KINDS[kind].twins.map(({ group, plural }) => describeRight({ verb: 'list', group, resource: plural }));
  return new Refusal(403, 'forbidden', `You may not list any ${KINDS[kind].noun}. That needs ${rights.join(' or ')}.`);
}

/** A namespace that was asked for counts even if it is empty, and so does the kubeconfig's own. */
export function candidateNamespaces(
  hub: ViewerHub,
  holding: string[],
  filter: Pick<ListFilter, 'namespace'>,
): string[] {
  const { settings, client } = hub.index.options;
  const extra = [
    filter.namespace === '_' ? undefined : filter.namespace,
    settings.auth === 'local' ? client.credentials.namespace : undefined,
  ];
  return [...new Set([...holding, ...extra.flatMap((namespace) => namespace ?? [])])];
}

function gapsOf(hub: ViewerHub, kind: WatchedKind, visible: Visibility): string[] {
  const { noun } = KINDS[kind];
  const { feeds } = hub.index[kind];
  if (feeds.every(({ state }) => state === 'absent')) return [hub.absence(kind)];
  return feeds.flatMap(({ twin, state, onlyNamespace, failure }) => {
    const scope = feeds.length === 1 ? noun : `${twin.namespaced ? 'namespaced' : 'cluster-scoped'} ${noun}`;
    if (state === 'absent') return [hub.absence(kind, twin.namespaced ? '' : null)];
    if (state === 'forbidden')
      return [`No ${scope} are shown: the dashboard's credentials may not list and watch \`${twin.plural}\`.`];
    if (state === 'loading') return [`No ${scope} are shown yet. ${failure?.reason ?? 'They are being loaded.'}`];
    if (onlyNamespace) return [`The dashboard's credentials may list ${scope} only in namespace ${onlyNamespace}.`];
    if (visible.has(twin.namespaced ? '' : null)) return [];
    return [
      twin.namespaced ? `Only namespaces in which you may list ${noun} are shown.` : `You may not list ${scope}.`,
    ];
  });
}

/** Where the viewer may list a watched kind, and what the list must say that it leaves out. */
export async function openList(hub: ViewerHub, kind: WatchedKind, filter: Pick<ListFilter, 'namespace'>) {
  hub.requireLoaded();
  const collection = hub.index[kind];
  const namespaced = collection.feedFor('') !== undefined;
  const visible = await hub.visibility(kind, () =>
    namespaced ? candidateNamespaces(hub, collection.namespaces(), filter) : [],
  );
  const notices = gapsOf(hub, kind, visible);
  if (collection.feeds.some(({ state }) => state !== 'absent')) {
    if (!visible.anywhere) throw forbiddenList(kind);
    if (!collection.feeds.some(({ state }) => state === 'following'))
      throw new Refusal(503, 'not-followed', notices.join(' '));
  }
  return { visible, notices };
}

export const inScope = (ref: Ref, filter: Pick<ListFilter, 'namespace'>): boolean =>
  filter.namespace === undefined || scopeOf(ref.namespace) === filter.namespace;

/** Every word must occur in one of the texts. They are only put together when there is a search. */
export function searcher(query: string | undefined): (texts: () => (string | null | undefined)[]) => boolean {
  const terms = query?.toLowerCase().split(/\s+/).filter(Boolean) ?? [];
  if (!terms.length) return () => true;
  return (texts) => {
    const text = texts().join(' ').toLowerCase();
    return terms.every((term) => text.includes(term));
  };
}

export const pageOf = <Item>(items: Item[], { limit, offset }: ListFilter): Item[] =>
  items.slice(offset, offset + limit);

export const unpaged = ({ limit, offset, ...filter }: ListFilter): object => filter;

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
