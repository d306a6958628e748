import pLimit from 'p-limit';
import { Refusal } from '@/lib/auth/refusal';
import { notFound } from '@/lib/hub/errors';
import { toGet, toList } from '@/lib/hub/needs';
import { runsOf } from '@/lib/hub/reads/indexed';
import { keptPlacement, placementState, policyFact } from '@/lib/hub/reads/placement-facts';
import { placementNames } from '@/lib/hub/reads/placement-names';
import { applyErrorsIn, quoteMask } from '@/lib/hub/reads/quotes';
import { freezeNoticesFor } from '@/lib/hub/reads/rule-views';
import { rulesOf } from '@/lib/hub/reads/rules';
import { runningFinder } from '@/lib/hub/reads/running';
import { approvalsIn } from '@/lib/hub/reads/runs';
import { awaitedVersionLabels, knownLabels, labelScopes } from '@/lib/hub/reads/version-labels';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { NOT_NEEDED, valueOr } from '@/lib/rollouts/fact';
import { pageOf } from '@/lib/rollouts/lists';
import { holdersIn } from '@/lib/rollouts/placements/holdings';
import { NEWEST_RUNS, placementDetailOf, placementRowOf, valuesQuoted } from '@/lib/rollouts/placements/view';
import { fullName, type Ref } from '@/lib/rollouts/ref';
import type { PlacementDetail, PlacementList, PlacementRow } from '@/lib/rollouts/views/fleet';
import type { PlacementFilter } from '@/lib/rollouts/views/inputs';

const MOST_SUMMARIES = 100;

async function placementRow(viewpoint: Viewpoint, ref: Ref): Promise<PlacementRow> {
  const state = await placementState(viewpoint, ref, Promise.resolve(NOT_NEEDED));
  return placementRowOf(ref, state, await approvalsIn(viewpoint, ref));
}

export async function listPlacements(viewpoint: Viewpoint, filter: PlacementFilter): Promise<PlacementList> {
  const { refs, notices } = await placementNames(viewpoint, filter);
  const page = pageOf(refs, filter).map(({ revision, ...ref }) => ref);
  const items = await pLimit(8).map(page, (ref, index): PlacementRow | Promise<PlacementRow> =>
    filter.summaries && index < MOST_SUMMARIES
      ? placementRow(viewpoint, ref)
      : { ...ref, summary: null, problem: null, latestRun: null },
  );
  const cut =
    filter.summaries && page.length > MOST_SUMMARIES ? [`Only the first ${MOST_SUMMARIES} rows have a summary.`] : [];
  return { items, total: refs.length, notices: [...notices, ...cut] };
}

export async function getPlacement(viewpoint: Viewpoint, ref: Ref): Promise<PlacementDetail> {
  await viewpoint.require(toGet('placements', ref));
  const [placement, state, policy, find] = await Promise.all([
    // The same read as the state's, which takes a placement that does not fit its schema for unknown.
    keptPlacement(viewpoint, ref),
    placementState(viewpoint, ref),
    policyFact(viewpoint, ref),
    approvalsIn(viewpoint, ref),
  ]);
  if (!placement) throw notFound('placements', ref);
  const holdings = holdersIn(state);
  const named = holdings.flatMap(({ version, target }) => [version, target.version]);
  const labels = await awaitedVersionLabels(viewpoint, ref, state.versions, [...new Set(named)]);
  const findLabel = await knownLabels(viewpoint, state.runs.known ? state.runs.value.slice(0, NEWEST_RUNS) : []);
  const isLabelled = (await labelScopes(viewpoint, [ref])).size > 0;
  const held = isLabelled ? holdings.map((holding) => ({ cluster: holding.cluster, content: holding })) : [];
  const [runningOn, mask] = await Promise.all([
    runningFinder(viewpoint, ref, valueOr(state.versions, []), held, false),
    quoteMask(viewpoint, ref, state, [...valuesQuoted(placement), ...applyErrorsIn(state)]),
  ]);
  const now = viewpoint.index.asOf('runs');
  const clusters = holdings.map(({ cluster }) => cluster);
  return {
    ...placementDetailOf(placement, { state, policy, find, labels, findLabel, runningOn, mask, now }),
    freezes: await freezeNoticesFor(viewpoint, await rulesOf(viewpoint, ref), clusters),
  };
}

export async function getLatestRun(viewpoint: Viewpoint, placement: Ref): Promise<Ref> {
  await viewpoint.require(toList('runs', placement.namespace));
  const runs = await runsOf(viewpoint, placement);
  if (runs.known && runs.value[0]) return runs.value[0];
  throw new Refusal(404, 'not-found', runs.known ? `Placement ${fullName(placement)} has no run.` : runs.reason);
}
