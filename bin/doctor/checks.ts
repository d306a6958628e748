import pLimit from 'p-limit';
import { asRefusal } from '@/lib/hub/errors';
import type { Hub } from '@/lib/hub/hub';
import { placementNames } from '@/lib/hub/reads/placement-names';
import { allOf } from '@/lib/hub/reads/policies';
import { lastSteps, tryCheck } from '@/lib/hub/reads/trials';
import { Viewpoint } from '@/lib/hub/viewpoint';
import type { MetricSource } from '@/lib/prometheus/source';
import { asksGuard } from '@/lib/rollouts/guard/condition';
import type { RolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import { appliesTo } from '@/lib/rollouts/policies/placed';
import { faultsOf, inCheck, samplePlacement } from '@/lib/rollouts/policies/view';
import type { Ref } from '@/lib/rollouts/ref';
import { listNames } from '@/lib/rollouts/words/wording';
import type { Settings } from '@/lib/settings/definitions';
import { whyNoGuard } from '@/lib/settings/guard';
import { missing, note, ok, type Check } from './check';

export async function checkSource(source: MetricSource): Promise<Check> {
  const { problem } = await source.query('vector(1)', lastSteps);
  const subject = `Metric source ${source.name}`;
  return problem === undefined ? ok(subject, 'it answers a query') : missing(subject, problem);
}

async function checkPolicy(hub: Hub, policy: RolloutPolicy, placements: Ref[]): Promise<Check[]> {
  const subject = `Policy ${policy.name}`;
  const own = placements.filter((ref) => appliesTo(policy, ref));
  const trials = policy.checks.map(async (check) => {
    const trial = await tryCheck(hub, check, own.length ? own : [samplePlacement(policy)]);
    return trial
      ? [{ fault: missing, empty: note, sound: ok }[trial.outcome](subject, inCheck(check, trial.text))]
      : [];
  });
  const faults = faultsOf(policy, hub.checks.sourceNames).map((fault) => missing(subject, fault));
  const lines = [...faults, ...(await Promise.all(trials)).flat()];
  return lines.length ? lines : [ok(subject, 'it has no check')];
}

/** Tries each query of each policy, for some of its placements. `isGuarded` if one asks for a guard that is on. */
export async function checkPolicies(hub: Hub, settings: Settings): Promise<{ checks: Check[]; isGuarded: boolean }> {
  const dashboard = Viewpoint.ofDashboard(hub);
  const read = await allOf(dashboard, hub.index.rolloutPolicies);
  if (!read.known) return { checks: [missing('Policies', `They cannot be listed. ${read.reason}`)], isGuarded: false };
  const policies = read.value.all;
  if (!policies.length) return { checks: [], isGuarded: false };
  const { refs } = await placementNames(dashboard, {}).catch((error: unknown) =>
    asRefusal(error) ? { refs: [] } : Promise.reject(error),
  );
  const checks = (await pLimit(8).map(policies, (policy) => checkPolicy(hub, policy, refs))).flat();
  const [asking, noGuard] = [policies.filter(asksGuard).map(({ name }) => name), whyNoGuard(settings)];
  if (asking.length && noGuard) checks.push(note('Guard', `It is asked to act by ${listNames(asking)}. ${noGuard}`));
  return { checks, isGuarded: asking.length > 0 && !noGuard };
}
