import { z } from 'zod';
import { isKubeError } from '@/lib/kube/errors';
import type { WatchedKind } from '@/lib/rollouts/kinds';
import { recordAt } from '@/lib/rollouts/manifests/manifests';
import { reportRef } from '@/lib/rollouts/objects/report';
import type { Run } from '@/lib/rollouts/objects/run';
import { readIdentity } from '@/lib/rollouts/objects/wire';
import { numberIn } from '@/lib/rollouts/planning/new-run';
import { namespaceOf, sibling, type Ref } from '@/lib/rollouts/ref';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import { notFound } from './errors';
import { toGet, toList } from './needs';
import { indexedRunsOf } from './queries/indexed';
import { forbiddenList } from './queries/listing';
import { fetchEach, fetchMembers } from './queries/named';
import { bindingsFact } from './queries/placement-facts';
import { fetchList, fetchRun } from './reads';
import { ALL_NAMESPACES, type Viewpoint } from './viewpoint';

// For a command, which watches nothing: the index is filled once, with only what concerns one placement.

const TABLE = 'application/json;as=Table;g=meta.k8s.io;v=v1,application/json';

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
    await viewpoint.client.json({ ...call, accept: TABLE, query: { includeObject: 'None' }, timeoutMs: 30_000 }),
  ).data;
  const column = reply?.columnDefinitions.findIndex(({ name }) => name === 'Placement') ?? -1;
  if (!reply || column < 0) {
    const all = await fetchList(viewpoint, call, {}, (raw) => raw);
    return all.filter((raw) => isWanted(readIdentity(raw).name, recordAt(raw, 'spec').placementName));
  }
  const names = (reply.rows ?? [])
    .filter(({ cells }) => isWanted(String(cells[0]), cells[column]))
    .map(({ cells }) => String(cells[0]));
  return fetchEach(
    viewpoint,
    'runs',
    names.map((name) => sibling(placement, name)),
  );
}

export interface Focus {
  placement: Ref;
  strategy: string;
  /** Null for one that is only being planned. */
  run: Run | null;
  withReports?: boolean;
}

/** A kind that may not be read is left unknown, as in the pages. Only then is the result false. */
async function fill(
  viewpoint: Viewpoint,
  kind: WatchedKind,
  scope: string | null,
  read: () => Promise<unknown[]>,
): Promise<boolean> {
  if (!viewpoint.resource(kind, scope)) return true;
  const objects = await read().catch((error: unknown) => (isKubeError(error, 403) ? null : Promise.reject(error)));
  viewpoint.index[kind].feedFor(scope)?.fill(objects);
  return objects !== null;
}

export async function focusOn(viewpoint: Viewpoint, { placement, strategy, run, withReports }: Focus): Promise<void> {
  const { namespace } = placement;
  const each = (kind: WatchedKind, scope: string | null, refs: Ref[]) =>
    fill(viewpoint, kind, scope, () => fetchEach(viewpoint, kind, refs));
  const [bindings] = await Promise.all([
    bindingsFact(viewpoint, placement),
    fill(viewpoint, 'runs', namespace, () => runsOfPlacement(viewpoint, placement)),
    each('strategies', namespace, [sibling(placement, strategy)]),
  ]);
  const runs = [...(run ? [run] : []), ...indexedRunsOf(viewpoint.index, placement)];
  const stages = run ? stagesWithRemoval(run) : [];
  const requests = stages.flatMap(({ gates }) =>
    gates.flatMap(({ request }) => (request ? sibling(placement, request) : [])),
  );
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
export async function focusOnRuns(viewpoint: Viewpoint, scope: string | undefined): Promise<string[]> {
  const listed = (kind: WatchedKind, namespace: string | null) =>
    fill(viewpoint, kind, namespace, () => fetchList(viewpoint, viewpoint.callFor(kind, namespace), {}, (raw) => raw));
  async function load(namespace: string | null): Promise<boolean> {
    const [mayListRuns] = await Promise.all([listed('runs', namespace), listed('approvals', namespace)]);
    return mayListRuns;
  }
  if (scope !== undefined) {
    await viewpoint.require(toList('runs', namespaceOf(scope)));
    await load(namespaceOf(scope));
    return [];
  }
  const own = viewpoint.client.credentials.namespace;
  const [clusterScoped, everywhere] = await Promise.all([load(null), load(ALL_NAMESPACES)]);
  const atHome = !everywhere && (await load(own));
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

export async function focusOnRun(viewpoint: Viewpoint, ref: Ref, withReports = false): Promise<Run> {
  await viewpoint.require(toGet('runs', ref));
  const run = await fetchRun(viewpoint, ref);
  if (!run) throw notFound('run', ref);
  await focusOn(viewpoint, { placement: sibling(run, run.placement), strategy: run.strategy, run, withReports });
  return run;
}
