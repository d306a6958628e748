import pLimit from 'p-limit';
import { Refusal } from '@/lib/auth/refusal';
import { notFound } from '@/lib/hub/errors';
import { toGet, toList } from '@/lib/hub/needs';
import { fetchList, shared } from '@/lib/hub/reads';
import { ALL_NAMESPACES, type Viewpoint } from '@/lib/hub/viewpoint';
import { isKubeError } from '@/lib/kube/errors';
import { unknown, valueOr } from '@/lib/rollouts/findings/facts';
import { byName, inScope, pageOf, searcher } from '@/lib/rollouts/lists';
import { readIdentity } from '@/lib/rollouts/objects/wire';
import { holdersIn } from '@/lib/rollouts/placements/holdings';
import { NEWEST_RUNS, placementDetailOf, placementRowOf, valuesQuoted } from '@/lib/rollouts/placements/view';
import { labelOf, type Ref } from '@/lib/rollouts/ref';
import { NO_APPROVALS } from '@/lib/rollouts/runs/phase';
import type { PlacementDetail, PlacementList, PlacementRow } from '@/lib/rollouts/views/fleet';
import type { ListFilter, PlacementFilter } from '@/lib/rollouts/views/inputs';
import { runsOf } from './indexed';
import { awaitedVersionLabels, knownLabels, labelScopes } from './labels';
import { candidateNamespaces, forbiddenList } from './listing';
import { placementState, policyFact, sharedPlacement } from './placement-facts';
import { applyErrorsIn, quoteMask } from './quotes';
import { runningFinder } from './running';
import { approvalsFact } from './runs';

const MOST_SUMMARIES = 100;

/** Null where the credentials in use may not list. */
function namesIn(viewpoint: Viewpoint, namespace: string | null): Promise<Ref[] | null> {
  if (!viewpoint.resource('placements', namespace)) return Promise.resolve([]);
  return shared(viewpoint, `placement names in ${namespace}`, () =>
    fetchList(viewpoint, viewpoint.callFor('placements', namespace), { metadataOnly: true }, readIdentity).catch(
      (error: unknown) => (isKubeError(error, 403) ? null : Promise.reject(error)),
    ),
  );
}

/** From metadata alone: the placements of a large fleet are hundreds of megabytes. */
export async function placementNames(
  viewpoint: Viewpoint,
  filter: Pick<ListFilter, 'namespace'>,
): Promise<{ refs: Ref[]; notices: string[] }> {
  viewpoint.requireLoaded();
  if (!viewpoint.resource('placements', null) && !viewpoint.resource('placements', ALL_NAMESPACES)) {
    return { refs: [], notices: [viewpoint.absence('placements')] };
  }
  const { runs, strategies } = viewpoint.index;
  const wide = await viewpoint.visibility('placements', () => []);
  const [everywhere, clusterScoped] = await Promise.all([
    wide.has(ALL_NAMESPACES) || !viewpoint.impersonates ? namesIn(viewpoint, ALL_NAMESPACES) : null,
    wide.has(null) ? namesIn(viewpoint, null) : [],
  ]);
  // Without a list over all namespaces, those that hold runs or strategies are the ones to try.
  const holding = everywhere?.flatMap(({ namespace }) => namespace ?? []) ?? [
    ...runs.namespaces(),
    ...strategies.namespaces(),
  ];
  const candidates = candidateNamespaces(viewpoint, holding, filter);
  const visible = await viewpoint.visibility('placements', () => candidates);
  if (!visible.anywhere) throw forbiddenList('placements');

  const scopes = everywhere ? [] : candidates.filter(visible.has);
  const lists = [clusterScoped, ...(await pLimit(8).map(scopes, (namespace) => namesIn(viewpoint, namespace)))];
  const refs = [everywhere, ...lists].flatMap((list) => list ?? []).filter(({ namespace }) => visible.has(namespace));
  const notices = [
    ...(visible.has(null) && visible.has(ALL_NAMESPACES) ? [] : ['Only placements that you may list are shown.']),
    ...(lists.includes(null) ? ["Some placements are not shown: the dashboard's credentials may not list them."] : []),
  ];
  return { refs: refs.sort(byName), notices };
}

export const approvalsIn = async (viewpoint: Viewpoint, ref: Ref) => {
  const approvals = await approvalsFact(viewpoint, ref);
  return valueOr(approvals, NO_APPROVALS);
};

async function placementRow(viewpoint: Viewpoint, ref: Ref): Promise<PlacementRow> {
  const versions = Promise.resolve(unknown('A summary needs none.'));
  const [state, find] = await Promise.all([placementState(viewpoint, ref, versions), approvalsIn(viewpoint, ref)]);
  return placementRowOf(ref, state, find);
}

export async function listPlacements(viewpoint: Viewpoint, filter: PlacementFilter): Promise<PlacementList> {
  const { refs, notices } = await placementNames(viewpoint, filter);
  const matches = searcher(filter.q);
  const found = refs.filter((ref) => inScope(ref, filter) && matches(() => [labelOf(ref)]));
  const page = pageOf(found, filter);
  const items = await pLimit(8).map(page, (ref, index): PlacementRow | Promise<PlacementRow> =>
    filter.summaries && index < MOST_SUMMARIES
      ? placementRow(viewpoint, ref)
      : { ...ref, summary: null, problem: null, latestRun: null },
  );
  const cut =
    filter.summaries && page.length > MOST_SUMMARIES ? [`Only the first ${MOST_SUMMARIES} rows have a summary.`] : [];
  return { items, total: found.length, notices: [...notices, ...cut] };
}

export async function getPlacement(viewpoint: Viewpoint, ref: Ref): Promise<PlacementDetail> {
  viewpoint.requireLoaded();
  await viewpoint.require(toGet('placements', ref));
  const [placement, state, policy, find] = await Promise.all([
    // The same read as the state's, which takes a placement that does not fit its schema for unknown.
    sharedPlacement(viewpoint, ref),
    placementState(viewpoint, ref),
    policyFact(viewpoint, ref),
    approvalsIn(viewpoint, ref),
  ]);
  if (!placement) throw notFound('placement', ref);
  const holdings = holdersIn(state);
  const named = holdings.flatMap(({ version, target }) => [version, target.version]);
  const labels = await awaitedVersionLabels(viewpoint, ref, state.versions, [...new Set(named)]);
  const findLabel = await knownLabels(viewpoint, state.runs.known ? state.runs.value.slice(0, NEWEST_RUNS) : []);
  const isLabelled = (await labelScopes(viewpoint, [ref.namespace])).size > 0;
  const held = isLabelled ? holdings.map((holding) => ({ cluster: holding.cluster, content: holding })) : [];
  const [runningOn, mask] = await Promise.all([
    runningFinder(viewpoint, ref, valueOr(state.versions, []), held, false),
    quoteMask(viewpoint, ref, state, [...valuesQuoted(placement), ...applyErrorsIn(state)]),
  ]);
  const now = viewpoint.index.asOf('runs');
  return placementDetailOf(placement, { state, policy, find, labels, findLabel, runningOn, mask, now });
}

export async function getLatestRun(viewpoint: Viewpoint, placement: Ref): Promise<Ref> {
  viewpoint.requireLoaded();
  await viewpoint.require(toList('runs', placement.namespace));
  const runs = await runsOf(viewpoint, placement);
  if (runs.known && runs.value[0]) return runs.value[0];
  throw new Refusal(404, 'not-found', runs.known ? `Placement ${labelOf(placement)} has no run.` : runs.reason);
}
