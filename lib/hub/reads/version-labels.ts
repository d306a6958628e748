import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '@/lib/auth/refusal';
import { toReadSnapshots } from '@/lib/hub/needs';
import type { Viewpoint, Visibility } from '@/lib/hub/viewpoint';
import type { Fact } from '@/lib/rollouts/fact';
import type { Run } from '@/lib/rollouts/objects/run';
import { versionsOf, type Version } from '@/lib/rollouts/objects/snapshot';
import { fullName, placementOf, type Ref, type Scope } from '@/lib/rollouts/ref';
import { namesOf, versionsCalled } from '@/lib/rollouts/versions/lookup';
import { versionTitle, type FindVersionLabel } from '@/lib/rollouts/versions/names';
import type { ListFilter } from '@/lib/rollouts/views/inputs';
import { listNames } from '@/lib/rollouts/words/wording';
import { labelPlacement, labelRunsLater, unlabelledRuns, unlabelledVersions, withPrevious } from './labelling';
import { fetchSnapshotParts } from './owned';

// Finds the labels of versions for a viewer. They come from snapshots, so only those who may read those see them.

const PATIENCE_MS = 3000;

/** Those of the objects' scopes in which the viewer may see labels. A review that fails hides them, and not the list. */
export async function labelScopes(viewpoint: Viewpoint, objects: Pick<Ref, 'namespace'>[]): Promise<Set<Scope>> {
  const scopes = [...new Set(objects.map(({ namespace }) => namespace))];
  const served = scopes.filter((scope) => viewpoint.resource('snapshots', scope));
  const denials = await Promise.all(
    served.map((scope) => viewpoint.denial(...toReadSnapshots('snapshots', scope)).catch(() => 'not known')),
  );
  return new Set(served.filter((_, index) => denials[index] === null));
}

/** A page that must have its labels waits for them, but not for a hub that does not answer. */
async function briefly({ index }: Viewpoint, work: () => Promise<unknown>): Promise<void> {
  if (index.hubAnswers) await Promise.race([work(), sleep(PATIENCE_MS, null, { ref: false })]);
}

const labelsIn =
  ({ hub }: Viewpoint, scopes: Set<Scope>): FindVersionLabel =>
  (run) =>
    (run && scopes.has(run.namespace) && hub.versionLabels.ofRun(run)) || null;

const within = (scopes: Set<Scope>, runs: Run[]) => runs.filter(({ namespace }) => scopes.has(namespace));

/** For a list, which never waits. */
export async function knownLabels(viewpoint: Viewpoint, runs: Run[]): Promise<FindVersionLabel> {
  const scopes = await labelScopes(viewpoint, runs);
  labelRunsLater(viewpoint, 'shown', within(scopes, runs));
  return labelsIn(viewpoint, scopes);
}

/** A search goes through all runs, so it has them all labelled. `key` changes whenever it could find something else. */
export async function labelSearch(viewpoint: Viewpoint, { q }: Pick<ListFilter, 'q'>, visible: Visibility) {
  if (!q) return { findLabel: undefined, unlabelled: 0, key: null };
  const { index, versionLabels } = viewpoint.hub;
  const searched = [null, ...index.runs.namespaces()].filter(visible.has).map((namespace) => ({ namespace }));
  const scopes = await labelScopes(viewpoint, searched);
  const unlabelled = labelRunsLater(viewpoint, 'searched', within(scopes, index.runs.all()));
  return { findLabel: labelsIn(viewpoint, scopes), unlabelled, key: [versionLabels.revision, ...scopes] };
}

/** For the page of one run. */
export async function awaitedLabels(viewpoint: Viewpoint, run: Run): Promise<FindVersionLabel> {
  const scopes = await labelScopes(viewpoint, [run]);
  if (unlabelledRuns(viewpoint, within(scopes, [run])).length)
    await briefly(viewpoint, () => labelPlacement(viewpoint, placementOf(run), [run.version], [run]));
  return labelsIn(viewpoint, scopes);
}

/** Those that are known of a placement's versions. A pruned one keeps that of its newest run. The caller checks the right. */
export function versionLabels({ hub }: Viewpoint, placement: Ref, versions: Version[]): Record<string, string> {
  const labels = new Map<string | null, string | null | undefined>();
  for (const run of hub.index.runsOf(placement).toReversed()) labels.set(run.version, hub.versionLabels.ofRun(run));
  for (const version of versions) labels.set(version.index, hub.versionLabels.ofVersion(version));
  return Object.fromEntries(
    [...labels].flatMap(([version, label]) => (version !== null && label ? [[version, label]] : [])),
  );
}

/** For the page of one placement. */
export async function awaitedVersionLabels(
  viewpoint: Viewpoint,
  placement: Ref,
  versions: Fact<Version[]>,
  wanted: (string | null)[],
): Promise<Record<string, string>> {
  if (!versions.known || !(await labelScopes(viewpoint, [placement])).size) return {};
  const missing = unlabelledVersions(viewpoint, versions.value, wanted);
  if (missing.length) await briefly(viewpoint, () => labelPlacement(viewpoint, placement, missing));
  const all = versionLabels(viewpoint, placement, versions.value);
  return Object.fromEntries(Object.entries(all).filter(([version]) => wanted.includes(version)));
}

/** The version that a label names. Every label is worked out first, or one that two versions share could pass. */
export async function versionLabelled(viewpoint: Viewpoint, placement: Ref, label: string): Promise<string> {
  await viewpoint.require(...toReadSnapshots('snapshots', placement.namespace));
  const parts = await fetchSnapshotParts(viewpoint, placement);
  const versions = versionsOf(parts);
  const called: { index: string; names: string[] }[] = [];
  for (const version of versions) {
    const names = version.complete
      ? await withPrevious(viewpoint, versions, version, (own, previous) => namesOf(own, previous, placement.name))
      : [];
    called.push({ index: version.index, names });
  }
  const named = versionsCalled(label, called);
  if (named[0] !== undefined && named.length === 1) return named[0];
  const all = called.map(({ index, names }) => versionTitle({ version: index, versionLabel: names[0] ?? null }));
  const message = named.length
    ? `Versions ${listNames(named, 10)} of ${fullName(placement)} all have the label ${label}. Name one by its number.`
    : `No version of ${fullName(placement)} has the label ${label}. The hub has ${listNames(all, 10) || 'none'}.`;
  throw new Refusal(400, 'bad-input', message);
}
