import { z } from 'zod';
import { isRefusal } from '@/lib/auth/refusal';
import { toList } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { isKubeError } from '@/lib/kube/errors';
import { acceptAs } from '@/lib/kube/list';
import type { WatchedKind } from '@/lib/rollouts/kinds';
import { recordAt } from '@/lib/rollouts/manifests/manifests';
import { reportRef } from '@/lib/rollouts/objects/report';
import type { Run } from '@/lib/rollouts/objects/run';
import { readIdentity } from '@/lib/rollouts/objects/wire';
import { numberIn } from '@/lib/rollouts/planning/new-run';
import { ALL_NAMESPACES, placementOf, sibling, siblings, type Ref, type Scope } from '@/lib/rollouts/ref';
import { requestsIn, stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import type { ScopeFilter } from '@/lib/rollouts/views/inputs';
import { forbiddenList } from './listing';
import { fetchEach, fetchList, fetchMembers, requireFreshRun, WHOLE } from './objects';
import { bindingsFact } from './placement-facts';
import { fetchRecords, servesRecords } from './records';

// For a command, which watches nothing: the index is filled once, with only what concerns one placement.

const table = z.object({
  columnDefinitions: z.array(z.object({ name: z.string() })),
  rows: z.array(z.object({ cells: z.array(z.unknown()) })).nullish(),
});

/** Runs have no label to select them by. The table that kubectl prints has their placements, in a thousandth of the bytes. */
async function runsOfPlacement(viewpoint: Viewpoint, placement: Ref): Promise<unknown[]> {
  const call = viewpoint.callFor('runs', placement.namespace);
  // Others' runs count only if they have a name that a new one could be given.
  const isWanted = (name: string, owner: unknown) =>
    owner === placement.name || numberIn(name, placement.name) !== null;
  const reply = table.safeParse(
    await viewpoint.client.json({
      ...call,
      accept: acceptAs('Table'),
      query: { includeObject: 'None' },
      timeoutMs: 30_000,
    }),
  ).data;
  const column = reply?.columnDefinitions.findIndex(({ name }) => name === 'Placement') ?? -1;
  if (!reply || column < 0) {
    const all = await fetchList(viewpoint, 'runs', placement.namespace, WHOLE);
    return all.filter((raw) => isWanted(readIdentity(raw).name, recordAt(raw, 'spec').placementName));
  }
  const names = (reply.rows ?? [])
    .filter(({ cells }) => isWanted(String(cells[0]), cells[column]))
    .map(({ cells }) => String(cells[0]));
  return fetchEach(viewpoint, 'runs', siblings(placement, names));
}

export interface Focus {
  placement: Ref;
  strategy: string;
  /** Null for one that is only being planned. */
  run: Run | null;
  withReports?: boolean;
}

/** A kind that may not be read is left unknown, as in the pages. Only then is the result false. */
async function fill(viewpoint: Viewpoint, kind: WatchedKind, scope: Scope, read: () => Promise<unknown[]>) {
  if (!viewpoint.resource(kind, scope)) return true;
  const objects = await read().catch((error: unknown) => (isKubeError(error, 403) ? null : Promise.reject(error)));
  viewpoint.index[kind].feedFor(scope)?.fill(objects);
  return objects !== null;
}

export async function focusOn(viewpoint: Viewpoint, { placement, strategy, run, withReports }: Focus): Promise<void> {
  const { namespace } = placement;
  const each = (kind: WatchedKind, scope: Scope, refs: Ref[]) =>
    fill(viewpoint, kind, scope, () => fetchEach(viewpoint, kind, refs));
  const [bindings] = await Promise.all([
    bindingsFact(viewpoint, placement),
    fill(viewpoint, 'runs', namespace, () => runsOfPlacement(viewpoint, placement)),
    each('strategies', namespace, [sibling(placement, strategy)]),
  ]);
  const runs = [...(run ? [run] : []), ...viewpoint.index.runsOf(placement)];
  const stages = run ? stagesWithRemoval(run) : [];
  const requests = siblings(placement, run ? requestsIn(run) : []);
  const clusters = [
    ...(bindings.known ? bindings.value.map(({ cluster }) => cluster) : []),
    ...stages.flatMap((stage) => stage.clusters.map(({ name }) => name)),
  ];
  // The add-on reports on a stage once one of its gates has opened.
  const reported = withReports ? stages.filter(({ gates }) => gates.some(({ opened }) => opened)) : [];
  const reports = reported.flatMap((stage) =>
    stage.clusters.map(({ name }) => reportRef(run?.name ?? '', stage.name, name)),
  );
  await Promise.all([
    each('approvals', namespace, requests),
    each('trackers', namespace, runs),
    each('reports', ALL_NAMESPACES, reports),
    fill(viewpoint, 'clusters', null, () => fetchMembers(viewpoint, new Set(clusters))),
  ]);
}

/** Fills the index with the runs and requests of the scopes that may be listed. Returns what it leaves out. */
export async function focusOnRuns(viewpoint: Viewpoint, { namespace: scope }: ScopeFilter = {}): Promise<string[]> {
  const listed = (kind: WatchedKind, namespace: Scope) =>
    fill(viewpoint, kind, namespace, () => fetchList(viewpoint, kind, namespace, WHOLE));
  async function load(namespace: Scope): Promise<boolean> {
    const [mayListRuns] = await Promise.all([listed('runs', namespace), listed('approvals', namespace)]);
    return mayListRuns;
  }
  if (scope !== undefined) {
    await viewpoint.require(toList('runs', scope));
    await load(scope);
    return [];
  }
  const own = viewpoint.client.credentials.namespace;
  const [clusterScoped, everywhere] = await Promise.all([load(null), load(ALL_NAMESPACES)]);
  const atHome = !everywhere && (await load(own));
  const namespaced = viewpoint.index.runs.feedFor(own);
  if (atHome && namespaced) namespaced.onlyNamespace = own;
  if (!clusterScoped && !everywhere && !atHome) throw forbiddenList('runs');
  return [
    ...(clusterScoped ? [] : ['You may not list cluster-scoped runs.']),
    ...(everywhere
      ? []
      : [
          `You may not list runs in all namespaces${atHome ? `, so only those of ${own} are shown` : ''}. Name one with --namespace.`,
        ]),
  ];
}

/** For the history. The records are enough for it, and so are the runs. */
export async function focusOnHistory(
  viewpoint: Viewpoint,
  filter: ScopeFilter & { placement?: string },
): Promise<void> {
  const { hub } = viewpoint;
  const hasRecords = servesRecords(hub) && (await viewpoint.allows(toList('records', null)));
  await focusOnRuns(viewpoint, filter).catch((error: unknown) =>
    hasRecords && isRefusal(error, 403) ? [] : Promise.reject(error),
  );
  await fill(viewpoint, 'rolloutPolicies', null, () => fetchList(viewpoint, 'rolloutPolicies', null, WHOLE));
  // Their labels tell which gates a policy covers.
  if (viewpoint.index.rolloutPolicies.all().length)
    await fill(viewpoint, 'clusters', null, () => fetchList(viewpoint, 'clusters', null, WHOLE));
  if (hasRecords) await fetchRecords(hub, { namespace: filter.namespace, name: filter.placement });
  else if (servesRecords(hub)) hub.records.fill(null);
}

export async function focusOnRun(viewpoint: Viewpoint, ref: Ref, withReports = false): Promise<Run> {
  const run = await requireFreshRun(viewpoint, ref);
  await focusOn(viewpoint, { placement: placementOf(run), strategy: run.strategy, run, withReports });
  return run;
}
