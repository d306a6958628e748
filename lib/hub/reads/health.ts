import { toGet } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import {
  judgeHealth,
  judgeRun,
  unjudged,
  type ClusterReport,
  type UpdatedClusters,
} from '@/lib/rollouts/approvals/health';
import { known, valueOr, type Fact } from '@/lib/rollouts/fact';
import { clustersKept } from '@/lib/rollouts/findings/went-down';
import type { Approval } from '@/lib/rollouts/objects/approval';
import { reportRef, type Tracker } from '@/lib/rollouts/objects/report';
import type { Run, RunCluster, RunStage } from '@/lib/rollouts/objects/run';
import { placementOf } from '@/lib/rollouts/ref';
import { approvalAt, currentStage, gateOf } from '@/lib/rollouts/runs/phase';
import type { Health } from '@/lib/rollouts/views/evidence';
import { runsOf } from './indexed';
import { indexFact } from './objects';
import { approvalsFact } from './runs';

/** A run with its tracker, as one viewer sees them. */
interface Tracked {
  viewpoint: Viewpoint;
  run: Run;
  tracker: Tracker | null;
}

/** Or else what there is to say instead. */
async function tracked(viewpoint: Viewpoint, run: Run, clusters: string[]): Promise<Tracked | Health> {
  const { trackers, reports } = viewpoint.index;
  const tracker = await indexFact(viewpoint, toGet('trackers', run), () => trackers.get(run) ?? null);
  if (!tracker.known) return unjudged('unknown', `Health cannot be judged. ${tracker.reason}`, clusters);
  if (tracker.value && reports.feeds[0]?.state === 'forbidden')
    return unjudged('unknown', 'Health cannot be judged: the dashboard itself may not watch metric reports.', clusters);
  if (tracker.value && reports.feeds[0]?.state === 'absent')
    return unjudged('unknown', `Health cannot be judged. ${viewpoint.absence('reports')}`, clusters);
  return { viewpoint, run, tracker: tracker.value };
}

const withoutAddOn = (viewpoint: Viewpoint, clusters: string[]) =>
  unjudged('untracked', `${viewpoint.absence('trackers')} Health is not tracked.`, clusters);

function reportsOn(
  { viewpoint, run, tracker }: Tracked,
  stage: string,
  clusters: RunCluster[],
): Promise<ClusterReport[]> {
  const perCluster = clusters.map(async ({ name: cluster, endedAt: updatedAt }) => {
    const report = reportRef(run.name, stage, cluster);
    // Reports hold every team's pods, so a namespaced run and its tracker give the right to that namespace's rows.
    const reason = tracker && (await viewpoint.denial(toGet('reports', { namespace: report.namespace })));
    return {
      cluster,
      updatedAt,
      report: viewpoint.index.reports.get(report),
      restricted: reason ? { reason, namespace: run.namespace } : null,
    };
  });
  return Promise.all(perCluster);
}

/** The clusters of some stages that still have the run's version. */
async function updatedIn(of: Tracked, stages: RunStage[]): Promise<UpdatedClusters> {
  const { viewpoint, run, tracker } = of;
  const updated: UpdatedClusters = { reports: [], unreported: 0 };
  if (!tracker) return updated;
  const runs = await runsOf(viewpoint, placementOf(run));
  const kept = new Set(clustersKept(run, valueOr(runs, [])));
  for (const { name, clusters, gates } of stages) {
    const own = clusters.filter((cluster) => kept.has(cluster));
    if (gates.some(({ opened }) => opened)) updated.reports.push(...(await reportsOn(of, name, own)));
    else updated.unreported += own.length;
  }
  return updated;
}

const healthOfUpdated = async (of: Tracked) =>
  judgeRun(of.run.name, of.tracker, await updatedIn(of, of.run.stages), of.viewpoint.index.now());

export async function healthOf(viewpoint: Viewpoint, approval: Approval, fact: Fact<Run | null>): Promise<Health> {
  const run = valueOr(fact, null);
  const position = run?.stages.findIndex(({ name }) => name === approval.stage) ?? -1;
  const inStage = run?.stages[position]?.clusters ?? [];
  const clusters = inStage.map(({ name }) => name);
  if (!viewpoint.resource('trackers', approval.namespace)) return withoutAddOn(viewpoint, clusters);
  if (!run)
    return unjudged('unknown', `Health cannot be judged without the run. ${fact.known ? '' : fact.reason}`.trim(), []);

  const found = await tracked(viewpoint, run, clusters);
  if ('verdict' in found) return found;
  if (approval.stage === run.removal?.name) return healthOfUpdated(found);
  return judgeHealth({
    approval,
    when: gateOf(run, approval.name)?.gate.when ?? approval.labelledWhen,
    tracker: found.tracker,
    reports: await reportsOn(found, approval.stage, inStage),
    earlier: await updatedIn(found, run.stages.slice(0, Math.max(0, position))),
    // The real clock: through an outage a report is old, not healthy.
    now: viewpoint.index.now(),
  });
}

/** That of the approval where the run stands, and else that of the clusters which it has updated. */
export async function healthOfRun(viewpoint: Viewpoint, run: Run): Promise<Health> {
  if (!viewpoint.resource('trackers', run.namespace)) return withoutAddOn(viewpoint, []);
  const approvals = await approvalsFact(viewpoint, run);
  const gate = currentStage(run)?.gates.find(({ opened, passed }) => opened && !passed);
  const approval = gate && approvals.known ? approvalAt(gate, approvals.value) : undefined;
  if (approval && !approval.problem) return healthOf(viewpoint, approval, known(run));

  const found = await tracked(viewpoint, run, []);
  return 'verdict' in found ? found : healthOfUpdated(found);
}
