import { unread } from '@/lib/hub/errors';
import { toGet, toList, toReadSnapshots } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { overridesNamedBy } from '@/lib/rollouts/changes/moves';
import type { Run } from '@/lib/rollouts/objects/run';
import { versionsOf } from '@/lib/rollouts/objects/snapshot';
import { placementOf, type Ref } from '@/lib/rollouts/ref';
import { clustersOf } from '@/lib/rollouts/runs/clusters';
import { envelopeProof } from '@/lib/rollouts/traits/proofs';
import { behaviourOf, hubReleaseLike, TRAIT_NAMES, type Traits } from '@/lib/rollouts/traits/traits';
import { isVersionOf } from '@/lib/rollouts/versions/label';
import type { HubTraits } from '@/lib/rollouts/views/status';
import { fetchSnapshotParts } from './owned';
import { identitiesOf, namedOverrides } from './snapshots';

// Each costs a read of its version, once.
const MOST_EXAMINED = 10;

async function examine(viewpoint: Viewpoint, run: Run): Promise<void> {
  const { traits } = viewpoint.hub;
  if (await viewpoint.denial(toList('runs', run.namespace), ...toReadSnapshots('snapshots', run.namespace))) return;
  const taken = await namedOverrides(viewpoint, overridesNamedBy(clustersOf(run)));
  if (!taken.known) return;
  const placement = placementOf(run);
  const parts = await fetchSnapshotParts(viewpoint, placement);
  const version = versionsOf(parts).find((each) => each.complete && isVersionOf(run, each));
  if (version)
    traits.prove('patchesInsideEnvelopes', envelopeProof(run, taken.value, await identitiesOf(viewpoint, version)));
  traits.examined.set(run.uid, true);
}

/** `runs` are newest first. One that cannot be read proves nothing. */
async function examineNewest(viewpoint: Viewpoint, runs: Run[]): Promise<void> {
  const overridden: Run[] = [];
  for (const run of runs) {
    if (run.stages.some(({ clusters }) => clusters.some(({ overrides }) => overrides.length))) overridden.push(run);
    if (overridden.length === MOST_EXAMINED) break;
  }
  const unseen = overridden.filter(({ uid }) => !viewpoint.hub.traits.examined.has(uid));
  await Promise.all(unseen.map((run) => examine(viewpoint, run).catch(unread)));
}

/** The hub's traits, after a search of its runs' overrides: those of one placement first, and others if they prove nothing. */
export async function provenTraits(viewpoint: Viewpoint, placement?: Ref): Promise<Traits> {
  const { index, traits } = viewpoint.hub;
  if (!traits.isOpen) return traits.known;
  await Promise.all([traits.read(), placement && examineNewest(viewpoint, index.runsOf(placement))]);
  if (!placement || traits.known.patchesInsideEnvelopes.guessed) await examineNewest(viewpoint, index.runs.all());
  return traits.known;
}

/** Which behaviour was taken for the hub, and why. */
export async function describeTraits(viewpoint: Viewpoint): Promise<HubTraits> {
  const { index, hub } = viewpoint;
  const traits = index.staleness() ? hub.traits.known : await provenTraits(viewpoint);
  const described = TRAIT_NAMES.map(async (name) => {
    const { run, ...trait } = traits[name];
    const shown = run && !(await viewpoint.denial(toGet('runs', run))) ? run : null;
    return { name, ...trait, behaviour: behaviourOf(name, trait.holds), run: shown };
  });
  return { release: hubReleaseLike(traits), traits: await Promise.all(described) };
}
