import { isRefusal } from '@/lib/auth/refusal';
import { inSlices } from '@/lib/hub/slices';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { Sliced } from '@/lib/rollouts/changes/sliced';
import { groupBy } from '@/lib/rollouts/lists';
import type { Manifest } from '@/lib/rollouts/manifests/manifests';
import type { Run } from '@/lib/rollouts/objects/run';
import { uidsOf, versionsOf, type Version } from '@/lib/rollouts/objects/snapshot';
import { keyOf, placementOf, type Ref } from '@/lib/rollouts/ref';
import { isVersionOf, versionLabelOf } from '@/lib/rollouts/versions/label';
import { fetchSnapshotParts } from './owned';
import { withContents } from './snapshots';

// Works out the labels of versions, and hands them to their store. Nothing here checks a viewer's rights.

type Wanted = Run['version'][];

/** Works with a version's manifests, and with those of the version before it if the hub still has that. */
export function withPrevious<Result>(
  viewpoint: Viewpoint,
  versions: Version[],
  version: Version,
  work: (manifests: Manifest[], previous: Manifest[]) => Sliced<Result>,
): Promise<Result> {
  const previous = versions.filter(({ index, complete }) => complete && Number(index) === Number(version.index) - 1);
  return withContents(viewpoint, [version, ...previous], ([own = [], earlier = []]) => inSlices(work(own, earlier)));
}

async function workOut(viewpoint: Viewpoint, placement: Ref, versions: Version[], version: Version): Promise<void> {
  const store = viewpoint.hub.versionLabels;
  if (!version.complete || store.ofVersion(version) !== undefined) return;
  const label = await viewpoint.shared(`label ${uidsOf(version).join()}`, () =>
    withPrevious(viewpoint, versions, version, (own, previous) => versionLabelOf(own, previous, placement.name)),
  );
  store.setVersion(version, label);
}

/** Labels some versions of a placement, and gives each of its runs the label that is known for its version. */
export async function labelPlacement(viewpoint: Viewpoint, placement: Ref, wanted: Wanted, also: Run[] = []) {
  const store = viewpoint.hub.versionLabels;
  const failure = `${viewpoint.reader} ${keyOf(placement)}`;
  if (store.failures.has(failure)) return;
  const failed = () => void store.failures.set(failure, true);
  const runs = [...also, ...viewpoint.index.runsOf(placement)].filter((run) => !store.ofRun(run));
  // Read after these runs were seen, so that none gets a version of an earlier placement of this name.
  const key = `versions for ${keyOf(placement)} ${runs.map(({ uid, version }) => uid + version).join()}`;
  const parts = await viewpoint.shared(key, () => fetchSnapshotParts(viewpoint, placement)).catch(failed);
  if (!parts) return;
  const versions = versionsOf(parts);
  for (const version of versions.filter(({ index }) => wanted.includes(index)))
    await workOut(viewpoint, placement, versions, version).catch((error: unknown) => isRefusal(error, 409) || failed());

  for (const run of runs) {
    const version = versions.find((each) => isVersionOf(run, each));
    const label = version && store.ofVersion(version);
    if (label) store.setRun(run, label, version);
    else if (wanted.includes(run.version) && !(version && store.failures.has(failure)))
      store.setNone(run, run.result && !version ? 'pruned' : 'awaited');
  }
}

export const unlabelledRuns = ({ hub }: Viewpoint, runs: Run[]): Run[] =>
  runs.filter((run) => hub.versionLabels.ofRun(run) === undefined);

/** Has the missing labels worked out in the background, and says of how many runs. */
export function labelRunsLater(viewpoint: Viewpoint, queue: 'shown' | 'searched', runs: Run[]): number {
  const missing = viewpoint.index.hubAnswers ? unlabelledRuns(viewpoint, runs) : [];
  for (const [key, own] of groupBy(missing, (run) => keyOf(placementOf(run)))) {
    viewpoint.hub.versionLabels.later(queue, key, async () => {
      const wanted = unlabelledRuns(viewpoint, own).map(({ version }) => version);
      if (wanted.length) await labelPlacement(viewpoint, placementOf(own[0]), wanted);
    });
  }
  return missing.length;
}

/** Which of the wanted versions exist, and have no label yet. */
export const unlabelledVersions = ({ hub }: Viewpoint, versions: Version[], wanted: Wanted): string[] =>
  versions
    .filter((each) => each.complete && wanted.includes(each.index) && hub.versionLabels.ofVersion(each) === undefined)
    .map(({ index }) => index);

export function labelVersionsLater(viewpoint: Viewpoint, placement: Ref, wanted: string[]): void {
  const work = () => labelPlacement(viewpoint, placement, wanted);
  if (wanted.length) viewpoint.hub.versionLabels.later('shown', `versions of ${keyOf(placement)}`, work);
}
