import { KINDS, type WatchedKind } from '@/lib/rollouts/kinds';
import { groupBy, newestFirst, type Order } from '@/lib/rollouts/lists';
import type { HubObject } from '@/lib/rollouts/objects/wire';
import { keyOf, type Ref, type Scope } from '@/lib/rollouts/ref';
import { Feed, type Store } from './feed';

export interface CollectionOwner {
  /** `moved` is false for an update that leaves the object where it is in every list. */
  changed(kind: WatchedKind, ref: Ref, moved: boolean): void;
  stateChanged(feed: Feed): void;
}

interface Reader<Item> {
  read: (raw: unknown) => Item;
  /** All that decides an object's place in a list. Without it, every update may move it. */
  standingOf?: (item: Item) => string;
}

/** Both twins of a kind, as views: the raw objects are let go as soon as they are read. */
export class Collection<Item extends HubObject> {
  readonly feeds: Feed[];
  /** An update swaps a slot's content, so the orders and groups last until an object comes or goes. */
  private readonly slots = new Map<string, { item: Item }>();
  private readonly orders = new Map<string, { item: Item }[]>();
  private readonly groupings = new Map<string, Map<string, { item: Item }[]>>();
  private namespaceList: string[] | null = null;
  private summary: unknown;

  constructor(
    readonly kind: WatchedKind,
    readonly reader: Reader<Item>,
    private readonly owner: CollectionOwner,
  ) {
    this.feeds = KINDS[kind].twins.map((twin) => new Feed(twin, this.store(twin.namespaced), owner.stateChanged));
  }

  get(ref: Ref): Item | undefined {
    return this.slots.get(keyOf(ref))?.item;
  }

  /** `order` may only look at what never changes in an object; `name` identifies it across bundles. */
  sorted(name: string, order: Order<Item>): Item[] {
    return this.sortedSlots(name, order).map((slot) => slot.item);
  }

  all(): Item[] {
    return this.sorted('newest', newestFirst);
  }

  /** The objects whose group is `key`, newest first. `name` and `groupOf` are as for an order. */
  inGroup(name: string, groupOf: (item: Item) => string, key: string): Item[] {
    let groups = this.groupings.get(name);
    if (!groups) {
      groups = groupBy(this.sortedSlots('newest', newestFirst), ({ item }) => groupOf(item));
      this.groupings.set(name, groups);
    }
    return (groups.get(key) ?? []).map((slot) => slot.item);
  }

  /** What is made of all its objects, until one changes. A collection has only one such. */
  summarized<Summary>(summarize: (items: Item[]) => Summary): Summary {
    return (this.summary ??= summarize(this.all())) as Summary;
  }

  namespaces(): string[] {
    return (this.namespaceList ??= [...new Set(this.all().flatMap(({ namespace }) => namespace ?? []))].sort());
  }

  feedFor(namespace: Scope): Feed | undefined {
    return this.feeds.find(({ twin }) => twin.namespaced === (namespace !== null));
  }

  /** Whether an object that is not here can be taken not to exist. */
  covers(namespace: Scope): boolean {
    const feed = this.feedFor(namespace);
    return feed?.state === 'following' && (feed.onlyNamespace ?? namespace) === namespace;
  }

  private sortedSlots(name: string, order: Order<Item>) {
    let slots = this.orders.get(name);
    if (!slots) this.orders.set(name, (slots = [...this.slots.values()].sort((a, b) => order(a.item, b.item))));
    return slots;
  }

  private put(ref: Ref, raw: unknown): void {
    const { read, standingOf } = this.reader;
    const item = read(raw);
    const slot = this.slots.get(keyOf(ref));
    const before = slot?.item.uid === item.uid && slot.item.problem === item.problem ? slot.item : null;
    this.summary = undefined;
    if (!before) this.forgetOrders();
    if (slot) slot.item = item;
    else this.slots.set(keyOf(ref), { item });
    this.owner.changed(this.kind, ref, !before || !standingOf || standingOf(before) !== standingOf(item));
  }

  private store(namespaced: boolean): Store {
    const remove = (ref: Ref) => {
      if (!this.slots.delete(keyOf(ref))) return;
      this.forgetOrders();
      this.owner.changed(this.kind, { namespace: ref.namespace, name: ref.name }, true);
    };
    return {
      remove,
      put: (ref, raw) => this.put(ref, raw),
      retain: (isListed) => {
        for (const { item } of [...this.slots.values()])
          if (namespaced === (item.namespace !== null) && !isListed(item)) remove(item);
      },
    };
  }

  private forgetOrders(): void {
    this.orders.clear();
    this.groupings.clear();
    this.namespaceList = null;
    this.summary = undefined;
  }
}
