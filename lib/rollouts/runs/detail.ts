import { valueOr, type Fact } from '@/lib/rollouts/fact';
import type { Run } from '@/lib/rollouts/objects/run';
import { takenBack } from '@/lib/rollouts/rollbacks/taken-back';
import { emptyStagesView, type EmptyStages } from '@/lib/rollouts/traits/empty-stages';
import type { FindVersionLabel, LabelledVersion } from '@/lib/rollouts/versions/names';
import type { RunDetail } from '@/lib/rollouts/views/run';
import { actionsOf, isLeftOver, NO_APPROVALS, previousRun, type FindApproval } from './phase';
import { stageView } from './pipeline';
import { runRow } from './row';
import { usualTimes } from './usual-times';

interface RunFacts {
  approvals: Fact<FindApproval>;
  /** The placement's runs, newest first. */
  runs: Fact<Run[]>;
  previous: LabelledVersion;
  emptyStages: EmptyStages;
  runbook: string | null;
  hasPolicy: boolean;
  findLabel: FindVersionLabel;
  denials: Omit<RunDetail['denials'], 'readApprovals'>;
  now: number;
}

export function runDetailOf(run: Run, facts: RunFacts): RunDetail {
  const { approvals, runs, previous, emptyStages, runbook, findLabel, denials, now } = facts;
  const find = valueOr(approvals, NO_APPROVALS);
  const others = valueOr(runs, []);
  const undone = takenBack(run, others);
  return {
    ...runRow(run, find, now, others, findLabel(run)),
    state: run.state,
    actions: actionsOf(run),
    discardable: isLeftOver(run),
    deleting: run.deleting,
    stages: run.stages.map((stage) => stageView(stage, run, find, now, undone)),
    removal: run.removal && stageView(run.removal, run, find, now),
    removes: run.removal?.clusters.map(({ name }) => name) ?? [],
    emptyStages: emptyStagesView(emptyStages),
    previousRun: previousRun(run, others)?.name ?? null,
    previousVersion: previous.version,
    previousVersionLabel: previous.versionLabel,
    usualTimes: usualTimes(run, others),
    applyType: run.initialized ? run.applyStrategy.type : null,
    endedAt: run.result?.at ?? null,
    failure: run.result && !run.result.succeeded ? run.result.message : null,
    runbook,
    hasPolicy: facts.hasPolicy,
    history: run.history,
    denials: { ...denials, readApprovals: approvals.known ? null : approvals.reason },
  };
}
