import { byName } from '@/lib/rollouts/lists';
import { keyOf, scopeText, type Ref } from '@/lib/rollouts/ref';
import { agree, listNames } from '@/lib/rollouts/words/wording';

/** A policy or a freeze. Null stands for all placements. */
export interface Placed extends Ref {
  placements: string[] | null;
}

/** The entries of `spec.placements` that would mean this placement. */
const patternsFor = ({ namespace, name }: Ref): string[] => [
  name,
  `${scopeText(namespace)}/${name}`,
  `${scopeText(namespace)}/*`,
];

export const appliesTo = ({ placements }: Pick<Placed, 'placements'>, placement: Ref): boolean =>
  !placements || patternsFor(placement).some((pattern) => placements.includes(pattern));

/** Names the entries of `spec.placements` that mean none of these placements. */
export function idleNotices({ placements }: Pick<Placed, 'placements'>, all: Ref[]): string[] {
  const meant = new Set(all.flatMap(patternsFor));
  const idle = placements?.filter((pattern) => !meant.has(pattern)).map((pattern) => `\`${pattern}\``) ?? [];
  return idle.length ? [`${listNames(idle, 10)} ${agree(idle, 'means', 'mean')} no placement on this hub.`] : [];
}

const MOST_KEPT = 5000;

/** All of a kind, such that a long list finds those of each row's placement without a search. */
export class ByPlacement<Item extends Placed> {
  readonly all: Item[];
  readonly everywhere: Item[];
  private readonly byPattern = new Map<string, Item[]>();
  private readonly found = new Map<string, Item[]>();

  constructor(items: Item[]) {
    this.all = items.toSorted(byName);
    this.everywhere = this.all.filter(({ placements }) => !placements);
    for (const item of this.all)
      for (const pattern of item.placements ?? [])
        if (!this.byPattern.get(pattern)?.push(item)) this.byPattern.set(pattern, [item]);
  }

  of(placement: Ref): Item[] {
    if (!this.byPattern.size) return this.everywhere;
    const key = keyOf(placement);
    let found = this.found.get(key);
    if (!found) {
      const named = patternsFor(placement).flatMap((pattern) => this.byPattern.get(pattern) ?? []);
      found = [...new Set([...this.everywhere, ...named])].sort(byName);
      // A preview can name any placement.
      if (this.found.size < MOST_KEPT) this.found.set(key, found);
    }
    return found;
  }
}
