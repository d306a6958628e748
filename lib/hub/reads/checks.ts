import type { CheckFeed } from '@/lib/hub/caches/check-feeds';
import type { Hub } from '@/lib/hub/hub';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { MetricSource } from '@/lib/prometheus/source';
import { cohortsOf, type Cohorts } from '@/lib/rollouts/checks/cohorts';
import { judgeCheck, worstOf, type JudgedChecks, type Measured } from '@/lib/rollouts/checks/judge';
import { filledQuery } from '@/lib/rollouts/checks/query';
import { seriesFinder } from '@/lib/rollouts/checks/series-names';
import { valueOr } from '@/lib/rollouts/fact';
import { faultOf, type MetricCheck, type RolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import type { Run } from '@/lib/rollouts/objects/run';
import { sourceFault } from '@/lib/rollouts/policies/view';
import { placementOf } from '@/lib/rollouts/ref';
import { clustersOf } from '@/lib/rollouts/runs/clusters';
import { policiesOf } from './policies';

// All viewers of a run get the same verdict, so this reads with the dashboard's own rights. It names only the run's clusters.

const NOBODY: Cohorts = { updated: [], others: [] };

const revisionOf = (objects: { resourceVersion: string }[]) => objects.map((each) => each.resourceVersion).join();

function seriesFinderFor({ index }: Hub, run: Run, { clusterNameFrom }: MetricSource): Measured['seriesOf'] {
  const labelsOf = (name: string) => index.clusters.get({ namespace: null, name })?.labels;
  return seriesFinder(clustersOf(run), clusterNameFrom, index.clusters.covers(null) ? labelsOf : null);
}

interface Subject {
  policy: RolloutPolicy;
  check: MetricCheck;
  query: string;
  fault: string | null;
  feed: CheckFeed | null;
}

/** A source is asked only once there is a cluster to judge. */
function subjectOf(hub: Hub, run: Run, { updated }: Cohorts, policy: RolloutPolicy, check: MetricCheck): Subject {
  const [source, filled] = [hub.checks.sourceOf(check), filledQuery(check.query, placementOf(run))];
  const fault = sourceFault(check, hub.checks.sourceNames) ?? (filled.known ? null : filled.reason);
  const subject = { policy, check, query: valueOr(filled, check.query), fault };
  if (!source || fault || !updated.length) return { ...subject, feed: null };
  function seriesNames(of: MetricSource) {
    const seriesOf = seriesFinderFor(hub, run, of);
    return new Set(clustersOf(run).flatMap(({ name }) => valueOr<string | never[]>(seriesOf(name), [])));
  }
  const interest = { firstUpdate: Math.min(...updated.map(({ at }) => at)), seriesNames: () => seriesNames(source) };
  return { ...subject, feed: hub.checks.follow(run, check, source, subject.query, interest) };
}

function judged(hub: Hub, run: Run, cohorts: Cohorts, { feed, fault, ...subject }: Subject) {
  const measured = feed && {
    ...{ samples: feed.samples, dueAt: feed.dueAt, label: feed.source.clusterLabel },
    seriesOf: seriesFinderFor(hub, run, feed.source),
  };
  return judgeCheck({ ...subject, measured, problem: fault ?? feed?.problem ?? null }, cohorts);
}

/** The caller checks the right to read the run. Only a command waits for a source, and a page for a moment at most. */
export async function checksOf(viewpoint: Viewpoint, run: Run, waits = true): Promise<JudgedChecks> {
  const { hub, index } = viewpoint;
  const policies = await policiesOf(viewpoint, run);
  if (!policies.known || !policies.value.length)
    return { verdict: policies.known ? 'untracked' : 'unknown', policies, cohorts: NOBODY, items: [] };

  const runs = index.runsOf(placementOf(run));
  const cohorts = hub.checks.derive(run, 'cohorts', revisionOf(runs), () => cohortsOf(run, runs));
  const subjects = policies.value.flatMap((policy) =>
    policy.checks.map((check) => subjectOf(hub, run, cohorts, policy, check)),
  );
  if (waits) await Promise.all(subjects.map(({ feed }) => (index.isWatching ? feed?.answeredOrSlow : feed?.answered)));

  const items = subjects.map((subject) => {
    const { policy, check, feed } = subject;
    const inputs = [revisionOf([policy, ...runs]), feed?.samples.end, feed?.answers, feed?.problem].join(' ');
    return hub.checks.derive(run, `${policy.name} ${check.name}`, inputs, () => judged(hub, run, cohorts, subject));
  });
  const faults = policies.value.filter(faultOf).map(() => 'unknown' as const);
  return {
    verdict: worstOf([...items.map(({ verdict }) => verdict), ...faults]) ?? 'untracked',
    policies,
    cohorts,
    items,
  };
}
