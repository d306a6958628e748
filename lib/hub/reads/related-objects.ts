import pLimit from 'p-limit';
import { toGet, toList, toReadSnapshots, type Need } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { KINDS, twinOf, type Kind } from '@/lib/rollouts/kinds';
import type { Manifest } from '@/lib/rollouts/manifests/manifests';
import { reportRef } from '@/lib/rollouts/objects/report';
import type { Run } from '@/lib/rollouts/objects/run';
import type { SnapshotPart } from '@/lib/rollouts/objects/snapshot';
import { isRecord } from '@/lib/rollouts/objects/wire';
import type { PlacementState } from '@/lib/rollouts/placements/holdings';
import { placementOf, refNamed, siblings, type Ref, type Scope } from '@/lib/rollouts/ref';
import { requestsIn, stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import { relatedOverrides, relatedRuns } from '@/lib/rollouts/runs/download';
import { factOf, fetchExisting, fetchMembers, fetchObject, WHOLE } from './objects';
import { fetchOwned, fetchSnapshotParts } from './owned';
import { LATEST, placementState } from './placement-facts';
import { policiesOf } from './policies';
import { identitiesOf, latestOverrides } from './snapshots';

/** Reads objects whole, and remembers the kinds of which the viewer may not read all that is wanted. */
class Collector {
  readonly omitted = new Set<string>();
  private readonly limit = pLimit(8);

  constructor(readonly viewpoint: Viewpoint) {}

  omit(kind: Kind, namespace?: Scope): void {
    const twins = kind === 'overrides' && namespace !== undefined ? [twinOf(kind, namespace)] : KINDS[kind].twins;
    for (const twin of twins) this.omitted.add(twin.kind);
  }

  async gather(need: Need, read: () => Promise<unknown[]>): Promise<Manifest[]> {
    const fact = await factOf(this.viewpoint, need, read);
    const resource = this.viewpoint.resource(need.kind, need.namespace);
    if (!fact.known) this.omit(need.kind, need.namespace);
    // Items of a list can come without their kind.
    const type = resource && { apiVersion: `${resource.group}/${resource.version}`, kind: resource.kind };
    return fact.known ? fact.value.filter(isRecord).map((object) => ({ ...type, ...object })) : [];
  }

  async each(kind: Kind, refs: Ref[]): Promise<Manifest[]> {
    const read = (one: Ref) =>
      this.gather(toGet(kind, one), async () => [await fetchObject(this.viewpoint, kind, one)]);
    return (await this.limit.map(refs, read)).flat();
  }

  owned(kind: Kind, placement: Ref, selection = {}): Promise<Manifest[]> {
    return this.gather(toList(kind, placement.namespace), () =>
      fetchOwned(this.viewpoint, kind, placement, { ...selection, ...WHOLE }),
    );
  }
}

async function snapshotsOf(collector: Collector, placement: Ref): Promise<SnapshotPart[]> {
  const { viewpoint } = collector;
  const [toListThem, toGetThem] = toReadSnapshots('snapshots', placement.namespace);
  const parts = (await viewpoint.denial(toGetThem))
    ? null
    : await factOf(viewpoint, toListThem, () => fetchSnapshotParts(viewpoint, placement));
  if (!parts?.known) collector.omit('snapshots', placement.namespace);
  return parts?.known ? parts.value : [];
}

/** Only together with the versions, since masking needs to know their Secrets. */
async function overridesOf(collector: Collector, run: Run, others: Run[], state: PlacementState): Promise<Manifest[]> {
  const { viewpoint } = collector;
  const { versions } = state;
  if (!versions.known || (await viewpoint.denial(...toReadSnapshots('snapshots', run.namespace)))) {
    collector.omit('overrides');
    return [];
  }
  const version = versions.value.find(({ index, complete }) => index === run.version && complete);
  const { closed = [], opened = [] } = version ? await identitiesOf(viewpoint, version) : {};
  const resources = [...closed, ...opened];
  const latest = await latestOverrides(viewpoint, resources, run.namespace !== null);
  if (!latest.known) collector.omit('overrides');
  else if (latest.value.gap) collector.omit('overrides', null);
  const names = relatedOverrides(run, others, state, latest.known ? latest.value.overrides : [], resources);
  const found = await collector.each('overrides', names.map(refNamed));
  // With part of a kind, `view` would call the rest deleted.
  return found.filter((object) => !collector.omitted.has(String(object.kind)));
}

/** A server's index knows which exist. A command's has only those of its own run, so the others are asked for. */
function reportsOf({ index }: Viewpoint, run: Run, others: Run[]): Ref[] {
  return [run, ...others.filter((other) => index.trackers.get(other))].flatMap((each) =>
    each.stages.flatMap(({ name, clusters, gates }) => {
      const mayExist = each !== run && !index.isWatching && gates.some(({ opened }) => opened);
      const reports = clusters.map((cluster) => reportRef(each.name, name, cluster.name));
      return reports.filter((report) => mayExist || index.reports.get(report));
    }),
  );
}

/**
 * All that `view` needs to show a run, as far as the viewer may read it. Of the versions it has only the metadata,
 * since they can be many megabytes each.
 */
export async function relatedObjects(viewpoint: Viewpoint, run: Run) {
  const own = await fetchExisting(viewpoint, 'runs', run);
  const placement = placementOf(run);
  const state = await placementState(viewpoint, placement);
  const others = relatedRuns(run, state);
  const runs = [run, ...others];
  const requests = runs.flatMap(requestsIn);
  const strategies = runs.map(({ strategy }) => strategy);

  const collector = new Collector(viewpoint);
  // A verdict needs samples, which `view` would not have, and a policy names other placements.
  const policies = await policiesOf(viewpoint, run);
  if (run.spell || !policies.known || policies.value.length) collector.omit('rolloutPolicies');
  const clusters = new Set([
    ...(state.bindings.known ? state.bindings.value.flatMap(({ cluster }) => cluster || []) : []),
    ...runs.flatMap(stagesWithRemoval).flatMap((stage) => stage.clusters.map(({ name }) => name)),
  ]);
  const [parts, ...objects] = await Promise.all([
    snapshotsOf(collector, placement),
    collector.each('runs', others),
    collector.each('approvals', siblings(run, requests)),
    collector.each('strategies', siblings(run, strategies)),
    collector.each('placements', [placement]),
    collector.owned('policies', placement, LATEST),
    overridesOf(collector, run, others, state),
    collector.each('trackers', runs),
    collector.each('reports', reportsOf(viewpoint, run, others)),
    collector.owned('bindings', placement),
    collector.gather(toList('clusters', null), () => fetchMembers(viewpoint, clusters)),
  ]);
  return { objects: [own, ...objects.flat()].filter(isRecord), parts, collector };
}
