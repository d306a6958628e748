import { fetchList, type Selection } from '@/lib/hub/reads';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { fleetKey, type Kind } from '@/lib/rollouts/kinds';
import { readSnapshotPart } from '@/lib/rollouts/objects/snapshot';
import { isLabelValue } from '@/lib/rollouts/planning/selector';
import type { Ref } from '@/lib/rollouts/ref';

/** What belongs to a placement. A name that is no label value owns nothing, and must not reach a selector. */
export async function fetchOwned<Item>(
  viewpoint: Viewpoint,
  kind: Kind,
  placement: Ref,
  selection: Selection,
  read: (raw: unknown) => Item,
): Promise<Item[]> {
  if (!placement.name || !isLabelValue(placement.name)) return [];
  const labels = [`${fleetKey('parent-CRP')}=${placement.name}`, selection.labels].filter(Boolean).join(',');
  return fetchList(viewpoint, viewpoint.callFor(kind, placement.namespace), { ...selection, labels }, read);
}

/** The objects of a placement's versions, without their content. */
export const fetchSnapshotParts = (viewpoint: Viewpoint, placement: Ref) =>
  fetchOwned(viewpoint, 'snapshots', placement, { metadataOnly: true }, readSnapshotPart);
