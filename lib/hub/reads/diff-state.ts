import { Refusal } from '@/lib/auth/refusal';
import { toReadSnapshots } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { Facts } from '@/lib/rollouts/findings/facts';
import type { Run } from '@/lib/rollouts/objects/run';
import type { PlacementState } from '@/lib/rollouts/placements/holdings';
import { placementOf, type Ref } from '@/lib/rollouts/ref';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import { holdingState, membersFact, placementState, versionsFact } from './placement-facts';

/** What a diff starts from, for a viewer who may read versions. */
export type DiffState = PlacementState & { members: Facts['members'] };

async function requireSnapshots(viewpoint: Viewpoint, placement: Ref, read: () => Promise<PlacementState>) {
  await viewpoint.require(...toReadSnapshots('snapshots', placement.namespace));
  const [state, members] = await Promise.all([read(), membersFact(viewpoint)]);
  if (!state.versions.known && viewpoint.resource('snapshots', placement.namespace))
    throw new Refusal(403, 'forbidden', state.versions.reason);
  return { ...state, members };
}

export function stateOfRun(viewpoint: Viewpoint, run: Run): Promise<DiffState> {
  if (run.problem) throw new Refusal(409, 'unreadable', `The run cannot be read: ${run.problem}.`);
  const placement = placementOf(run);
  const clusters = stagesWithRemoval(run).flatMap((stage) => stage.clusters.map(({ name }) => name));
  return requireSnapshots(viewpoint, placement, () =>
    holdingState(viewpoint, placement, clusters, versionsFact(viewpoint, placement, run.version)),
  );
}

export const stateOfPlacement = (viewpoint: Viewpoint, ref: Ref, expected?: string) =>
  requireSnapshots(viewpoint, ref, () => placementState(viewpoint, ref, versionsFact(viewpoint, ref, expected)));
