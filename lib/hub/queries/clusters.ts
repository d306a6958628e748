import { byName } from '@/lib/hub/collection';
import { notFound } from '@/lib/hub/errors';
import { toGet } from '@/lib/hub/needs';
import { findObject } from '@/lib/hub/reads';
import type { ViewerHub } from '@/lib/hub/viewer-hub';
import { memberState, type Member } from '@/lib/rollouts/objects/member';
import type { Run } from '@/lib/rollouts/objects/run';
import { phaseOf } from '@/lib/rollouts/phase';
import { clusterState } from '@/lib/rollouts/pipeline';
import { MEMBER_STATES, type MemberState } from '@/lib/rollouts/states';
import type { ClusterDetail, ClusterList, ClusterRow } from '@/lib/rollouts/views/fleet';
import { openList, pageOf, Ranking, searcher, tally, type ListFilter } from './listing';
import { approvalFinder } from './runs';

const stagesOf = (run: Run) => (run.removal ? [...run.stages, run.removal] : run.stages);

async function unfinishedRuns(hub: ViewerHub) {
  const { runs } = hub.index;
  const visible = await hub.visibility('runs', () => runs.namespaces());
  return { visible, runs: runs.all().filter((run) => !run.result && visible.has(run.namespace)) };
}

function clusterRow(member: Member, now: number, unfinishedRuns: number): ClusterRow {
  const { name, labels, heartbeatAt, problem } = member;
  return { name, labels, heartbeatAt, problem, state: memberState(member, now), unfinishedRuns };
}

/** Troubled clusters first. */
export async function listClusters(
  hub: ViewerHub,
  filter: ListFilter & { state?: MemberState[] },
): Promise<ClusterList> {
  const { notices } = await openList(hub, 'clusters', {});
  const matches = searcher(filter.q);
  const now = hub.index.asOf('clusters');
  const counts: Record<string, number> = {};
  const ranking = new Ranking<Member>();
  for (const member of hub.index.clusters.sorted('name', byName)) {
    if (!matches(() => [member.name, ...Object.entries(member.labels).map((label) => label.join('='))])) continue;
    const state = memberState(member, now);
    tally(counts, state);
    if (filter.state?.includes(state) ?? true) ranking.add(MEMBER_STATES.indexOf(state), member);
  }

  const runCounts = new Map<string, number>();
  for (const stage of (await unfinishedRuns(hub)).runs.flatMap(stagesOf)) {
    for (const { name } of stage.clusters) runCounts.set(name, (runCounts.get(name) ?? 0) + 1);
  }
  const found = ranking.items();
  const items = pageOf(found, filter).map((member) => clusterRow(member, now, runCounts.get(member.name) ?? 0));
  return { items, total: found.length, notices, counts };
}

export async function getCluster(hub: ViewerHub, name: string): Promise<ClusterDetail> {
  const ref = { namespace: null, name };
  hub.requireLoaded();
  await hub.require(toGet('clusters', ref));
  const member = await findObject(hub, hub.index.clusters, ref);
  if (!member) throw notFound('cluster', ref);
  const { visible, runs: unfinished } = await unfinishedRuns(hub);
  const { approvalsOf } = await approvalFinder(hub, visible.has);
  const runs = unfinished.flatMap((run) =>
    stagesOf(run).flatMap((stage) => {
      const cluster = stage.clusters.find((candidate) => candidate.name === name);
      if (!cluster) return [];
      const place = {
        stage: stage === run.removal ? null : stage.name,
        clusterState: clusterState(cluster, run, hub.index.asOf('runs')),
      };
      return [{ namespace: run.namespace, name: run.name, phase: phaseOf(run, approvalsOf(run)), ...place }];
    }),
  );
  const notices = visible.has(null) && visible.has('') ? [] : ['Only runs that you may list are shown.'];
  const row = clusterRow(member, hub.index.asOf('clusters'), runs.length);
  return { ...row, heartbeatSeconds: member.heartbeatSeconds, runs, notices };
}
