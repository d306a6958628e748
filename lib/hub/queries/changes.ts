import { Refusal } from '@/lib/auth/refusal';
import { toGet, toList } from '@/lib/hub/needs';
import { fetchObject, shared } from '@/lib/hub/reads';
import type { ViewerHub } from '@/lib/hub/viewer-hub';
import { compareVersions, versionImages } from '@/lib/rollouts/changes';
import type { Manifest } from '@/lib/rollouts/manifests';
import type { Placement } from '@/lib/rollouts/objects/placement';
import type { Run } from '@/lib/rollouts/objects/run';
import { readSnapshotContent, type Version } from '@/lib/rollouts/objects/snapshot';
import { previousRun } from '@/lib/rollouts/phase';
import { sibling, type Ref } from '@/lib/rollouts/ref';
import type { Changes } from '@/lib/rollouts/views/evidence';
import type { VersionList } from '@/lib/rollouts/views/fleet';
import { placementFact, versionsFact } from './facts';
import { pageOf, type ListFilter } from './listing';
import { requireRun, runsOf } from './runs';

async function contentOf(hub: ViewerHub, version: Version | undefined): Promise<Manifest[]> {
  const parts = (version?.parts ?? []).map(async (part) => {
    const raw = await fetchObject(hub, 'snapshots', part);
    const content = raw === null ? null : readSnapshotContent(raw);
    if (content?.uid !== part.uid)
      throw new Refusal(409, 'version-pruned', `Version ${part.index} has just been pruned.`);
    if (content.problem)
      throw new Refusal(409, 'unreadable', `Version ${part.index} cannot be read: ${content.problem}.`);
    return content.resources;
  });
  return (await Promise.all(parts)).flat();
}

/** Content never changes under a UID, so what is derived from it is kept. It holds no Secret value. */
async function derive<Value extends object>(
  hub: ViewerHub,
  what: string,
  versions: (Version | undefined)[],
  compute: (...contents: Manifest[][]) => Value,
): Promise<Value> {
  const key = JSON.stringify([what, versions.map((version) => version?.parts.map(({ uid }) => uid))]);
  const kept = hub.index.derived.get(key);
  if (kept) return kept as Value;
  const value = await shared(hub, key, async () =>
    compute(...(await Promise.all(versions.map((v) => contentOf(hub, v))))),
  );
  hub.index.derived.set(key, value);
  return value;
}

async function readableVersions(hub: ViewerHub, placement: Ref, expected?: string | null) {
  await hub.require(toList('snapshots', placement.namespace), toGet('snapshots', { namespace: placement.namespace }));
  const versions = await versionsFact(hub, placement, expected);
  if (!versions.known && hub.resource('snapshots', placement.namespace))
    throw new Refusal(403, 'forbidden', versions.reason);
  return versions;
}

type Comparison = Pick<Changes, 'from' | 'to' | 'items' | 'total' | 'unavailable'>;

const noComparison = (from: string | null, to: string | null, unavailable: string): Comparison => ({
  from,
  to,
  items: [],
  total: 0,
  unavailable,
});

async function compare(
  hub: ViewerHub,
  placement: Ref,
  from: string | null,
  to: string | null,
  page: ListFilter,
): Promise<Comparison> {
  const versions = await readableVersions(hub, placement, to);
  if (!versions.known) return noComparison(from, to, versions.reason);
  if (to === null) return noComparison(from, to, 'The hub has not given this run a version.');
  const sides = [from, to].map((index) => versions.value.find((version) => version.index === index));
  for (const [side, index] of [from, to].entries()) {
    if (index !== null && !sides[side])
      return noComparison(from, to, `Version ${index} has been pruned from the hub, or never existed.`);
    if (sides[side]?.complete === false)
      return noComparison(from, to, `Part of version ${index} is missing from the hub.`);
  }
  const items = await derive(hub, 'changes', sides, (before = [], after = []) => compareVersions(before, after));
  return { from, to, items: pageOf(items, page), total: items.length, unavailable: null };
}

export function versionsHeld(placement: Placement, clusters: string[]): Changes['held'] {
  const versionOf = new Map(placement.clusters.map(({ name, version }) => [name, version]));
  const held = new Map<string | null, number>();
  for (const version of clusters.map((name) => versionOf.get(name) ?? null))
    held.set(version, (held.get(version) ?? 0) + 1);
  return [...held].map(([version, count]) => ({ version, clusters: count }));
}

function overridesOn(clusters: { name: string; overrides: readonly string[] }[]): Changes['overrides'] {
  const names = [...new Set(clusters.flatMap(({ overrides }) => overrides))].sort();
  return names.map((name) => ({
    name,
    clusters: [...new Set(clusters.filter((c) => c.overrides.includes(name)).map((c) => c.name))],
  }));
}

async function previousVersion(hub: ViewerHub, run: Run): Promise<string | null> {
  const runs = await runsOf(hub, sibling(run, run.placement));
  return (runs.known && previousRun(run, runs.value)?.version) || null;
}

/** `none` stands for a cluster that has no version yet. */
const versionNamed = (text: string) => (text === 'none' ? null : text);

export async function getChanges(hub: ViewerHub, ref: Ref, filter: ListFilter & { from?: string }): Promise<Changes> {
  const run = await requireRun(hub, ref);
  const placementRef = sibling(run, run.placement);
  const clusters = run.stages.flatMap((stage) => stage.clusters);
  const pending = clusters.filter(({ state }) => state === 'pending').map(({ name }) => name);
  const fact = await placementFact(hub, placementRef);
  const placement = fact.known ? fact.value : null;
  const held = placement ? versionsHeld(placement, pending) : [];
  const overrides = overridesOn([
    ...clusters,
    ...(placement?.clusters.filter(({ name }) => pending.includes(name)) ?? []),
  ]);

  if (filter.from === undefined && pending.length && !fact.known) {
    await readableVersions(hub, placementRef);
    const reason = `Which version the clusters have now is not known. ${fact.reason}`;
    return { ...noComparison(null, run.version, reason), held, overrides };
  }
  const implied = async () => (pending.length ? (held[0]?.version ?? null) : previousVersion(hub, run));
  const from = filter.from === undefined ? await implied() : versionNamed(filter.from);
  return { ...(await compare(hub, placementRef, from, run.version, filter)), held, overrides };
}

/** Between any two versions, for a run that does not exist yet. `from` defaults to what most clusters have. */
export async function getPlacementChanges(
  hub: ViewerHub,
  ref: Ref,
  filter: ListFilter & { from?: string; to: string },
): Promise<Changes> {
  hub.requireLoaded();
  await hub.require(toGet('placements', ref));
  const fact = await placementFact(hub, ref);
  const placement = fact.known ? fact.value : null;
  const all = placement
    ? versionsHeld(
        placement,
        placement.clusters.map(({ name }) => name),
      )
    : [];
  const held = all.sort(
    (a, b) => Number(a.version === filter.to) - Number(b.version === filter.to) || b.clusters - a.clusters,
  );
  const from = filter.from === undefined ? (held[0]?.version ?? null) : versionNamed(filter.from);
  return {
    ...(await compare(hub, ref, from, filter.to, filter)),
    held,
    overrides: overridesOn(placement?.clusters ?? []),
  };
}

export async function listVersions(hub: ViewerHub, ref: Ref, filter: ListFilter): Promise<VersionList> {
  hub.requireLoaded();
  const [versions, placement] = await Promise.all([readableVersions(hub, ref), placementFact(hub, ref)]);
  if (!versions.known) return { items: [], total: 0, notices: [versions.reason] };
  const clusters = (placement.known && placement.value?.clusters) || [];
  const items = pageOf(versions.value, filter).map(async (version) => ({
    version: version.index,
    createdAt: version.createdAt,
    complete: version.complete,
    clusters: clusters.filter((cluster) => cluster.version === version.index).length,
    images: await derive(hub, 'images', [version], (content = []) => versionImages(content)),
  }));
  const notices = placement.known ? [] : [`Which clusters have each version is not known. ${placement.reason}`];
  return { items: await Promise.all(items), total: versions.value.length, notices };
}
