import { toList } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { known, type Fact } from '@/lib/rollouts/fact';
import { fleetKey, type Kind } from '@/lib/rollouts/kinds';
import type { Run } from '@/lib/rollouts/objects/run';
import { readSnapshotPart, versionsOf, type Version } from '@/lib/rollouts/objects/snapshot';
import { isLabelValue } from '@/lib/rollouts/planning/selector';
import { placementOf, type Ref } from '@/lib/rollouts/ref';
import { factOf, fetchList, type Selection } from './objects';

/** What belongs to a placement. A name that is no label value owns nothing, and must not reach a selector. */
export async function fetchOwned<Item>(viewpoint: Viewpoint, kind: Kind, placement: Ref, selection: Selection<Item>) {
  if (!placement.name || !isLabelValue(placement.name)) return [];
  const labels = [`${fleetKey('parent-CRP')}=${placement.name}`, selection.labels].filter(Boolean).join(',');
  return fetchList(viewpoint, kind, placement.namespace, { ...selection, labels });
}

/** The objects of versions, without their content. */
export const SNAPSHOT_PARTS = { metadataOnly: true, read: readSnapshotPart };

export const fetchSnapshotParts = (viewpoint: Viewpoint, placement: Ref) =>
  fetchOwned(viewpoint, 'snapshots', placement, SNAPSHOT_PARTS);

/** Not a shared read: the annotation that matters was written a moment ago. */
export const freshVersions = (viewpoint: Viewpoint, run: Run): Promise<Fact<Version[]>> =>
  factOf(viewpoint, toList('snapshots', run.namespace), () => fetchSnapshotParts(viewpoint, placementOf(run))).then(
    (parts) => (parts.known ? known(versionsOf(parts.value)) : parts),
  );
