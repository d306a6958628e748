import { knownAt, type JudgedCheck, type JudgedChecks } from '@/lib/rollouts/checks/judge';
import { checkName, failureText, sharedText, summaryOf } from '@/lib/rollouts/checks/words';
import { faultOf, type RolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Finding } from '@/lib/rollouts/views/evidence';
import { hubTime } from '@/lib/rollouts/words/duration';
import { found, unlessKnown, type Checked } from './check';
import { warning } from './facts';

function findingOf(run: Run, judged: JudgedCheck): Finding[] {
  const { verdict, clusters } = judged;
  const names = clusters.filter((cluster) => cluster.verdict === verdict).map(({ name }) => name);
  if (verdict === 'healthy') return [];
  if (verdict === 'unknown') {
    const at = knownAt(judged);
    const finding = warning(
      'check-unknown',
      `The check ${checkName(judged)} has no verdict. ${summaryOf(judged)}`,
      names,
    );
    return [{ ...finding, knownAt: at === null ? null : hubTime(at) }];
  }
  const advice =
    run.result || run.state === 'Stop' ? 'Roll back if the release is the cause.' : 'Stop the run, or roll back.';
  const parts = [
    `The check ${checkName(judged)} fails: it has been ${failureText(judged)}.`,
    sharedText(judged),
    advice,
  ];
  return [warning('check-failing', parts.filter(Boolean).join(' '), names)];
}

export function faultText(policy: RolloutPolicy): string | null {
  const fault = faultOf(policy);
  return fault && `Policy ${policy.name} cannot be read, so none of its checks is made: ${fault}.`;
}

export const unreadableText = (reason: string): string =>
  `${reason} What is asked of this run is not known, so nothing is approved, started or resumed here. A stop and Restore now still work.`;

/** Until a cluster has the release there is nothing to doubt. With `needsPolicies`, not being able to read them holds the run up. */
export function checkMetrics(run: Run, { policies, cohorts, items }: JudgedChecks, needsPolicies: boolean): Checked {
  if (!policies.known)
    return !needsPolicies || run.result
      ? unlessKnown(['check-failing', 'check-unknown'], policies)
      : found(warning('check-unknown', unreadableText(policies.reason)));
  if (!cohorts.updated.length) return found();
  const faults = policies.value.flatMap((policy) => faultText(policy) ?? []);
  return found(
    ...faults.map((fault) => warning('check-unknown', fault)),
    ...items.flatMap((judged) => findingOf(run, judged)),
  );
}
