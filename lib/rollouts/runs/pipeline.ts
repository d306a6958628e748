import { consentViewOf } from '@/lib/rollouts/approvals/record';
import { MINUTE, parseGoDuration } from '@/lib/rollouts/words/duration';
import type { Run, RunCluster, RunGate, RunStage } from '@/lib/rollouts/objects/run';
import type { StagePlan, Task } from '@/lib/rollouts/objects/strategy';
import { activeStage, approvalAt, approvalState, type FindApproval } from './phase';
import { selectorText } from '@/lib/rollouts/planning/selector';
import type { ClusterState, GateState, StageState } from '@/lib/rollouts/states';
import type { ClusterView, GateView, StageView } from '@/lib/rollouts/views/run';

const STUCK_AFTER = 5 * MINUTE;

/** A run that has ended holds still: its clusters do not become stuck afterwards. */
export function clusterState(cluster: RunCluster, run: Run, now: number): ClusterState {
  if (cluster.state !== 'updating' || cluster.startedAt === null) return cluster.state;
  const until = run.result?.at ? Date.parse(run.result.at) : now;
  return until - Date.parse(cluster.startedAt) >= STUCK_AFTER ? 'stuck' : 'updating';
}

export function stageState(stage: RunStage, run: Run): StageState {
  if (stage.outcome) return stage.outcome;
  if (run.result?.succeeded) return 'succeeded';
  const current = activeStage(run);
  if (run.result) return stage === current && run.initialized ? 'failed' : 'abandoned';
  return stage === current && run.initialized && run.state !== 'Initialize' ? 'current' : 'upcoming';
}

function afterGatesAreOpen(stage: RunStage): boolean {
  const entered = stage.gates.every((gate) => gate.when === 'after' || gate.passed);
  return entered && stage.progressing !== null && stage.done === stage.clusters.length;
}

/** A wait that had elapsed stays marked so after a stop, but the hub goes by the time alone. */
export function hasPassed(gate: RunGate, stage: RunStage, run: Run, now: number): boolean {
  const endsAt = gate.type === 'wait' && gate.passed && !stage.outcome ? waitEndsAt(gate, stage) : null;
  return gate.passed && (endsAt === null || Date.parse(endsAt) <= (run.result?.at ? Date.parse(run.result.at) : now));
}

export function gateState(gate: RunGate, stage: RunStage, run: Run, find: FindApproval, now: number): GateState {
  if (stage.outcome === 'skipped') return 'skipped';
  if (hasPassed(gate, stage, run, now) || stage.outcome === 'succeeded' || run.result?.succeeded) return 'passed';
  if (run.result) return 'abandoned';
  if (stage !== activeStage(run)) return 'upcoming';
  const reached = gate.when === 'after' ? afterGatesAreOpen(stage) : stage.progressing !== null;
  if (gate.type !== 'approval') return reached ? 'open' : 'upcoming';
  return gate.opened || (reached && approvalAt(gate, find)) ? 'open' : 'upcoming';
}

/** The hub counts from the stage's last Progressing change, so a stop starts the wait again. */
export function waitEndsAt(gate: RunGate, stage: RunStage): string | null {
  const length = parseGoDuration(gate.waitTime ?? '');
  if (length === null || !stage.progressing?.at || stage.progressing.reason === 'StageUpdatingStarted') return null;
  return new Date(Date.parse(stage.progressing.at) + length).toISOString();
}

/** A number, or a percentage that is rounded down; never less than one. */
export function atATime(maxConcurrency: string, clusters: number): number {
  const amount = Number.parseInt(maxConcurrency, 10) || 1;
  const wanted = maxConcurrency.endsWith('%') ? Math.floor((clusters * amount) / 100) : amount;
  return Math.max(1, Math.min(wanted, clusters));
}

function plannedGate({ when, type, hubType, waitTime }: Task): GateView {
  const unreached = { request: null, endsAt: null, openedAt: null, passedAt: null, approval: null, rules: null };
  return { when, type, hubType, waitTime, state: 'upcoming', ...unreached };
}

function gateView(gate: RunGate, stage: RunStage, run: Run, find: FindApproval, now: number): GateView {
  const state = gateState(gate, stage, run, find, now);
  const approval = approvalAt(gate, find);
  return {
    ...plannedGate(gate),
    state,
    request: gate.request,
    endsAt: gate.type === 'wait' && state === 'open' ? waitEndsAt(gate, stage) : null,
    openedAt: gate.openedAt,
    passedAt: state === 'passed' ? gate.passedAt : null,
    approval: approval
      ? {
          ...{ uid: approval.uid, state: approvalState(approval, run) },
          ...{ record: approval.record, earlier: approval.earlier, consents: approval.consents.map(consentViewOf) },
        }
      : null,
  };
}

function clusterView(cluster: RunCluster, run: Run, now: number, takenBackBy?: string): ClusterView {
  const view: ClusterView = { name: cluster.name, state: clusterState(cluster, run, now) };
  if (cluster.startedAt) view.startedAt = cluster.startedAt;
  if (cluster.endedAt) view.endedAt = cluster.endedAt;
  if (cluster.failure) view.failure = cluster.failure;
  if (takenBackBy) view.takenBackBy = takenBackBy;
  return view;
}

function settingsOf(plan: StagePlan | null): StageView['settings'] {
  if (!plan) return null;
  const { sortingLabelKey, maxConcurrency } = plan;
  return { selector: selectorText(plan.selector), sortingLabelKey, maxConcurrency };
}

/** `undone` names, by cluster, the run that has taken it back. */
export function stageView(
  stage: RunStage,
  run: Run,
  find: FindApproval,
  now: number,
  undone?: Map<string, string>,
): StageView {
  return {
    name: stage.name,
    state: stageState(stage, run),
    startedAt: stage.startedAt,
    endedAt: stage.endedAt,
    settings: settingsOf(stage.plan),
    clusters: stage.clusters.map((cluster) => clusterView(cluster, run, now, undone?.get(cluster.name))),
    gates: stage.gates.map((gate) => gateView(gate, stage, run, find, now)),
  };
}

/** A stage that no run has begun, for a strategy's page and a preview. */
export function plannedStageView(plan: StagePlan, clusters: string[]): StageView {
  return {
    name: plan.name,
    state: 'upcoming',
    startedAt: null,
    endedAt: null,
    settings: settingsOf(plan),
    clusters: clusters.map((name) => ({ name, state: 'pending' })),
    gates: plan.tasks.map(plannedGate),
  };
}
