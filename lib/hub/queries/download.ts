import pLimit from 'p-limit';
import { notFound } from '@/lib/hub/errors';
import { toGet, toList } from '@/lib/hub/needs';
import { factOf, fetchList, fetchObject } from '@/lib/hub/reads';
import type { ViewerHub } from '@/lib/hub/viewer-hub';
import { downloadList } from '@/lib/rollouts/download';
import { KINDS, type Kind } from '@/lib/rollouts/kinds';
import { readBinding } from '@/lib/rollouts/objects/placement';
import { reportRef } from '@/lib/rollouts/objects/report';
import type { Run } from '@/lib/rollouts/objects/run';
import { isRecord, readIdentity } from '@/lib/rollouts/objects/wire';
import { previousRun } from '@/lib/rollouts/phase';
import { sibling, type Ref } from '@/lib/rollouts/ref';
import { fetchOwned, LATEST } from './facts';
import { requireRun, runsOf } from './runs';

/** The runs that its findings and its changes refer to. */
async function relatedRuns(hub: ViewerHub, run: Run): Promise<Run[]> {
  const all = await runsOf(hub, sibling(run, run.placement));
  if (!all.known) return [];
  const previous = previousRun(run, all.value);
  const related = all.value.filter(
    (other) => other === previous || !other.result || (other.createdAt ?? '') > (run.createdAt ?? ''),
  );
  return related.filter(({ name }) => name !== run.name).slice(0, 20);
}

/** The run with all that `view` needs to show it, as far as the viewer may read it. The rest is named as left out. */
export async function downloadRun(hub: ViewerHub, ref: Ref) {
  const run = await requireRun(hub, ref);
  const own = await fetchObject(hub, 'runs', ref);
  if (own === null) throw notFound('run', ref);
  const placement = sibling(run, run.placement);
  const omitted = new Set<Kind>();

  const gather = async (need: Parameters<typeof factOf>[1], read: () => Promise<unknown[]>) => {
    const fact = await factOf(hub, need, read);
    const resource = hub.resource(need.kind, need.namespace);
    if (!fact.known) omitted.add(need.kind);
    // Items of a list can come without their kind.
    const type = resource && { apiVersion: `${resource.group}/${resource.version}`, kind: resource.kind };
    return fact.known ? fact.value.filter(isRecord).map((object) => ({ ...type, ...object })) : [];
  };
  const limit = pLimit(8);
  const each = async (kind: Kind, refs: Ref[]) =>
    (await limit.map(refs, (one) => gather(toGet(kind, one), async () => [await fetchObject(hub, kind, one)]))).flat();
  const owned = (kind: Kind, selection = {}) =>
    gather(toList(kind, ref.namespace), () => fetchOwned(hub, kind, placement, selection, (raw) => raw));

  const others = await relatedRuns(hub, run);
  const requests = [run, ...others].flatMap(({ stages }) =>
    stages.flatMap(({ gates }) => gates.flatMap((gate) => gate.request ?? [])),
  );
  const reports = run.stages.flatMap((stage) =>
    stage.clusters.map(({ name }) => reportRef(run.name, stage.name, name)),
  );
  const [bindings, members, ...rest] = await Promise.all([
    owned('bindings'),
    gather(toList('clusters', null), () => fetchList(hub, hub.callFor('clusters', null), {}, (raw) => raw)),
    each('runs', others),
    each(
      'approvals',
      requests.map((name) => sibling(run, name)),
    ),
    each('strategies', [sibling(run, run.strategy)]),
    each('placements', [placement]),
    owned('policies', LATEST),
    gather(toGet('snapshots', { namespace: ref.namespace }), () => owned('snapshots')),
    each('trackers', [run]),
    each(
      'reports',
      reports.filter((report) => hub.index.reports.get(report)),
    ),
  ]);
  const clusters = new Set([
    ...bindings.map((b) => readBinding(b).cluster),
    ...run.stages.flatMap((s) => s.clusters.map((c) => c.name)),
  ]);
  const involved = members.filter((member) => clusters.has(readIdentity(member).name));
  const unread = [...omitted].flatMap((kind) => KINDS[kind].twins.map((twin) => twin.kind));
  return { ...downloadList([own, ...rest.flat(), ...bindings, ...involved]), omittedKinds: unread.sort() };
}
