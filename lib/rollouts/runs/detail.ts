import { valueOr, type Fact } from '@/lib/rollouts/fact';
import type { Run } from '@/lib/rollouts/objects/run';
import { takenBack } from '@/lib/rollouts/rollbacks/taken-back';
import { emptyStagesView, type EmptyStages } from '@/lib/rollouts/traits/empty-stages';
import type { FindVersionLabel, LabelledVersion } from '@/lib/rollouts/versions/names';
import type { GateView, RunDetail, StageView } from '@/lib/rollouts/views/run';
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
  record?: RunDetail['record'];
  findLabel: FindVersionLabel;
  denials: Omit<RunDetail['denials'], 'readApprovals'>;
  /** Without it, no policy or freeze has a say. */
  rules?: RulesOfRun;
  now: number;
}

export interface RulesOfRun extends Pick<RunDetail, 'freezes' | 'barriers'> {
  /** By the name of a gate's request. */
  rulesAt: (request: string | null) => GateView['rules'];
}

const NO_RULES: RulesOfRun = { freezes: [], barriers: [], rulesAt: () => null };

export function runDetailOf(run: Run, facts: RunFacts): RunDetail {
  const { approvals, runs, previous, emptyStages, runbook, findLabel, denials, now } = facts;
  const find = valueOr(approvals, NO_APPROVALS);
  const others = valueOr(runs, []);
  const { freezes, barriers, rulesAt } = facts.rules ?? NO_RULES;
  const withRules = (stage: StageView) => ({
    ...stage,
    gates: stage.gates.map((gate) => ({ ...gate, rules: rulesAt(gate.request) })),
  });
  const undone = takenBack(run, others);
  return {
    ...runRow(run, find, now, others, findLabel(run)),
    state: run.state,
    actions: actionsOf(run),
    discardable: isLeftOver(run),
    deleting: run.deleting,
    record: facts.record ?? 'none',
    stages: run.stages.map((stage) => withRules(stageView(stage, run, find, now, undone))),
    removal: run.removal && withRules(stageView(run.removal, run, find, now)),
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
    link: run.link,
    releasers: run.releasers.entries,
    freezes,
    barriers,
    history: run.history,
    denials: { ...denials, readApprovals: approvals.known ? null : approvals.reason },
  };
}
