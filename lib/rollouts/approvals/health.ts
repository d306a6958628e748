import type { Approval } from '@/lib/rollouts/objects/approval';
import { reportState, type Report, type Tracker } from '@/lib/rollouts/objects/report';
import { VERDICTS } from '@/lib/rollouts/states';
import type { Health, Judgement } from '@/lib/rollouts/views/evidence';
import { agree, count, listNames } from '@/lib/rollouts/words/wording';
import { lacksPods } from './objections';

type ClusterHealth = Health['clusters'][number];
type Workload = Tracker['workloads'][number];

export interface ClusterReport {
  cluster: string;
  report: Report | undefined;
  /** When the run finished updating the cluster. */
  updatedAt?: string | null;
  /** Set when the viewer may see only part of the report, or none: why not, and which namespace they may see. */
  restricted: { reason: string; namespace: string | null } | null;
}

function workloadHealth(workload: Workload, report: Report): ClusterHealth['workloads'][number] {
  // Early revisions of the add-on report no kind, no pod name and no required count.
  const rows = report.pods.filter(
    (row) =>
      row.namespace === workload.namespace &&
      row.workload === workload.name &&
      (!workload.kind || !row.kind || row.kind === workload.kind),
  );
  const distinct = (pods: typeof rows) => new Set(pods.map((row, index) => row.pod ?? index)).size;
  return {
    name: `${workload.kind ?? 'Workload'} ${workload.namespace}/${workload.name}`,
    healthy: distinct(rows.filter((row) => row.healthy)),
    required: workload.healthyReplicas ?? Math.max(1, distinct(rows)),
    pods: distinct(rows),
  };
}

function clusterHealth(
  { cluster, report, updatedAt, restricted }: ClusterReport,
  tracker: Tracker,
  now: number,
): ClusterHealth {
  const blank = { name: cluster, verdict: 'unknown' as const, report: null, collectedAt: null, workloads: [] };
  if (restricted && restricted.namespace === null) return { ...blank, problem: restricted.reason };
  if (!report) return { ...blank, problem: 'There is no report.' };

  const visible = tracker.workloads.filter(({ namespace }) => !restricted || namespace === restricted.namespace);
  const state = reportState(report, now);
  const predates = Boolean(updatedAt && report.collectedAt && report.collectedAt < updatedAt);
  const workloads = state === 'current' || state === 'old' ? visible.map((w) => workloadHealth(w, report)) : [];
  const stateProblem = {
    unreadable: `The report cannot be read: ${report.problem}.`,
    failed: restricted ? 'The collection failed.' : `The collection failed: ${report.error}`,
    empty: 'Nothing has been collected yet.',
    old: 'The report is more than three minutes old.',
    current: predates ? 'The report was collected before the cluster was updated.' : null,
  }[state];
  const hidden = visible.length < tracker.workloads.length ? (restricted?.reason ?? null) : null;
  const short = workloads.some(({ healthy, required }) => healthy < required);
  return {
    name: cluster,
    verdict: stateProblem ? 'unknown' : short ? 'unhealthy' : hidden ? 'unknown' : 'healthy',
    report: { namespace: report.namespace, name: report.name },
    collectedAt: report.collectedAt,
    problem: stateProblem ?? hidden,
    workloads,
  };
}

function troubleAmong(clusters: ClusterHealth[]): string | null {
  const named = (verdict: string) => clusters.filter((c) => c.verdict === verdict).map(({ name }) => name);
  const [unhealthy, unsure] = [named('unhealthy'), named('unknown')];
  if (unhealthy.length) return `${listNames(unhealthy)} ${agree(unhealthy, 'has', 'have')} too few healthy pods`;
  return unsure.length ? `${listNames(unsure)} ${agree(unsure, 'has', 'have')} no current report to judge by` : null;
}

function summarize(clusters: ClusterHealth[], approval: Approval): string {
  const trouble = troubleAmong(clusters);
  const well = `every tracked workload has enough healthy pods on ${count(clusters.length, 'cluster')}`;
  if (approval.record?.automatic) {
    return trouble ? `The add-on approved this, but now ${trouble}.` : `The add-on approved this, because ${well}.`;
  }
  if (approval.countsAsApproved || approval.accepted)
    return `A person approved this, not the add-on. Now ${trouble ?? well}.`;
  if (approval.record)
    return `The add-on leaves alone a request that already says Approved, so it takes a person. Now ${trouble ?? well}.`;
  return trouble ? `The add-on has not approved: ${trouble}.` : `The add-on should approve shortly: ${well}.`;
}

const healthOnly = (judgement: Judgement): Health => ({
  ...judgement,
  caveat: null,
  earlier: null,
  overall: judgement.verdict,
});

export function unjudged(verdict: 'untracked' | 'unknown', summary: string, clusters: string[]): Health {
  const blank = { verdict, report: null, collectedAt: null, problem: null, workloads: [] };
  return healthOnly({ verdict, summary, clusters: clusters.map((name) => ({ name, ...blank })) });
}

const worstOf = (clusters: ClusterHealth[]) =>
  VERDICTS.find((verdict) => clusters.some((cluster) => cluster.verdict === verdict)) ?? 'unknown';

/** An old report proves no health. But if it is the last word since the update, and bad, that stands. */
function lastEvidence(given: ClusterReport, tracker: Tracker, now: number): ClusterHealth {
  const health = clusterHealth(given, tracker, now);
  const isSinceUpdate = (health.collectedAt ?? '') >= (given.updatedAt ?? '');
  return isSinceUpdate && lacksPods(health) ? { ...health, verdict: 'unhealthy' } : health;
}

/** Clusters that have the run's version. The add-on reports only on a stage that has had an approval. */
export interface UpdatedClusters {
  reports: ClusterReport[];
  unreported: number;
}

function judgeUpdated({ reports, unreported }: UpdatedClusters, tracker: Tracker, now: number): Judgement {
  const clusters = reports.map((report) => lastEvidence(report, tracker, now));
  const trouble = troubleAmong(clusters);
  const summary = [
    trouble && `Of the updated clusters, ${trouble}.`,
    !trouble &&
      clusters.length > 0 &&
      `Every tracked workload has enough healthy pods on ${count(clusters.length, 'updated cluster')}.`,
    unreported > 0 &&
      `The add-on does not report on ${count(unreported, 'updated cluster')}, whose stage has had no approval.`,
  ];
  return { verdict: worstOf(clusters), summary: summary.filter(Boolean).join(' '), clusters };
}

function withoutTracker(tracker: Tracker | null, run: string, clusters: string[]): Health {
  if (tracker?.problem)
    return unjudged('unknown', `The workload tracker cannot be read: ${tracker.problem}.`, clusters);
  const cause = tracker ? 'The workload tracker of this run is empty' : `No workload tracker is named ${run}`;
  return unjudged('untracked', `${cause}, so health is not tracked and the add-on will not approve.`, clusters);
}

/** For a run that stands at no approval. */
export function judgeRun(run: string, tracker: Tracker | null, updated: UpdatedClusters, now: number): Health {
  if (!tracker?.workloads.length) return withoutTracker(tracker, run, []);
  if (!updated.reports.length && !updated.unreported) return unjudged('unknown', 'No cluster has been updated.', []);
  return healthOnly(judgeUpdated(updated, tracker, now));
}

export function judgeHealth(given: {
  approval: Approval;
  when: 'before' | 'after' | null;
  tracker: Tracker | null;
  reports: ClusterReport[];
  earlier?: UpdatedClusters;
  now: number;
}): Health {
  const { approval, tracker, reports, earlier: updated = { reports: [], unreported: 0 }, now } = given;
  const names = reports.map(({ cluster }) => cluster);
  if (!tracker?.workloads.length) return withoutTracker(tracker, approval.run, names);

  const isBefore = given.when === 'before';
  const hasEarlier = updated.reports.length > 0 || (isBefore && updated.unreported > 0);
  const earlier = hasEarlier ? judgeUpdated(updated, tracker, now) : null;
  const clusters = reports.map((report) => clusterHealth(report, tracker, now));
  const verdict = worstOf(clusters);
  const isBad =
    earlier?.verdict === 'unhealthy' ||
    (isBefore
      ? verdict === 'unhealthy'
      : reports.some((report) => lastEvidence(report, tracker, now).verdict === 'unhealthy'));
  const before = `This gate is before ${approval.stage}, so these clusters still run the old version.`;
  return {
    verdict,
    summary: clusters.length ? summarize(clusters, approval) : 'The stage has no cluster to judge.',
    caveat: isBefore ? `${before} Their health says nothing of the new one.` : null,
    clusters,
    earlier,
    overall: isBad ? 'unhealthy' : isBefore && earlier ? earlier.verdict : verdict,
  };
}
