import { unread } from '@/lib/hub/errors';
import { TO_FREEZE, toLift, toList } from '@/lib/hub/needs';
import { approvalsBeside } from '@/lib/hub/reads/indexed';
import { openList } from '@/lib/hub/reads/listing';
import { requireObject } from '@/lib/hub/reads/objects';
import { placementNames } from '@/lib/hub/reads/placement-names';
import { enforcementOf, ruleFinder } from '@/lib/hub/reads/rules';
import { approvalFinder } from '@/lib/hub/reads/runs';
import { knownLabels } from '@/lib/hub/reads/version-labels';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { calendarOf, freezeRowOf, soonestFirst } from '@/lib/rollouts/freezes/view';
import { byName, pageOf, searcher } from '@/lib/rollouts/lists';
import type { Freeze } from '@/lib/rollouts/objects/freeze';
import type { Run } from '@/lib/rollouts/objects/run';
import { matchesSelector } from '@/lib/rollouts/planning/selector';
import { appliesTo, idleNotices } from '@/lib/rollouts/policies/placed';
import { ALL_NAMESPACES, placementOf } from '@/lib/rollouts/ref';
import { legsOfRun, reachedUnasked } from '@/lib/rollouts/rules/legs';
import { selects } from '@/lib/rollouts/rules/rules';
import { runRow } from '@/lib/rollouts/runs/row';
import { MOST_STOPS } from '@/lib/rollouts/states';
import type { FreezeDetail, FreezeList } from '@/lib/rollouts/views/freezes';
import type { ListFilter } from '@/lib/rollouts/views/inputs';

export async function listFreezes(viewpoint: Viewpoint, filter: ListFilter): Promise<FreezeList> {
  const { notices } = await openList(viewpoint, 'freezes', {});
  const [matches, now] = [searcher(filter.q), viewpoint.index.now()];
  const all = viewpoint.index.freezes.sorted('name', byName);
  const found = soonestFirst(
    all.filter(({ name, reason, placements }) => matches(() => [name, reason, ...(placements ?? [])])),
    now,
  );
  return {
    ...{ items: pageOf(found, filter).map((freeze) => freezeRowOf(freeze, now)), total: found.length, notices },
    calendar: calendarOf(found, now),
    denial: viewpoint.resource('freezes', null) ? await viewpoint.writeDenial(TO_FREEZE) : viewpoint.absence('freezes'),
  };
}

/** What may be a mistake in a freeze, as far as the viewer may list placements and clusters. */
export async function doubtsAbout(viewpoint: Viewpoint, freeze: Freeze): Promise<string[]> {
  const { clusters } = viewpoint.index;
  const listed = freeze.placements && (await placementNames(viewpoint, {}).catch(unread));
  const seesClusters = freeze.clusters && clusters.covers(null) && !(await viewpoint.denial(toList('clusters', null)));
  const selectsNone = seesClusters && !clusters.all().some(({ labels }) => matchesSelector(freeze.clusters, labels));
  return [
    ...(listed?.notices.length === 0 ? idleNotices(freeze, listed.refs) : []),
    ...(selectsNone ? ['Its selector matches no cluster.'] : []),
  ];
}

/** A freeze stops nothing that is under way. The add-on passes the gates of a tracked run. */
async function goingOn(viewpoint: Viewpoint, freeze: Freeze): Promise<Run[]> {
  const { index } = viewpoint;
  const [visible, findRules] = await Promise.all([
    viewpoint.visibility('runs', () => index.runs.namespaces()),
    ruleFinder(viewpoint),
  ]);
  return index.runs.all().filter((run) => {
    if (run.result || run.problem || (run.state ?? 'Run') !== 'Run' || !visible.has(run.namespace)) return false;
    if (!appliesTo(freeze, placementOf(run))) return false;
    const [rules, find] = [findRules(placementOf(run)), approvalsBeside(index, run)];
    const isOpened = (request: string) =>
      enforcementOf(viewpoint, run).isTracked || Boolean(find(request)?.countsAsApproved);
    const reached = reachedUnasked(legsOfRun(run, rules.emptyStages.holds), isOpened);
    return !run.initialized || reached.some(selects(rules, freeze.clusters));
  });
}

export async function getFreeze(viewpoint: Viewpoint, name: string): Promise<FreezeDetail> {
  const { index } = viewpoint;
  const freeze = await requireObject(viewpoint, index.freezes, { namespace: null, name });
  const row = freezeRowOf(freeze, index.now());
  const all = row.state === 'over' ? [] : await goingOn(viewpoint, freeze);
  const runs = all.slice(0, MOST_STOPS);
  const [{ approvalsOf }, findLabel, doubts, denial, unseen] = await Promise.all([
    approvalFinder(viewpoint, (namespace) => runs.some((run) => run.namespace === namespace)),
    knownLabels(viewpoint, runs),
    doubtsAbout(viewpoint, freeze),
    viewpoint.writeDenial(...toLift(name)),
    viewpoint.denial(toList('runs', null), toList('runs', ALL_NAMESPACES)),
  ]);
  const rowOf = (run: Run) =>
    runRow(run, approvalsOf(run), index.asOf('runs'), index.runsOf(placementOf(run)), findLabel(run));
  const notices = [...doubts, ...(unseen ? ['Only runs that you may list are shown.'] : [])];
  return { ...row, runs: runs.map(rowOf), runCount: all.length, notices, denial };
}
