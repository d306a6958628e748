import type { Viewpoint } from '@/lib/hub/viewpoint';
import { isKubeError } from '@/lib/kube/errors';
import { acceptAs } from '@/lib/kube/list';
import type { Kind } from '@/lib/rollouts/kinds';
import { readMetadata } from '@/lib/rollouts/objects/wire';
import { keyOf, type Ref } from '@/lib/rollouts/ref';

// A placement and its bindings are large, so an open page reads them again only when the placement's revision is new.

export type ListedPlacement = Ref & { revision: string };

export const keptKey = ({ reader }: Viewpoint, kind: Kind, placement: Ref): string =>
  `${reader} ${kind} of ${keyOf(placement)}`;

/**
 * The hub repeats each selected cluster's binding in the placement's status. That a cluster was removed shows only in
 * the run that removed it, so the runs count too.
 */
export function withRevision({ index }: Viewpoint, raw: unknown): ListedPlacement {
  const { namespace, name, resourceVersion } = readMetadata(raw);
  const runs = index.runsOf({ namespace: namespace || null, name }).map((run) => run.resourceVersion);
  return { namespace: namespace || null, name, revision: `${resourceVersion} ${runs.join()}` };
}

/** Null if the placement is gone, or may not be read. */
async function fetchRevision(viewpoint: Viewpoint, { namespace, name }: Ref): Promise<string | null> {
  if (!name || !viewpoint.resource('placements', namespace)) return null;
  const call = { ...viewpoint.callFor('placements', namespace, name), accept: acceptAs('PartialObjectMetadata') };
  return viewpoint.client.json(call).then(
    (raw) => withRevision(viewpoint, raw).revision,
    (error: unknown) => (isKubeError(error, 403, 404) ? null : Promise.reject(error)),
  );
}

export async function keptRead<Value>(viewpoint: Viewpoint, kind: Kind, ref: Ref, read: () => Promise<Value>) {
  const [cache, key] = [viewpoint.hub.placements, keptKey(viewpoint, kind, ref)];
  // The revision comes first, so that what is kept under it is never older than it.
  const mayKeep = viewpoint.index.isWatching && !viewpoint.isAfresh;
  const revision =
    mayKeep && (await viewpoint.shared(`revision of ${keyOf(ref)}`, () => fetchRevision(viewpoint, ref)));
  if (revision) return cache.find<Value>(key, revision)?.value ?? cache.keep(key, revision, read());
  // Pages must not go on showing less than a decision has seen.
  cache.drop(key);
  return viewpoint.shared(key, read);
}
