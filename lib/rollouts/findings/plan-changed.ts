import type { ApplyStrategy } from '@/lib/rollouts/objects/placement';
import type { Run } from '@/lib/rollouts/objects/run';
import { computePlan, type Plan } from '@/lib/rollouts/plan';
import { selectorKeys } from '@/lib/rollouts/selector';
import { agree, listNames } from '@/lib/rollouts/wording';
import { blocker, type Checklist, type Facts } from './facts';
import { scheduledClusters } from './setup';

interface Difference {
  what: string;
  clusters: string[];
  /** How to undo it, where that is possible. */
  remedy?: string;
}

const labelNames = (keys: string[]) => listNames([...new Set(keys)].map((key) => `\`${key}\``));

function stagesByCluster(stages: { name: string; clusters: string[] }[]): Map<string, string[]> {
  const found = new Map<string, string[]>();
  for (const { name, clusters } of stages) {
    for (const cluster of clusters) found.set(cluster, [...(found.get(cluster) ?? []), name]);
  }
  return found;
}

function clusterDifferences(run: Run, plan: Plan, present: Set<string>): Difference[] {
  const had = run.stages.map(({ name, clusters }) => ({ name, clusters: clusters.map((cluster) => cluster.name) }));
  const before = stagesByCluster(had);
  const after = stagesByCluster(plan.stages.map(({ plan: { name }, clusters }) => ({ name, clusters })));
  const where = (stages: string[] = []) =>
    stages.length ? `${agree(stages, 'stage', 'stages')} ${listNames(stages)}` : 'no stage';

  const joined = [...present].filter((name) => !before.has(name));
  const left = [...before.keys()].filter((name) => !present.has(name));
  const stayed = [...before.keys()].filter((name) => present.has(name));
  const moved = stayed.filter((name) => where(before.get(name)) !== where(after.get(name)));
  const differences: Difference[] = [];
  if (joined.length) differences.push({ what: `${listNames(joined)} joined the placement`, clusters: joined });
  if (left.length) differences.push({ what: `${listNames(left)} left the placement`, clusters: left });
  if (moved[0] !== undefined) {
    const involved = new Set(moved.flatMap((name) => [...(before.get(name) ?? []), ...(after.get(name) ?? [])]));
    const keys = run.plans.filter(({ name }) => involved.has(name)).flatMap(({ selector }) => selectorKeys(selector));
    const route = `from ${where(before.get(moved[0]))} to ${where(after.get(moved[0]))}`;
    differences.push({
      what: `${listNames(moved)} moved ${agree(moved, route, 'to other stages')}`,
      clusters: moved,
      remedy: `Restore ${agree(moved, 'its', 'their')} ${labelNames(keys)} label`,
    });
  }

  const changed = new Set([...joined, ...left, ...moved]);
  plan.stages.forEach(({ plan: stage, clusters }, index) => {
    const unsortable = plan.unsortable.filter((fault) => fault.stage === stage.name).map((fault) => fault.cluster);
    const steady = (names: string[]) => names.filter((name) => !changed.has(name) && !unsortable.includes(name));
    const was = steady(had[index]?.clusters ?? []);
    const displaced = steady(clusters).filter((name, position) => was[position] !== name);
    const reordered = [...unsortable.filter((name) => !changed.has(name)), ...displaced];
    if (!reordered.length) return;
    differences.push({
      what: `the order of ${listNames(reordered)} in stage ${stage.name} changed`,
      clusters: reordered,
      remedy: `Restore the ${labelNames([stage.sortingLabelKey ?? 'sorting'])} label`,
    });
  });
  return differences;
}

function applyDifferences(was: ApplyStrategy, is: ApplyStrategy): Difference[] {
  const fields = (Object.keys(was) as (keyof ApplyStrategy)[]).filter((field) => was[field] !== is[field]);
  if (!fields.length) return [];
  const detail = fields.map((field) => `\`${field}\` from \`${was[field]}\` to \`${is[field]}\``).join(', ');
  return [{ what: `the apply strategy changed (${detail})`, clusters: [], remedy: 'Restore the apply strategy' }];
}

/** The hub works the stages out again at every reconcile, and fails the run on any difference. */
export function checkPlanChanged(list: Checklist, run: Run, facts: Facts): void {
  const differences: Difference[] = [];
  const collect = (found: Difference[]) => {
    differences.push(...found);
    return [];
  };
  list.check(['plan-changed'], [facts.placement, facts.bindings, facts.members], (_, bindings, members) => {
    if (run.plans.length !== run.stages.length) return [];
    const present = scheduledClusters(bindings).filter((name) => members(name));
    return collect(clusterDifferences(run, computePlan(run.plans, present, members), new Set(present)));
  });
  list.check(['plan-changed'], [facts.placement, facts.policy], (_, policy) => {
    if (!policy || run.policyIndex === null) return [];
    if (policy.index !== run.policyIndex) return collect([{ what: "the placement's policy changed", clusters: [] }]);
    if (policy.clusterCount === null || policy.clusterCount === run.policyClusterCount) return [];
    const what = `the number of clusters to pick changed from ${run.policyClusterCount} to ${policy.clusterCount}`;
    return collect([{ what, clusters: [], remedy: 'Restore the number' }]);
  });
  list.check(['plan-changed'], [facts.placement], (placement) =>
    collect(placement ? applyDifferences(run.applyStrategy, placement.applyStrategy) : []),
  );
  if (!differences.length) return;

  const what = listNames(
    differences.map((difference) => difference.what),
    5,
  );
  const dormant = run.state === 'Initialize' || run.state === 'Stop';
  const remedy = differences.length === 1 ? differences[0]?.remedy : undefined;
  const consequence = run.result
    ? 'so the hub failed this run. Run it again to use the plan as it is now.'
    : `so the hub will fail this run${dormant ? ' once it is started' : ''}. ${remedy ? `${remedy}, or make` : 'Make'} a new run.`;
  const clusters = [...new Set(differences.flatMap((difference) => difference.clusters))];
  list.add(blocker('plan-changed', `${what.replace(/^the /, 'The ')}, ${consequence}`, clusters));
}
