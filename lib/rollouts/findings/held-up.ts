import { MINUTE } from '@/lib/rollouts/duration';
import type { PlacedCluster, Placement } from '@/lib/rollouts/objects/placement';
import type { Run } from '@/lib/rollouts/objects/run';
import { currentStage } from '@/lib/rollouts/phase';
import { clusterState } from '@/lib/rollouts/pipeline';
import { labelOf } from '@/lib/rollouts/ref';
import type { Finding } from '@/lib/rollouts/views/evidence';
import { agree, listNames } from '@/lib/rollouts/wording';
import { note, warning } from './facts';

const MOST_RESOURCES = 50;

type Failure = PlacedCluster['failures'][number] & { cluster: string; startedAt: string | null };

function describe(failures: Failure[]) {
  const all = failures.map((f) => ({ cluster: f.cluster, resource: `${f.kind} ${labelOf(f)}`, error: f.message }));
  const names = [...new Set(all.map(({ resource }) => resource))];
  const clusters = [...new Set(all.map(({ cluster }) => cluster))];
  return { names, clusters, resources: all.slice(0, MOST_RESOURCES) };
}

/** A failing apply never fails the cluster in the run: only the placement says why it takes so long. */
export function heldUpClusters(run: Run, placement: Placement, now: number): Finding[] {
  const placed = new Map(placement.clusters.map((cluster) => [cluster.name, cluster]));
  const failures: Failure[] = [];
  const healed: string[] = [];
  for (const cluster of currentStage(run)?.clusters ?? []) {
    const status = placed.get(cluster.name);
    if (cluster.state === 'succeeded' || !status || status.version === null || status.version !== run.version) continue;
    failures.push(...status.failures.map((f) => ({ ...f, cluster: cluster.name, startedAt: cluster.startedAt })));
    if (status.available && !status.failures.length && clusterState(cluster, run, now) === 'stuck')
      healed.push(cluster.name);
  }

  const found: Finding[] = [];
  const refused = failures.filter((failure) => failure.step === 'apply');
  if (refused.length) {
    const { names, clusters, resources } = describe(refused);
    const cause = `${listNames(names)} cannot be applied on ${listNames(clusters)}, which holds up the run.`;
    found.push({
      ...warning('apply-failed', `${cause} Fix the error on the cluster, or roll back.`, clusters),
      resources,
    });
  }

  const unavailable = failures.filter((failure) => failure.step === 'available');
  if (unavailable.length) {
    const { names, clusters, resources } = describe(unavailable);
    const subject = `${listNames(names)} ${agree(names, 'is', 'are')} not available on ${listNames(clusters)}`;
    const early = unavailable.every(({ startedAt, since }) => now - Date.parse(startedAt ?? since ?? '') < MINUTE);
    const finding = early
      ? note('not-available', `${subject} yet. That is usual in the first minute of an update.`, clusters)
      : warning('not-available', `${subject}, which holds up the run. Check the pods there, or roll back.`, clusters);
    found.push({ ...finding, resources });
  }

  if (healed.length) {
    const subject = `${listNames(healed)} ${agree(healed, 'has', 'have')} healed, but the hub has not noticed yet.`;
    found.push(note('cluster-healed', `${subject} It retries at growing intervals, which can take minutes.`, healed));
  }
  return found;
}
