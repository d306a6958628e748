import { faultText } from '@/lib/rollouts/findings/metric-checks';
import { tally } from '@/lib/rollouts/lists';
import type { MetricCheck } from '@/lib/rollouts/objects/rollout-policy';
import type { CheckResult, Checks, CheckView } from '@/lib/rollouts/views/checks';
import { hubTime, SECOND } from '@/lib/rollouts/words/duration';
import { heardAt, knownAt, type JudgedCheck, type JudgedChecks } from './judge';
import { comparisonOf, reasonOf, sharedText, summaryOf } from './words';

const momentOf = (time: number | null | undefined) => (time ? hubTime(time) : null);

export const checkViewOf = ({ warmUpMs, forMs, ...check }: MetricCheck): CheckView => ({
  ...check,
  warmUpSeconds: warmUpMs / SECOND,
  forSeconds: forMs / SECOND,
});

function resultOf(judged: JudgedCheck, most: number | undefined): CheckResult {
  const { check, policy, query, verdict, clusters, measured } = judged;
  const counts: CheckResult['counts'] = {};
  for (const cluster of clusters) tally(counts, cluster.verdict);
  return {
    ...{ ...checkViewOf(check), query, policy: policy.name, verdict, counts },
    summary: [summaryOf(judged), sharedText(judged)].filter(Boolean).join(' '),
    comparison: comparisonOf(judged),
    knownAt: momentOf(knownAt(judged)),
    measuredAt: momentOf(measured?.samples.end),
    clusters: clusters.slice(0, most).map((cluster) => ({
      name: cluster.name,
      verdict: cluster.verdict,
      value: cluster.value,
      reason: reasonOf(judged, cluster),
      knownAt: momentOf(cluster.doubt && cluster.settlesAt ? heardAt(judged, cluster.settlesAt) : null),
    })),
  };
}

export function checksViewOf(
  { verdict, items, policies }: JudgedChecks,
  mostClusters?: number,
): Pick<Checks, 'verdict' | 'items' | 'problems'> {
  return {
    verdict,
    items: items.map((judged) => resultOf(judged, mostClusters)),
    problems: policies.known ? policies.value.flatMap((policy) => faultText(policy) ?? []) : [policies.reason],
  };
}
