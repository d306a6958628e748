import { openList } from '@/lib/hub/reads/listing';
import { requireObject } from '@/lib/hub/reads/objects';
import { hubFreezeNotices } from '@/lib/hub/reads/rule-views';
import { approvalFinder } from '@/lib/hub/reads/runs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { clusterListOf, clusterRow, placesInRuns } from '@/lib/rollouts/fleet/clusters';
import { byName } from '@/lib/rollouts/lists';
import { ALL_NAMESPACES } from '@/lib/rollouts/ref';
import type { ClusterDetail, ClusterList } from '@/lib/rollouts/views/fleet';
import type { ClusterFilter } from '@/lib/rollouts/views/inputs';

async function unfinishedRuns(viewpoint: Viewpoint) {
  const { runs } = viewpoint.index;
  const visible = await viewpoint.visibility('runs', () => runs.namespaces());
  return { visible, runs: runs.all().filter((run) => !run.result && visible.has(run.namespace)) };
}

export async function listClusters(viewpoint: Viewpoint, filter: ClusterFilter): Promise<ClusterList> {
  const { index } = viewpoint;
  const { notices } = await openList(viewpoint, 'clusters', {});
  const { runs } = await unfinishedRuns(viewpoint);
  return { ...clusterListOf(index.clusters.sorted('name', byName), runs, filter, index.asOf('clusters')), notices };
}

export async function getCluster(viewpoint: Viewpoint, name: string): Promise<ClusterDetail> {
  const member = await requireObject(viewpoint, viewpoint.index.clusters, { namespace: null, name });
  const { visible, runs: unfinished } = await unfinishedRuns(viewpoint);
  const { approvalsOf } = await approvalFinder(viewpoint, visible.has);
  const runs = placesInRuns(name, unfinished, approvalsOf, viewpoint.index.asOf('runs'));
  const notices = visible.has(null) && visible.has(ALL_NAMESPACES) ? [] : ['Only runs that you may list are shown.'];
  const row = clusterRow(member, viewpoint.index.asOf('clusters'), runs.length);
  const freezes = await hubFreezeNotices(viewpoint, member.labels);
  return { ...row, heartbeatSeconds: member.heartbeatSeconds, runs, freezes, notices };
}
