import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run, RunGate, RunStage } from '@/lib/rollouts/objects/run';
import { needsApproving, type ApprovalState, type Phase } from '@/lib/rollouts/states';
import { stagesWithRemoval } from './clusters';

/** Finds a request of the run by name. It finds nothing for a viewer who may not read requests. */
export type FindApproval = (name: string) => Approval | undefined;

export const NO_APPROVALS: FindApproval = () => undefined;

/** `run` is null when it is known to be gone, and undefined when that cannot be known. */
export function approvalState(approval: Approval, run: Run | null | undefined): ApprovalState {
  if (approval.problem) return 'unreadable';
  if (approval.accepted) return 'accepted';
  if (run === null || run?.result) return 'obsolete';
  if (approval.countsAsApproved) return 'approved';
  return approval.record ? 'ignored' : 'pending';
}

const isOver = (stage: RunStage) => stage.outcome === 'succeeded' || stage.outcome === 'skipped';

export function currentStage(run: Run): RunStage | null {
  return run.result?.succeeded ? null : (run.stages.find((stage) => !isOver(stage)) ?? null);
}

/** The same, or the removal once all stages are over. */
export const activeStage = (run: Run): RunStage | null =>
  currentStage(run) ?? (run.result?.succeeded ? null : run.removal);

export function approvalAt(gate: RunGate, find: FindApproval): Approval | undefined {
  return gate.request === null ? undefined : find(gate.request);
}

/** The gate of the current stage at which a person is needed. */
export function gateAwaitingApproval(run: Run, find: FindApproval): RunGate | undefined {
  return activeStage(run)?.gates.find((gate) => {
    if (gate.type !== 'approval') return false;
    const approval = approvalAt(gate, find);
    return approval && !approval.problem ? needsApproving(approvalState(approval, run)) : gate.opened && !gate.passed;
  });
}

/** The order of these tests is the rule: a finished run keeps conditions that say it waits. */
export function phaseOf(run: Run, find: FindApproval): Phase {
  if (run.problem) return 'unreadable';
  if (run.result) return run.result.succeeded ? 'succeeded' : 'failed';
  if (!run.initialized) return 'initializing';
  const reason = run.progressing?.reason;
  if (reason === 'UpdateRunStopped' && (run.state === 'Stop' || run.state === null)) return 'stopped';
  if (run.state === 'Stop') return 'stopping';
  if (run.state === 'Initialize') return 'ready';
  if (reason === 'UpdateRunStuck') return 'stuck';
  if (reason === 'UpdateRunWaiting') return gateAwaitingApproval(run, find) ? 'awaiting-approval' : 'waiting';
  return 'running';
}

/** Equal for two versions of a run that have the same phase and filters, whatever their requests say. */
export function standingOf(run: Run): string {
  const gates = activeStage(run)?.gates.map(({ request, opened, passed }) => [request, opened, passed]);
  return JSON.stringify([phaseOf(run, NO_APPROVALS), run.state, run.placement, run.strategy, gates]);
}

export function actionsOf(run: Run): ('start' | 'stop')[] {
  if (run.problem || run.result || run.state === null) return [];
  return run.state === 'Run' ? ['stop'] : ['start'];
}

/** Whether it updates no cluster, now or by itself. A started run that is not yet initialized can do so at any moment. */
export function isLeftOver(run: Run): boolean {
  const phase = phaseOf(run, NO_APPROVALS);
  return phase === 'initializing' ? run.state !== 'Run' : ['ready', 'stopped', 'succeeded', 'failed'].includes(phase);
}

export function gateOf(run: Run, request: string): { stage: RunStage; gate: RunGate } | undefined {
  for (const stage of stagesWithRemoval(run)) {
    const gate = stage.gates.find((candidate) => candidate.request === request);
    if (gate) return { stage, gate };
  }
  return undefined;
}

/** A stopped run's requests wait for nobody until it is resumed. */
export const isParked = (run: Run | null | undefined): boolean => run?.state === 'Stop' && !run.result;

export const hasUpdatedClusters = (run: Run): boolean =>
  run.stages.some((stage) => stage.clusters.some((cluster) => cluster.state !== 'pending'));

/** False for a run that only reports differences. */
export const applies = (run: Run): boolean => run.applyStrategy.type !== 'ReportDiff';

export const isLaterThan = (run: Pick<Run, 'createdAt'>, other: Pick<Run, 'createdAt'>): boolean =>
  (run.createdAt ?? '') > (other.createdAt ?? '');

/** The newest earlier run that applied something. `others` are the placement's runs, newest first. */
export function previousRun(run: Run, others: Run[]): Run | undefined {
  return others.find(
    (other) => isLaterThan(run, other) && other.version !== null && applies(other) && hasUpdatedClusters(other),
  );
}
