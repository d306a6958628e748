import { toGet, toList } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { known, NOT_NEEDED, type Fact } from '@/lib/rollouts/fact';
import { fleetKey, type Kind } from '@/lib/rollouts/kinds';
import { readBinding, type Binding } from '@/lib/rollouts/objects/binding';
import type { Member } from '@/lib/rollouts/objects/member';
import { readPlacement, readPolicy, type Placement, type Policy } from '@/lib/rollouts/objects/placement';
import { versionGap, versionsOf, type Version } from '@/lib/rollouts/objects/snapshot';
import { stateOf, type PlacementState } from '@/lib/rollouts/placements/holdings';
import { keyOf, type Ref } from '@/lib/rollouts/ref';
import { runsOf } from './indexed';
import { keptRead } from './kept';
import { memoryFact } from './memory';
import { factOf, fetchObject, indexFact, type Selection } from './objects';
import { fetchOwned, fetchSnapshotParts, SNAPSHOT_PARTS } from './owned';

function ownedFact<Item>(viewpoint: Viewpoint, kind: Kind, placement: Ref, selection: Selection<Item>) {
  return factOf(viewpoint, toList(kind, placement.namespace), () =>
    viewpoint.shared(`${kind} of ${keyOf(placement)}`, () => fetchOwned(viewpoint, kind, placement, selection)),
  );
}

export function keptPlacement(viewpoint: Viewpoint, ref: Ref): Promise<Placement | null> {
  return keptRead(viewpoint, 'placements', ref, async () => {
    const raw = await fetchObject(viewpoint, 'placements', ref);
    return raw === null ? null : readPlacement(raw);
  });
}

export const placementFact = (viewpoint: Viewpoint, ref: Ref): Promise<Fact<Placement | null>> =>
  factOf(viewpoint, toGet('placements', ref), () => keptPlacement(viewpoint, ref));

export const LATEST = { labels: `${fleetKey('is-latest-snapshot')}=true` };

export async function policyFact(viewpoint: Viewpoint, placement: Ref): Promise<Fact<Policy | null>> {
  const policies = await ownedFact(viewpoint, 'policies', placement, { ...LATEST, read: readPolicy });
  return policies.known ? known(policies.value[0] ?? null) : policies;
}

/** `expected` is a version that should exist. A shared read from just before it was made is not trusted to deny it. */
export async function versionsFact(
  viewpoint: Viewpoint,
  placement: Ref,
  expected?: string | null,
): Promise<Fact<Version[]>> {
  let parts = await ownedFact(viewpoint, 'snapshots', placement, SNAPSHOT_PARTS);
  if (parts.known && expected && versionGap(versionsOf(parts.value), expected)) {
    const again = () => fetchSnapshotParts(viewpoint, placement);
    parts = known(await viewpoint.shared(`snapshots of ${keyOf(placement)} with ${expected}`, again));
  }
  return parts.known ? known(versionsOf(parts.value)) : parts;
}

/** Known even if some cannot be read, since the others still tell of their own clusters. */
export async function bindingsFact(viewpoint: Viewpoint, placement: Ref): Promise<Fact<Binding[]>> {
  const fact = await factOf(viewpoint, toList('bindings', placement.namespace), async () => ({
    all: await keptRead(viewpoint, 'bindings', placement, () =>
      fetchOwned(viewpoint, 'bindings', placement, { read: readBinding }),
    ),
  }));
  return fact.known ? known(fact.value.all) : fact;
}

export const membersFact = (viewpoint: Viewpoint): Promise<Fact<(name: string) => Member | undefined>> =>
  indexFact(
    viewpoint,
    toList('clusters', null),
    () => (name: string) => viewpoint.index.clusters.get({ namespace: null, name }),
  );

/** What each cluster has of a placement, and what that was worked out from. */
export async function placementState(
  viewpoint: Viewpoint,
  ref: Ref,
  readVersions: Promise<Fact<Version[]>> = versionsFact(viewpoint, ref),
): Promise<PlacementState> {
  const [placement, bindings, runs, versions] = await Promise.all([
    placementFact(viewpoint, ref),
    bindingsFact(viewpoint, ref),
    runsOf(viewpoint, ref),
    readVersions,
  ]);
  const memory = versions === NOT_NEEDED ? undefined : await memoryFact(viewpoint, ref, { placement, runs, versions });
  return stateOf({ placement, bindings, runs, versions, memory });
}

/** The same for those who ask only what some clusters have. A wide placement is large, so it is read only to stand in. */
export async function holdingState(
  viewpoint: Viewpoint,
  ref: Ref,
  clusters: string[],
  readVersions: Promise<Fact<Version[]>> = Promise.resolve(NOT_NEEDED),
): Promise<PlacementState> {
  const [bindings, runs, versions] = await Promise.all([
    bindingsFact(viewpoint, ref),
    runsOf(viewpoint, ref),
    readVersions,
  ]);
  const bound = new Set(bindings.known ? bindings.value.map(({ delivery, cluster }) => delivery && cluster) : []);
  const suffice = bound.size > 0 && !bound.has(null) && clusters.every((name) => bound.has(name));
  return stateOf({ bindings, runs, versions, placement: suffice ? NOT_NEEDED : await placementFact(viewpoint, ref) });
}
