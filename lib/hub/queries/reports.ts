import { Refusal } from '@/lib/auth/refusal';
import { byName } from '@/lib/hub/collection';
import { notFound } from '@/lib/hub/errors';
import { toGet } from '@/lib/hub/needs';
import { findObject } from '@/lib/hub/reads';
import type { ViewerHub } from '@/lib/hub/viewer-hub';
import { reportRef, reportState, type Report } from '@/lib/rollouts/objects/report';
import type { Run } from '@/lib/rollouts/objects/run';
import { labelOf, type Ref } from '@/lib/rollouts/ref';
import type { ReportDetail, ReportList, ReportRow } from '@/lib/rollouts/views/fleet';
import { forbiddenList, inScope, pageOf, searcher, type ListFilter } from './listing';

interface Owner {
  run: Run;
  stage: string;
  /** Whether the viewer may read the run's tracker too, which shows them the rows of its namespace. */
  tracked: boolean;
}

/** By report name, the visible runs that it can belong to. The name holds no namespace, so teams can share one. */
async function ownersOfReports(hub: ViewerHub): Promise<Map<string, Owner[]>> {
  const { runs, trackers } = hub.index;
  const visible = await hub.visibility('runs', () => runs.namespaces());
  const trackersVisible = await hub.visibility('trackers', () => trackers.namespaces().filter(visible.has));
  const owners = new Map<string, Owner[]>();
  for (const run of runs.all()) {
    if (!visible.has(run.namespace)) continue;
    const tracked = run.namespace !== null && trackersVisible.has(run.namespace) && trackers.get(run) !== undefined;
    for (const stage of run.stages) {
      const { name } = reportRef(run.name, stage.name, '');
      owners.set(name, [...(owners.get(name) ?? []), { run, stage: stage.name, tracked }]);
    }
  }
  return owners;
}

/** The report as this viewer may see it: whole, or the rows of their own runs' namespaces, or not at all. */
function viewOf(
  report: Report,
  candidates: Owner[],
  whole: boolean,
  now: number,
): (ReportRow & Pick<Report, 'pods'>) | null {
  const inStage = ({ run, stage }: Owner) =>
    run.stages.some(
      ({ name, clusters }) => name === stage && clusters.some((cluster) => cluster.name === report.cluster),
    );
  const owners = whole ? candidates : candidates.filter((owner) => owner.tracked && inStage(owner));
  if (!whole && !owners.length) return null;
  const labelled = ({ run }: Owner) => report.requestLabel?.startsWith(run.namespace ? `${run.namespace}.` : run.name);
  const owner = owners.find(labelled) ?? owners[0];
  const pods = whole
    ? report.pods
    : report.pods.filter((pod) => owners.some(({ run }) => run.namespace === pod.namespace));
  const healthy = pods.filter((pod) => pod.healthy).length;
  const error = report.problem ?? report.error;
  return {
    namespace: report.namespace,
    name: report.name,
    cluster: report.cluster,
    run: owner ? { namespace: owner.run.namespace, name: owner.run.name } : null,
    stage: owner?.stage ?? null,
    state: reportState(report, now),
    collectedAt: report.collectedAt,
    error: whole ? error : error && 'The cause needs the right to read metric reports.',
    healthy,
    unhealthy: pods.length - healthy,
    pods,
  };
}

const PARTIAL = "Only the pods in your runs' namespaces are shown: the rest needs the right to read metric reports.";

export async function listReports(
  hub: ViewerHub,
  filter: ListFilter & { run?: string; cluster?: string },
): Promise<ReportList> {
  hub.requireLoaded();
  const { reports } = hub.index;
  const [feed] = reports.feeds;
  if (feed?.state === 'absent') return { items: [], total: 0, notices: [hub.absence('reports')] };
  const [visible, owners] = await Promise.all([
    hub.visibility('reports', () => reports.namespaces()),
    ownersOfReports(hub),
  ]);
  if (!visible.anywhere && ![...owners.values()].flat().some((owner) => owner.tracked)) throw forbiddenList('reports');
  if (feed?.state !== 'following') {
    throw new Refusal(
      503,
      'not-followed',
      feed?.failure?.reason ?? "The dashboard's credentials may not list and watch metric reports.",
    );
  }

  const matches = searcher(filter.q);
  const now = hub.index.asOf('reports');
  const found = reports.sorted('name', byName).flatMap((report) => {
    if (!inScope(report, filter) || report.cluster !== (filter.cluster ?? report.cluster)) return [];
    const view = viewOf(report, owners.get(report.name) ?? [], visible.has(report.namespace), now);
    if (!view || (filter.run !== undefined && view.run?.name !== filter.run)) return [];
    return matches(() => [view.name, view.cluster, view.run && labelOf(view.run)]) ? [view] : [];
  });
  const items = pageOf(found, filter).map(({ pods, ...row }) => row);
  const notices = feed.onlyNamespace
    ? [`The dashboard's credentials may list metric reports only in namespace ${feed.onlyNamespace}.`]
    : [];
  return { items, total: found.length, notices: visible.has('') ? notices : [...notices, PARTIAL] };
}

export async function getReport(hub: ViewerHub, ref: Ref): Promise<ReportDetail> {
  hub.requireLoaded();
  if (ref.namespace === null) throw notFound('metric report', ref);
  const [denial, owners] = await Promise.all([hub.denial(toGet('reports', ref)), ownersOfReports(hub)]);
  const report = denial ? hub.index.reports.get(ref) : await findObject(hub, hub.index.reports, ref);
  const view = report && viewOf(report, owners.get(ref.name) ?? [], !denial, hub.index.asOf('reports'));
  if (view) return { ...view, notices: denial ? [PARTIAL] : [] };
  throw denial ? new Refusal(403, 'forbidden', denial) : notFound('metric report', ref);
}
