import type { JudgedCheck, JudgedChecks } from '@/lib/rollouts/checks/judge';
import { failureText } from '@/lib/rollouts/checks/words';
import { valueOr } from '@/lib/rollouts/fact';
import type { RolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import type { Run } from '@/lib/rollouts/objects/run';
import { REACTIONS } from '@/lib/rollouts/policies/schema';
import { applies, hasUpdatedClusters } from '@/lib/rollouts/runs/phase';
import type { Findings } from '@/lib/rollouts/views/evidence';
import { exactTime, MINUTE } from '@/lib/rollouts/words/duration';
import { agree, listNames } from '@/lib/rollouts/words/wording';

export const WATCH_FINISHED_MS = 30 * MINUTE;
// One restarting pod makes a Deployment unavailable for a moment.
export const DOWN_FOR_MS = 2 * MINUTE;

/** The clusters of the finding `went-down`. Without any, all are up. */
export interface Down {
  clusters: string[];
  since: number;
}

/** Null if that could not be checked. */
export function downIn({ items, unchecked }: Findings, untimed: number): Down | null {
  const finding = items.find(({ code }) => code === 'went-down');
  if (finding) return { clusters: finding.clusters, since: Date.parse(finding.since ?? '') || untimed };
  return unchecked.some(({ code }) => code === 'went-down') ? null : { clusters: [], since: untimed };
}

/** How a run is doing. */
export interface Condition {
  checks: JudgedChecks;
  /** Null if that is not known. */
  down: Down | null;
}

export const watchedUntil = ({ result, createdAt }: Run): number =>
  result ? (Date.parse(result.at ?? createdAt ?? '') || 0) + WATCH_FINISHED_MS : Infinity;

export const isWatched = (run: Run, now: number): boolean =>
  now < watchedUntil(run) && !run.problem && !run.deleting && applies(run) && hasUpdatedClusters(run);

const strength = ({ whenUnhealthy }: RolloutPolicy) => REACTIONS.indexOf(whenUnhealthy);

export const asksGuard = (policy: RolloutPolicy): boolean => strength(policy) > 0 || policy.approveAfterMs !== null;

/** Those that have the guard stop or restore, the strongest first. */
export const actingPolicies = ({ policies }: JudgedChecks): RolloutPolicy[] =>
  valueOr(policies, [])
    .filter(strength)
    .sort((a, b) => strength(b) - strength(a));

export const actingChecks = ({ items }: JudgedChecks): JudgedCheck[] =>
  items.filter(({ policy }) => strength(policy)).sort((a, b) => strength(b.policy) - strength(a.policy));

/** What calls for the guard, with the policy that asks the most. */
export interface Trouble {
  policy: RolloutPolicy;
  evidence: string;
  failing: JudgedCheck[];
}

const MOST_CHECKS_NAMED = 3;

export function troubleIn({ checks, down }: Condition, now: number): Trouble | null {
  const failing = actingChecks(checks).filter(({ verdict }) => verdict === 'unhealthy');
  const lasting = down?.clusters.length && now - down.since >= DOWN_FOR_MS ? down : null;
  const policy = lasting ? actingPolicies(checks)[0] : failing[0]?.policy;
  if (!policy) return null;
  const nameOf = ({ check, policy: own }: JudgedCheck) =>
    own === policy ? check.name : `${check.name} of policy ${own.name}`;
  const said = failing
    .slice(0, MOST_CHECKS_NAMED)
    .map((judged) => `The check ${nameOf(judged)} was ${failureText(judged)}.`);
  if (lasting) {
    const { clusters, since } = lasting;
    said.push(
      `${listNames(clusters)} went down, and ${agree(clusters, 'has', 'have')} been since ${exactTime(since)}.`,
    );
  }
  return { policy, evidence: said.join(' '), failing };
}

/** Only this ends a spell: data that is missing or mixed is no recovery. */
export const isHealthy = ({ checks, down }: Condition): boolean =>
  checks.policies.known &&
  checks.cohorts.updated.length > 0 &&
  down?.clusters.length === 0 &&
  actingChecks(checks).every(({ verdict }) => verdict === 'healthy');
