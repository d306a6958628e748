import { groupBy } from '@/lib/rollouts/lists';
import type { Cluster } from '@/lib/rollouts/overrides/apply-rules';
import { hasOpenVariable, sharedFilling } from '@/lib/rollouts/overrides/variables';
import { fullName } from '@/lib/rollouts/ref';
import type { Changes, SpecialChange } from '@/lib/rollouts/views/changes';
import { clusterChangesOf, isReal, type ClusterChange, type PartChange } from './cluster-changes';
import { changesOf, fieldChange } from './compare';
import type { Effect } from './effects';
import type { Forecast } from './forecast';
import type { Move } from './moves';
import type { Sliced } from './sliced';
import { whereOf } from './where';

const MOST_SECTIONS = 60;
const MOST_LINES = 30;
const MOST_RESOURCES = 10;

export type Overview = Pick<
  Changes,
  'cluster' | 'from' | 'items' | 'unavailable' | 'groups' | 'common' | 'special' | 'omittedSpecial'
>;

const namesOf = (clusters: Cluster[]) => clusters.map(({ name }) => name);

function* groupsOf(changes: ClusterChange[], all: Cluster[]): Sliced<Changes['groups']> {
  const groups: Changes['groups'] = [];
  const diffOf = ({ from, problem, removal, parts }: ClusterChange) =>
    `${from} ${problem} ${removal} ${parts.map(({ diffId }) => diffId).join()}`;
  for (const alike of groupBy(changes, diffOf).values()) {
    const [{ from, problem, fails, removal, total }] = alike;
    const clusters = alike.map(({ cluster }) => cluster);
    groups.push({ clusters: namesOf(clusters), where: whereOf(clusters, all), from, total, problem, fails, removal });
    yield;
  }
  return groups;
}

/** Each effect with the clusters that get it, in the run's order. Effects on the same clusters share the list. */
function* reachOf(parts: PartChange[], all: Cluster[]): Sliced<Map<Effect, Cluster[]>> {
  const within = new Map<Effect, number[]>();
  parts.forEach(({ effects }, index) => {
    for (const effect of effects) if (!within.get(effect)?.push(index)) within.set(effect, [index]);
  });
  const lists = new Map<string, Cluster[]>();
  const reach = new Map<Effect, Cluster[]>();
  for (const alike of groupBy(within, ([, indexes]) => indexes.join()).values()) {
    const chosen = new Set(alike[0][1].flatMap((index) => parts[index]?.clusters ?? []));
    const clusters = all.filter((cluster) => chosen.has(cluster));
    const key = namesOf(clusters).join();
    if (!lists.has(key)) lists.set(key, clusters);
    for (const [effect] of alike) reach.set(effect, lists.get(key) ?? clusters);
    yield;
  }
  return reach;
}

const lineOf = ({ change, path, from, to, override, lifted }: Effect) =>
  JSON.stringify([change, path, from, to, override, lifted]);

/** An override of a Namespace does the same to everything in it, which is said once and not under each resource. */
function sweeping(effects: Effect[]): Set<Effect> {
  const overridden = effects.filter(({ override }) => override);
  return new Set([...groupBy(overridden, lineOf).values()].filter((alike) => alike.length > 2).flat());
}

function linesOf(
  effects: Effect[],
  filling: ReturnType<typeof sharedFilling>,
): Pick<SpecialChange, 'lines' | 'omittedLines'> {
  const lines = [...groupBy(effects, lineOf).values()];
  return {
    lines: lines.slice(0, MOST_LINES).map((alike) => ({
      ...fieldChange(alike[0], filling),
      resources: alike.slice(0, MOST_RESOURCES).map(({ resource }) => `${resource.kind} ${fullName(resource)}`),
      resourceCount: alike.length,
    })),
    omittedLines: Math.max(0, lines.length - MOST_LINES),
  };
}

/** A new image, or a whole resource that comes or goes. */
const isWeighty = ({ change, path }: Effect) => (path ? path.endsWith('].image') : change !== 'kept');

/** Each effect is said once, with the clusters that get it. So overrides add sections, and do not multiply them. */
function* specialOf(reach: [Effect, Cluster[]][], all: Cluster[]): Sliced<Pick<Changes, 'special' | 'omittedSpecial'>> {
  const sections = new Map<Cluster[], Effect[]>();
  for (const [effect, clusters] of reach.toSorted(([a], [b]) => Number(isWeighty(b)) - Number(isWeighty(a))))
    if (!sections.get(clusters)?.push(effect)) sections.set(clusters, [effect]);
  const special: SpecialChange[] = [];
  for (const [clusters, effects] of [...sections].slice(0, MOST_SECTIONS)) {
    special.push({
      clusters: namesOf(clusters),
      where: whereOf(clusters, all),
      ...linesOf(effects, sharedFilling(clusters)),
    });
    yield;
  }
  return { special, omittedSpecial: sections.size - special.length };
}

const effectsOf = (change: ClusterChange | undefined) => change?.parts.flatMap(({ effects }) => effects) ?? [];
const transitionsOf = (change: ClusterChange | undefined) =>
  change?.parts.flatMap(({ transitions }) => transitions) ?? [];

/** The next cluster that would really change, and what all of these moves have in common and apart. */
export function* overviewOf(forecast: Forecast, moves: Move[]): Sliced<Overview> {
  const changes = yield* clusterChangesOf(forecast, moves);
  const all = changes.map(({ cluster }) => cluster);
  // Beside an update, a removal is only a group. Its diff would leave nothing in common.
  const isRemovalOnly = !changes.some(({ total, removal }) => total > 0 && !removal);
  const compared = changes.filter(({ removal }) => isRemovalOnly || !removal);
  const changing = compared.filter(({ total }) => total > 0);
  const next = changes.find(({ total, problem, fails }) => total > 0 || (problem && !fails)) ?? changes[0];
  const reach = yield* reachOf([...new Set(compared.flatMap(({ parts }) => parts))], all);
  const apart = sweeping([...reach.keys()]);
  const isCommon = (effect: Effect) =>
    isReal(effect) && !apart.has(effect) && reach.get(effect)?.length === changing.length;

  const own = new Set(effectsOf(next));
  const items = next ? yield* changesOf(transitionsOf(next), (effect) => own.has(effect), next.cluster) : [];
  const [first] = changing;
  const isSameForAll = (effect: Effect) =>
    isCommon(effect) && (changing.length === 1 || !hasOpenVariable(`${effect.from}${effect.to}`));
  const isItemsCommon = !first || (next === first && effectsOf(first).filter(isReal).every(isSameForAll));
  const filling = sharedFilling(changing.map(({ cluster }) => cluster));
  return {
    cluster: next?.cluster.name ?? null,
    from: next?.from ?? null,
    unavailable: next?.problem ?? null,
    items,
    common: isItemsCommon ? null : yield* changesOf(transitionsOf(first), isCommon, filling),
    groups: yield* groupsOf(changes, all),
    ...(yield* specialOf(
      [...reach].filter(([effect]) => !isCommon(effect)),
      all,
    )),
  };
}
