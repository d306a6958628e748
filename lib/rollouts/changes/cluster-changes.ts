import type { Cluster } from '@/lib/rollouts/overrides/apply-rules';
import type { RenderedPart } from '@/lib/rollouts/overrides/renderer';
import { Effects, mayVanish, vanishes, type Effect, type Transition } from './effects';
import { problemOf, type Forecast } from './forecast';
import type { Move } from './moves';
import { PairMap } from './pair-map';
import type { Sliced } from './sliced';

/** What happens to one part of the resources. The clusters to which the same happens share the object. */
export interface PartChange {
  clusters: Cluster[];
  /** They can hold effects that come to nothing on these clusters. */
  transitions: Transition[];
  effects: Effect[];
  /** How many resources differ. */
  total: number;
  /** Equal for parts with the same diff, whichever overrides make it. Zero for none. */
  diffId: number;
}

/** What will change on one cluster. */
export interface ClusterChange {
  cluster: Cluster;
  from: string | null;
  /** Why there is no comparison. */
  problem: string | null;
  /** An override fails, so the cluster keeps what it has. */
  fails: boolean;
  /** It gets no version, and loses what it has. */
  removal: boolean;
  parts: PartChange[];
  total: number;
}

/** Two parts compared, before a cluster's own name and labels are filled in. */
interface Comparison extends Pick<PartChange, 'transitions' | 'effects'> {
  unsure: Effect[];
  variants: Map<string, PartChange>;
}

const valuesOf = ({ from, to }: Effect) => `${from}\n${to}`;

export const isReal = ({ change }: Effect): boolean => change !== 'kept';

class PartChanges {
  private readonly effects = new Effects();
  private readonly diffIds = new Map([['', 0]]);
  private readonly pairs = new PairMap<RenderedPart | undefined, RenderedPart | undefined, Comparison>();

  *of(before: RenderedPart | undefined, after: RenderedPart | undefined, cluster: Cluster): Sliced<PartChange> {
    const { transitions, effects, unsure, variants } =
      this.pairs.find(before, after) ?? this.pairs.keep(before, after, yield* this.compare(before, after));
    const vanished = unsure.filter((effect) => vanishes(effect, cluster)).map(valuesOf);
    const variant = vanished.join('\n');
    let part = variants.get(variant);
    if (!part) {
      const left = effects.filter((effect) => !mayVanish(effect) || !vanished.includes(valuesOf(effect)));
      variants.set(variant, (part = this.add(transitions, left)));
    }
    part.clusters.push(cluster);
    return part;
  }

  private *compare(before: RenderedPart | undefined, after: RenderedPart | undefined): Sliced<Comparison> {
    const transitions = yield* this.effects.between(before, after);
    const effects = transitions.flatMap((transition) => transition.effects.map(({ effect }) => effect));
    // An override of a Namespace gives hundreds of effects with the same values, and one of them answers for all.
    const unsure = new Map(effects.filter(mayVanish).map((effect) => [valuesOf(effect), effect]));
    return { transitions, effects, unsure: [...unsure.values()], variants: new Map<string, PartChange>() };
  }

  private add(transitions: Transition[], effects: Effect[]): PartChange {
    const real = effects.filter(isReal);
    const outcomes = real.map(({ outcome }) => outcome).join();
    const diffId = this.diffIds.get(outcomes) ?? this.diffIds.size;
    this.diffIds.set(outcomes, diffId);
    return {
      clusters: [],
      transitions,
      effects,
      diffId,
      total: new Set(real.map(({ resource }) => resource.key)).size,
    };
  }
}

export function* clusterChangesOf(forecast: Forecast, moves: Move[]): Sliced<ClusterChange[]> {
  const parts = new PartChanges();
  const changes: ClusterChange[] = [];
  for (const move of moves) {
    const cluster = forecast.cluster(move.cluster);
    const [before, after] = [forecast.before(move), forecast.after(move)];
    const problem = after.fault ? after.problem : problemOf(before, after);
    const [was, is] = [before.rendering?.parts, after.rendering?.parts];
    const own: PartChange[] = [];
    if (!problem)
      for (const index of (is ?? was ?? []).keys()) own.push(yield* parts.of(was?.[index], is?.[index], cluster));
    const total = own.reduce((sum, part) => sum + part.total, 0);
    const [fails, removal] = [after.fault !== null, move.after.version === null];
    changes.push({ cluster, from: move.before.version, problem, fails, removal, parts: own, total });
    yield;
  }
  return changes;
}
