import { unread } from '@/lib/hub/errors';
import { toGet } from '@/lib/hub/needs';
import { checksOf } from '@/lib/hub/reads/checks';
import { barToRestore, downOf, guardDenial, objectionsOfGuard } from '@/lib/hub/reads/guard';
import { approvalsBeside } from '@/lib/hub/reads/indexed';
import { requireRun } from '@/lib/hub/reads/runs';
import { Viewpoint } from '@/lib/hub/viewpoint';
import { chartOf } from '@/lib/rollouts/checks/chart';
import type { JudgedCheck, JudgedChecks } from '@/lib/rollouts/checks/judge';
import { checksViewOf } from '@/lib/rollouts/checks/view';
import { valueOr } from '@/lib/rollouts/fact';
import { soakOf } from '@/lib/rollouts/guard/approval';
import { actingPolicies, isWatched } from '@/lib/rollouts/guard/condition';
import { requestAwaiting } from '@/lib/rollouts/guard/decide';
import { guardViewOf } from '@/lib/rollouts/guard/outlook';
import type { Run } from '@/lib/rollouts/objects/run';
import { placementOf, type Ref } from '@/lib/rollouts/ref';
import type { Chart, Charts, Checks, GuardView } from '@/lib/rollouts/views/checks';

/** It is worked out as the guard does, with the dashboard's own rights, and names nothing but the run's own clusters. */
async function guardOf({ hub, index }: Viewpoint, run: Run, checks: JudgedChecks): Promise<GuardView> {
  const dashboard = Viewpoint.ofDashboard(hub);
  const [now, find] = [index.now(), approvalsBeside(index, run)];
  const problem = hub.whyUnguarded(run) ?? (await guardDenial(dashboard, run, checks));
  const [policy] = problem ? [] : actingPolicies(checks);
  const request = problem || !soakOf(run, checks) ? undefined : requestAwaiting(run, find);
  const [down, restoreBar, objections] = await Promise.all([
    policy && isWatched(run, now) ? downOf(dashboard, run).catch(unread) : null,
    policy?.whenUnhealthy === 'Restore' ? barToRestore(dashboard, run) : null,
    request ? objectionsOfGuard(dashboard, run, request) : [],
  ]);
  return guardViewOf(run, {
    ...{ condition: { checks, down }, runs: index.runsOf(placementOf(run)), find, now },
    ...{ problem, restoreBar, objections },
  });
}

export async function checksViewFor(viewpoint: Viewpoint, run: Run, mostClusters?: number): Promise<Checks> {
  const checks = await checksOf(viewpoint, run);
  const policies = valueOr(checks.policies, []).map(async ({ name }) => ({
    name,
    mayOpen: await viewpoint.allows(toGet('rolloutPolicies', { namespace: null, name })),
  }));
  const [guard, ...named] = await Promise.all([guardOf(viewpoint, run, checks), ...policies]);
  return { ...checksViewOf(checks, mostClusters), policies: named, guard };
}

export async function getChecks(viewpoint: Viewpoint, ref: Ref, { clusters }: { clusters?: number }): Promise<Checks> {
  return checksViewFor(viewpoint, await requireRun(viewpoint, ref), clusters);
}

// By what they are drawn from, which lasts until the next reply of a source.
const drawn = new WeakMap<JudgedCheck, Chart | null>();

export async function getCharts(viewpoint: Viewpoint, ref: Ref): Promise<Charts> {
  const { items, cohorts } = await checksOf(viewpoint, await requireRun(viewpoint, ref));
  for (const judged of items) if (!drawn.has(judged)) drawn.set(judged, chartOf(judged, cohorts));
  return { items: items.flatMap((judged) => drawn.get(judged) ?? []) };
}
