import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '@/lib/auth/refusal';
import type { FleetIndex } from '@/lib/hub/fleet-index';
import { shared } from '@/lib/hub/reads';
import type { Viewpoint, Visibility } from '@/lib/hub/viewpoint';
import type { Fact } from '@/lib/rollouts/findings/facts';
import { groupBy } from '@/lib/rollouts/lists';
import type { Manifest } from '@/lib/rollouts/manifests/manifests';
import type { Run } from '@/lib/rollouts/objects/run';
import { versionsOf, type Version } from '@/lib/rollouts/objects/snapshot';
import { keyOf, labelOf, sibling, type Ref } from '@/lib/rollouts/ref';
import { isVersionOf, labelFor } from '@/lib/rollouts/releases/label';
import { namesOf, versionsCalled } from '@/lib/rollouts/releases/lookup';
import { releaseName, type FindLabel } from '@/lib/rollouts/releases/names';
import type { ListFilter } from '@/lib/rollouts/views/inputs';
import { listNames } from '@/lib/rollouts/words/wording';
import { indexedRunsOf } from './indexed';
import { fetchSnapshotParts } from './owned';
import { contentOf, toReadSnapshots, uidsOf } from './snapshots';

// A label comes from snapshots, so only those who may read them see it.

const PATIENCE_MS = 3000;
// How long "there is none" is believed: a finished run's version was pruned, but another's may yet come.
const ASK_AGAIN_MS = { finished: 300_000, other: 15_000 };

const runKey = ({ uid, version }: Run) => `${uid} ${version}`;
const versionKey = (version: Version) => uidsOf(version).toSorted().join();

/** Of some scopes, those in which the viewer may see labels. A review that fails hides them, and not the list. */
export async function labelScopes(viewpoint: Viewpoint, scopes: (string | null)[]): Promise<Set<string | null>> {
  const served = [...new Set(scopes)].filter((scope) => viewpoint.resource('snapshots', scope));
  const denials = served.map((scope) =>
    viewpoint.denial(...toReadSnapshots('snapshots', scope)).catch(() => 'not known'),
  );
  const answers = await Promise.all(denials);
  return new Set(served.filter((_, index) => answers[index] === null));
}

/** With the content of the version before it, if the hub still has that. */
function contentsOf(viewpoint: Viewpoint, versions: Version[], version: Version): Promise<[Manifest[], Manifest[]]> {
  const previous = versions.find(({ index, complete }) => complete && Number(index) === Number(version.index) - 1);
  return Promise.all([contentOf(viewpoint, version), previous ? contentOf(viewpoint, previous) : []]);
}

async function workOut(viewpoint: Viewpoint, placement: Ref, versions: Version[], version: Version): Promise<void> {
  const { ofVersions } = viewpoint.index.labels;
  if (!version.complete || ofVersions.has(versionKey(version))) return;
  const label = await shared(viewpoint, `label ${versionKey(version)}`, async () =>
    labelFor(...(await contentsOf(viewpoint, versions, version)), placement.name),
  );
  ofVersions.set(versionKey(version), label);
}

/** Labels some versions of a placement, and gives each of its runs the label that is known for its version. */
async function labelPlacement(viewpoint: Viewpoint, placement: Ref, wanted: (string | null)[], also: Run[] = []) {
  const { index } = viewpoint;
  const { ofRuns, ofVersions } = index.labels;
  const runs = [...also, ...indexedRunsOf(index, placement)].filter((run) => !ofRuns.get(runKey(run))?.label);
  // Read after these runs were seen, so that none gets a version of an earlier placement of this name.
  const read = shared(viewpoint, `versions for ${keyOf(placement)} ${runs.map(runKey).join()}`, () =>
    fetchSnapshotParts(viewpoint, placement),
  );
  const versions = versionsOf(await read.catch(() => []));
  for (const version of versions.filter((each) => wanted.includes(each.index)))
    await workOut(viewpoint, placement, versions, version).catch(() => undefined);

  for (const run of runs) {
    const version = versions.find((each) => isVersionOf(run, each));
    const label = version && ofVersions.get(versionKey(version));
    if (label) {
      ofRuns.set(runKey(run), { label });
      index.labels.revision++;
      index.touch(run);
    } else if (wanted.includes(run.version) && !ofRuns.get(runKey(run))?.label) {
      ofRuns.set(runKey(run), { label: null }, { ttl: ASK_AGAIN_MS[run.result && !version ? 'finished' : 'other'] });
    }
  }
}

const isUnlabelled = ({ labels }: FleetIndex, run: Run) => run.version !== null && !labels.ofRuns.has(runKey(run));

/** A page that must have its labels waits for them, but not for a hub that does not answer. */
async function briefly({ index }: Viewpoint, work: () => Promise<unknown>): Promise<void> {
  if (!index.staleness()) await Promise.race([work(), sleep(PATIENCE_MS, null, { ref: false })]);
}

const labelsIn =
  ({ index }: Viewpoint, scopes: Set<string | null>): FindLabel =>
  (run) =>
    (run && scopes.has(run.namespace) && index.labels.ofRuns.get(runKey(run))?.label) || null;

/** Has the missing labels worked out in the background, and says of how many runs. */
function labelLater(viewpoint: Viewpoint, queue: 'shown' | 'searched', runs: Run[]): number {
  const { index } = viewpoint;
  const missing = index.staleness() ? [] : runs.filter((run) => isUnlabelled(index, run));
  for (const [key, own] of groupBy(missing, (run) => keyOf(sibling(run, run.placement)))) {
    index.labels.later(queue, key, async () => {
      const wanted = own.filter((run) => isUnlabelled(index, run)).map(({ version }) => version);
      if (wanted.length) await labelPlacement(viewpoint, sibling(own[0], own[0].placement), wanted);
    });
  }
  return missing.length;
}

/** For a list, which never waits. */
export async function knownLabels(viewpoint: Viewpoint, runs: Run[]): Promise<FindLabel> {
  const scopes = await labelScopes(
    viewpoint,
    runs.map(({ namespace }) => namespace),
  );
  labelLater(
    viewpoint,
    'shown',
    runs.filter(({ namespace }) => scopes.has(namespace)),
  );
  return labelsIn(viewpoint, scopes);
}

/** A search goes through all runs, so it has them all labelled. `key` changes whenever it could find something else. */
export async function labelSearch(viewpoint: Viewpoint, { q }: Pick<ListFilter, 'q'>, visible: Visibility) {
  if (!q) return { findLabel: undefined, unlabelled: 0, key: null };
  const { runs, labels } = viewpoint.index;
  const scopes = await labelScopes(viewpoint, [null, ...runs.namespaces()].filter(visible.has));
  const unlabelled = labelLater(
    viewpoint,
    'searched',
    runs.all().filter(({ namespace }) => scopes.has(namespace)),
  );
  return { findLabel: labelsIn(viewpoint, scopes), unlabelled, key: [labels.revision, ...scopes] };
}

/** For the page of one run. `runs` are of one placement. */
export async function awaitedLabels(viewpoint: Viewpoint, runs: Run[]): Promise<FindLabel> {
  const scopes = await labelScopes(
    viewpoint,
    runs.map(({ namespace }) => namespace),
  );
  const missing = runs.filter((run) => scopes.has(run.namespace) && isUnlabelled(viewpoint.index, run));
  const [first] = missing;
  const wanted = missing.map(({ version }) => version);
  if (first)
    await briefly(viewpoint, () => labelPlacement(viewpoint, sibling(first, first.placement), wanted, missing));
  return labelsIn(viewpoint, scopes);
}

/** Those that are known of a placement's versions. A pruned one keeps that of its newest run. The caller checks the right. */
export function versionLabels({ index }: Viewpoint, placement: Ref, versions: Version[]): Record<string, string> {
  const { ofRuns, ofVersions } = index.labels;
  const labels = new Map<string | null, string | null | undefined>();
  for (const run of indexedRunsOf(index, placement).toReversed())
    labels.set(run.version, ofRuns.get(runKey(run))?.label);
  for (const version of versions) labels.set(version.index, ofVersions.get(versionKey(version)));
  return Object.fromEntries(
    [...labels].flatMap(([version, label]) => (version !== null && label ? [[version, label]] : [])),
  );
}

/** Which of the wanted versions exist, and have no label yet. */
export const unlabelledAmong = ({ index }: Viewpoint, versions: Version[], wanted: (string | null)[]): string[] =>
  versions
    .filter(
      (version) =>
        version.complete && wanted.includes(version.index) && !index.labels.ofVersions.has(versionKey(version)),
    )
    .map((version) => version.index);

export function labelVersionsLater(viewpoint: Viewpoint, placement: Ref, wanted: string[]): void {
  if (wanted.length)
    viewpoint.index.labels.later('shown', `versions of ${keyOf(placement)}`, () =>
      labelPlacement(viewpoint, placement, wanted),
    );
}

/** The version that a label names. Every label is worked out first, or one that two versions share could pass. */
export async function versionLabelled(viewpoint: Viewpoint, placement: Ref, label: string): Promise<string> {
  await viewpoint.require(...toReadSnapshots('snapshots', placement.namespace));
  const parts = await fetchSnapshotParts(viewpoint, placement);
  const versions = versionsOf(parts);
  const called: { index: string; names: string[] }[] = [];
  for (const version of versions) {
    const names = version.complete ? namesOf(...(await contentsOf(viewpoint, versions, version)), placement.name) : [];
    called.push({ index: version.index, names });
  }
  const named = versionsCalled(label, called);
  if (named[0] !== undefined && named.length === 1) return named[0];
  const all = called.map(({ index, names }) => releaseName({ version: index, versionLabel: names[0] ?? null }));
  const message = named.length
    ? `Versions ${listNames(named, 10)} of ${labelOf(placement)} all have the label ${label}. Name one by its number.`
    : `No version of ${labelOf(placement)} has the label ${label}. The hub has ${listNames(all, 10) || 'none'}.`;
  throw new Refusal(400, 'bad-input', message);
}

/** For the page of one placement. */
export async function awaitedVersionLabels(
  viewpoint: Viewpoint,
  placement: Ref,
  versions: Fact<Version[]>,
  wanted: (string | null)[],
): Promise<Record<string, string>> {
  if (!versions.known || !(await labelScopes(viewpoint, [placement.namespace])).size) return {};
  const missing = unlabelledAmong(viewpoint, versions.value, wanted);
  if (missing.length) await briefly(viewpoint, () => labelPlacement(viewpoint, placement, missing));
  const all = versionLabels(viewpoint, placement, versions.value);
  return Object.fromEntries(Object.entries(all).filter(([version]) => wanted.includes(version)));
}
