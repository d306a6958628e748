import pLimit from 'p-limit';
import { toGet, toList, toReadSnapshots, type Need } from '@/lib/hub/needs';
import { factOf, fetchExisting, fetchMembers, fetchObject, WHOLE } from '@/lib/hub/reads/objects';
import { fetchOwned } from '@/lib/hub/reads/owned';
import { LATEST, placementState } from '@/lib/hub/reads/placement-facts';
import { requireRun } from '@/lib/hub/reads/runs';
import { identitiesOf, latestOverrides } from '@/lib/hub/reads/snapshots';
import { provenTraits } from '@/lib/hub/reads/traits';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { KINDS, twinOf, type Kind } from '@/lib/rollouts/kinds';
import { reportRef } from '@/lib/rollouts/objects/report';
import type { Run } from '@/lib/rollouts/objects/run';
import { isRecord } from '@/lib/rollouts/objects/wire';
import type { PlacementState } from '@/lib/rollouts/placements/holdings';
import { placementOf, refNamed, siblings, type Ref, type Scope } from '@/lib/rollouts/ref';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import { downloadList, relatedOverrides, relatedRuns } from '@/lib/rollouts/runs/download';
import { toSavedTraits } from '@/lib/rollouts/traits/saved';
import { hubTime } from '@/lib/rollouts/words/duration';

// Having found none of these, `view` knows that there is none.
const OWN_KINDS = ['approvals', 'strategies', 'placements', 'bindings', 'policies', 'snapshots', 'trackers'] as const;

/** Reads objects whole, and remembers the kinds of which the viewer may not read all that is wanted. */
class Collector {
  readonly omitted = new Set<string>();
  private readonly limit = pLimit(8);

  constructor(readonly viewpoint: Viewpoint) {}

  omit(kind: Kind, namespace?: Scope): void {
    const twins = kind === 'overrides' && namespace !== undefined ? [twinOf(kind, namespace)] : KINDS[kind].twins;
    for (const twin of twins) this.omitted.add(twin.kind);
  }

  async gather(need: Need, read: () => Promise<unknown[]>): Promise<object[]> {
    const fact = await factOf(this.viewpoint, need, read);
    const resource = this.viewpoint.resource(need.kind, need.namespace);
    if (!fact.known) this.omit(need.kind, need.namespace);
    // Items of a list can come without their kind.
    const type = resource && { apiVersion: `${resource.group}/${resource.version}`, kind: resource.kind };
    return fact.known ? fact.value.filter(isRecord).map((object) => ({ ...type, ...object })) : [];
  }

  async each(kind: Kind, refs: Ref[]): Promise<object[]> {
    const read = (one: Ref) =>
      this.gather(toGet(kind, one), async () => [await fetchObject(this.viewpoint, kind, one)]);
    return (await this.limit.map(refs, read)).flat();
  }

  owned(kind: Kind, placement: Ref, selection = {}): Promise<object[]> {
    return this.gather(toList(kind, placement.namespace), () =>
      fetchOwned(this.viewpoint, kind, placement, { ...selection, ...WHOLE }),
    );
  }
}

/** Only together with the versions, since masking needs to know their Secrets. */
async function overridesOf(collector: Collector, run: Run, others: Run[], state: PlacementState): Promise<object[]> {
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
  return found.filter((object) => !('kind' in object && collector.omitted.has(String(object.kind))));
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

/** The run with all that `view` needs to show it, as far as the viewer may read it. The rest is named as left out. */
export async function downloadRun(viewpoint: Viewpoint, ref: Ref) {
  const run = await requireRun(viewpoint, ref);
  const own = await fetchExisting(viewpoint, 'runs', ref);
  const placement = placementOf(run);
  const state = await placementState(viewpoint, placement);
  const others = relatedRuns(run, state);
  const runs = [run, ...others];
  const requests = runs.flatMap(stagesWithRemoval).flatMap(({ gates }) => gates.flatMap((gate) => gate.request ?? []));
  const strategies = runs.map(({ strategy }) => strategy);

  const collector = new Collector(viewpoint);
  const clusters = new Set([
    ...(state.bindings.known ? state.bindings.value.flatMap(({ cluster }) => cluster || []) : []),
    ...runs.flatMap(stagesWithRemoval).flatMap((stage) => stage.clusters.map(({ name }) => name)),
  ]);
  const [bindings, members, ...rest] = await Promise.all([
    collector.owned('bindings', placement),
    collector.gather(toList('clusters', null), () => fetchMembers(viewpoint, clusters)),
    collector.each('runs', others),
    collector.each('approvals', siblings(run, requests)),
    collector.each('strategies', siblings(run, strategies)),
    collector.each('placements', [placement]),
    collector.owned('policies', placement, LATEST),
    collector.gather(toGet('snapshots', { namespace: ref.namespace }), () => collector.owned('snapshots', placement)),
    overridesOf(collector, run, others, state),
    collector.each('trackers', runs),
    collector.each('reports', reportsOf(viewpoint, run, others)),
  ]);
  const list = downloadList([own, ...rest.flat(), ...bindings, ...members]);
  const isEmpty = (kind: string) => !collector.omitted.has(kind) && !list.items.some((item) => item.kind === kind);
  const sought = [...KINDS.overrides.twins, ...OWN_KINDS.map((kind) => twinOf(kind, run.namespace))];
  return {
    ...list,
    omittedKinds: [...collector.omitted].sort(),
    emptyKinds: sought.map(({ kind }) => kind).filter(isEmpty),
    savedAt: hubTime(viewpoint.index.now()),
    hubTraits: toSavedTraits(await provenTraits(viewpoint, placement)),
  };
}
