import { toGet } from '@/lib/hub/needs';
import { indexFact } from '@/lib/hub/reads';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { summarize } from '@/lib/rollouts/findings/check';
import { known, unknown, valueOr, type Fact, type Facts } from '@/lib/rollouts/findings/facts';
import { finishedFindings, runFindings } from '@/lib/rollouts/findings/findings';
import { checkWentDown, clustersKept, mayPredateUpdate, type DownFacts } from '@/lib/rollouts/findings/went-down';
import type { Binding } from '@/lib/rollouts/objects/binding';
import type { Run } from '@/lib/rollouts/objects/run';
import { holdingsOf, type PlacementState } from '@/lib/rollouts/placements/holdings';
import { sibling, type Ref } from '@/lib/rollouts/ref';
import { progressOf } from '@/lib/rollouts/runs/headline';
import type { Findings, FindingsOfRun } from '@/lib/rollouts/views/evidence';
import { rollbackAdvice } from '@/lib/rollouts/rollbacks/advice';
import type { RollbackAdvice } from '@/lib/rollouts/views/rollback';
import { runsOf } from './indexed';
import { overrideFacts } from './override-checks';
import { holdingState, membersFact, placementState, policyFact, versionsFact } from './placement-facts';
import { withMaskedErrors } from './quotes';
import { approvalsFact, emptyStagesFor, requireRun } from './runs';

/** Without the add-on there is no tracker, which is no gap in what is known. */
async function trackersFact(viewpoint: Viewpoint, scope: Pick<Ref, 'namespace'>): Promise<Facts['trackers']> {
  const trackerOf = (run: string) => viewpoint.index.trackers.get(sibling(scope, run));
  if (!viewpoint.resource('trackers', scope.namespace)) return known(trackerOf);
  return indexFact(viewpoint, toGet('trackers', { namespace: scope.namespace }), () => trackerOf);
}

/** A check of the plan needs every binding. */
export function readable(bindings: Fact<Binding[]>): Fact<Binding[]> {
  const odd = bindings.known && bindings.value.find(({ problem }) => problem)?.problem;
  return odd ? unknown(`One of the bindings cannot be read: ${odd}.`) : bindings;
}

type Subject = Ref & Pick<Run, 'placement' | 'strategy' | 'version'>;

/** `run` is null for one that is only being planned. */
export async function gatherFacts(viewpoint: Viewpoint, subject: Subject, run: Run | null): Promise<Facts> {
  const { index } = viewpoint;
  const placementRef = sibling(subject, subject.placement);
  const strategyRef = sibling(subject, subject.strategy);
  const [state, policy, strategy, members, approvals, trackers, emptyStages] = await Promise.all([
    placementState(viewpoint, placementRef, versionsFact(viewpoint, placementRef, subject.version)),
    policyFact(viewpoint, placementRef),
    indexFact(viewpoint, toGet('strategies', strategyRef), () => index.strategies.get(strategyRef) ?? null),
    membersFact(viewpoint),
    approvalsFact(viewpoint, subject),
    trackersFact(viewpoint, subject),
    emptyStagesFor(viewpoint, run ? [run] : []),
  ]);
  const { runs, bindings } = state;
  const oddStrategy = strategy.known && strategy.value?.problem;
  return {
    ...{ ...state, policy, members, approvals, trackers, emptyStages },
    ...(await overrideFacts(viewpoint, { placement: placementRef, version: subject.version, run, state, members })),
    bindings: readable(bindings),
    strategy: oddStrategy ? unknown(`The strategy cannot be read: ${oddStrategy}.`) : strategy,
    runs: runs.known ? known(runs.value.filter(({ name }) => name !== subject.name)) : runs,
    now: index.asOf('clusters'),
  };
}

/** What a run's updated clusters have now. Once later runs have replaced it everywhere, nothing is read. */
async function downFacts(viewpoint: Viewpoint, run: Run): Promise<DownFacts & PlacementState> {
  const placement = sibling(run, run.placement);
  const [runs, approvals] = await Promise.all([runsOf(viewpoint, placement), approvalsFact(viewpoint, run)]);
  const kept = clustersKept(run, valueOr(runs, [])).map(({ name }) => name);
  const unread = unknown('It was not needed.');
  const none = { placement: unread, bindings: unread, runs, versions: unread };
  const state = kept.length
    ? await holdingState(viewpoint, placement, kept, Promise.resolve(unread))
    : { ...none, holdingOf: holdingsOf(none) };
  return {
    ...state,
    approvals,
    emptyStages: await emptyStagesFor(viewpoint, [run]),
    now: viewpoint.index.asOf('runs'),
  };
}

/** A shared read can be from before the run saw a cluster available. That must not pass for the cluster going down. */
async function notBehind<Read extends DownFacts>(
  viewpoint: Viewpoint,
  run: Run,
  read: (as: Viewpoint, run: Run) => Promise<Read>,
): Promise<Read> {
  const facts = await read(viewpoint, run);
  return mayPredateUpdate(run, facts) ? read(viewpoint.afresh(`${run.uid} at ${progressOf(run).done}`), run) : facts;
}

async function findingsBy<Read extends DownFacts & PlacementState>(
  viewpoint: Viewpoint,
  run: Run,
  read: (as: Viewpoint, run: Run) => Promise<Read>,
  rule: (run: Run, facts: Read) => Findings,
): Promise<Findings> {
  const facts = await notBehind(viewpoint, run, read);
  return withMaskedErrors(viewpoint, sibling(run, run.placement), facts, rule(run, facts));
}

/** Only `went-down`, which needs far less than all findings. */
export async function wentDownOf(viewpoint: Viewpoint, run: Run): Promise<Findings> {
  return findingsBy(viewpoint, run, downFacts, (_, facts) => summarize(checkWentDown(run, facts)));
}

export async function findingsOf(viewpoint: Viewpoint, run: Run): Promise<Findings> {
  if (run.problem)
    return { items: [], total: 0, unchecked: [{ code: 'run-failed', reason: 'The run cannot be read.' }] };
  if (run.result?.succeeded) return findingsBy(viewpoint, run, downFacts, finishedFindings);
  return findingsBy(viewpoint, run, (as) => gatherFacts(as, run, run), runFindings);
}

export async function getFindings(viewpoint: Viewpoint, ref: Ref): Promise<FindingsOfRun> {
  const run = await requireRun(viewpoint, ref);
  const [findings, runs] = await Promise.all([
    findingsOf(viewpoint, run),
    runsOf(viewpoint, sibling(run, run.placement)),
  ]);
  const updated = clustersKept(run, valueOr(runs, [])).length;
  return { ...findings, updated, uid: run.uid, provisional: !run.initialized && !run.result };
}

export async function getRollback(viewpoint: Viewpoint, ref: Ref): Promise<RollbackAdvice> {
  const run = await requireRun(viewpoint, ref);
  return rollbackAdvice(run, await placementState(viewpoint, sibling(run, run.placement)));
}
