import type { Fact } from '@/lib/rollouts/fact';
import { invalidStages } from '@/lib/rollouts/findings/setup';
import { inScope, pageOf, searcher } from '@/lib/rollouts/lists';
import type { Member } from '@/lib/rollouts/objects/member';
import type { Strategy } from '@/lib/rollouts/objects/strategy';
import { computePlan } from '@/lib/rollouts/planning/plan';
import { fullName, sibling } from '@/lib/rollouts/ref';
import { plannedStageView } from '@/lib/rollouts/runs/pipeline';
import type { StrategyDetail, StrategyList } from '@/lib/rollouts/views/fleet';
import type { ListFilter } from '@/lib/rollouts/views/inputs';

/** Without those of restores, which live for seconds and must never be chosen for a release. */
export function strategyListOf(strategies: Strategy[], filter: ListFilter): Omit<StrategyList, 'notices'> {
  const matches = searcher(filter.q);
  const found = strategies.filter(
    (strategy) =>
      !strategy.isOfRestore &&
      inScope(strategy, filter) &&
      matches(() => [fullName(strategy), ...strategy.stages.map(({ name }) => name)]),
  );
  const items = pageOf(found, filter).map(({ namespace, name, problem, createdAt, stages }) => ({
    namespace,
    name,
    problem,
    createdAt,
    stages: stages.map((stage) => ({
      name: stage.name,
      approvals: stage.tasks.filter(({ type }) => type === 'approval').length,
      waits: stage.tasks.filter(({ type }) => type === 'wait').length,
    })),
  }));
  return { items, total: found.length };
}

/** With the clusters of the whole fleet that each stage selects now. */
export function strategyDetailOf(strategy: Strategy, fleet: Fact<Member[]>): StrategyDetail {
  const members = new Map(fleet.known ? fleet.value.map((member) => [member.name, member]) : []);
  const plan = computePlan(strategy.stages, [...members.keys()], (name) => members.get(name));
  const faults = invalidStages(strategy.stages, strategy.name).map(({ message }) => message);
  return {
    ...sibling(strategy, strategy.name),
    problem: strategy.problem,
    runbook: strategy.runbook,
    stages: plan.stages.map((stage) => plannedStageView(stage.plan, stage.clusters)),
    clustersKnown: fleet.known,
    notices: fleet.known ? faults : [...faults, `The clusters of each stage are not shown. ${fleet.reason}`],
  };
}
