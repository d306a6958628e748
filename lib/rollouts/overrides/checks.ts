import type { FindClusterLabels, Forecast } from '@/lib/rollouts/changes/forecast';
import type { Move } from '@/lib/rollouts/changes/moves';
import type { Sliced } from '@/lib/rollouts/changes/sliced';
import { isEnvelope, type Identity } from '@/lib/rollouts/manifests/manifests';
import { overrideTitle, type Override } from '@/lib/rollouts/objects/override';
import { fullName, refNamed, type Ref } from '@/lib/rollouts/ref';
import type { Fault } from './apply-rules';
import { hasUnusableScope, isMeantFor, matchesCluster, nearMiss, overridesFor, selects } from './matching';

export interface FaultyClusters {
  fault: Fault;
  clusters: string[];
  guess?: string;
}

/** The patches that the hub would fail to apply, each with the clusters that it holds up. */
export function* faultsOf(forecast: Forecast, moves: Pick<Move, 'cluster' | 'after'>[]): Sliced<FaultyClusters[]> {
  const found = new Map<string, FaultyClusters>();
  for (const move of moves) {
    const { fault } = forecast.after(move);
    const key = JSON.stringify(fault);
    if (fault && !found.get(key)?.clusters.push(move.cluster)) found.set(key, { fault, clusters: [move.cluster] });
    yield;
  }
  return [...found.values()];
}

/** The override snapshots that a run made now would fix for a cluster. `candidates` come from `overridesFor`. */
export const pickedFor = (candidates: Override[], labels: Record<string, string>): string[] =>
  candidates.filter((override) => matchesCluster(override, labels)).map(fullName);

export type LeftOut = { override: string; clusters: string[]; guess?: string } & (
  | { why: 'scope' | 'later' | 'selects-envelope' | 'selects-inside' }
  | { why: 'api-version'; kind: string; asked: string; found: string }
);

interface Subject {
  placement: Ref;
  resources: Identity[];
  /** What only another release of the hub would let an override select. */
  outOfReach?: Identity[];
  /** Each with the snapshots that the run has fixed for it, or null for a run that does not exist yet. */
  clusters: { name: string; overrides: readonly string[] | null }[];
}

const isRevisionOf = (override: Override, named: string) =>
  refNamed(named).namespace === override.namespace && overrideTitle(named) === overrideTitle(override.name);

/** The overrides that are meant for a run's placement and clusters, but that it does not get as they stand now. */
export function leftOutOf(
  latest: Override[],
  { placement, resources, outOfReach = [], clusters }: Subject,
  labelsOf: FindClusterLabels,
): LeftOut[] {
  const candidates = overridesFor(latest, placement, resources);
  return latest
    .filter((override) => isMeantFor(override, placement))
    .flatMap((override): LeftOut[] => {
      const wants = (cluster: string) => matchesCluster(override, labelsOf(cluster) ?? {});
      const named = (some: Subject['clusters']) => ({
        override: override.title,
        clusters: some.map(({ name }) => name),
      });
      const wanted = named(clusters.filter(({ name }) => wants(name)));
      const miss = nearMiss(override, resources);
      const outdated = clusters.filter(({ name, overrides }) => {
        if (!overrides || overrides.includes(fullName(override))) return false;
        return (
          overrides.some((named) => isRevisionOf(override, named)) || (candidates.includes(override) && wants(name))
        );
      });
      const isSelected = (each: Identity) => selects(override, each);
      const unusable = hasUnusableScope(override) && (miss || resources.some(isSelected));
      const unreached = resources.some(isSelected) ? undefined : outOfReach.find(isSelected);
      if (unreached) return [{ ...wanted, why: isEnvelope(unreached) ? 'selects-envelope' : 'selects-inside' }];
      return [
        ...(unusable ? [{ ...wanted, why: 'scope' as const }] : []),
        ...(miss
          ? [
              {
                ...wanted,
                why: 'api-version' as const,
                kind: miss.asked.kind,
                asked: miss.asked.version,
                found: miss.found.version,
              },
            ]
          : []),
        { ...named(outdated), why: 'later' as const },
      ];
    })
    .filter((each) => each.clusters.length > 0);
}
