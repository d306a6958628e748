import { Refusal } from '@/lib/auth/refusal';
import { asRefusal } from '@/lib/hub/errors';
import { Viewpoint } from '@/lib/hub/viewpoint';
import { known, unknown, type Fact } from '@/lib/rollouts/fact';
import { unreadableText } from '@/lib/rollouts/findings/metric-checks';
import { byName } from '@/lib/rollouts/lists';
import { policiesFor, readRolloutPolicy, type RolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import type { Run } from '@/lib/rollouts/objects/run';
import { placementOf } from '@/lib/rollouts/ref';
import { fetchList } from './objects';

const RIGHT = '`list` and `watch` on `rolloutpolicies.fleet-rollouts.internal`';
const FORBIDDEN = unknown(`The dashboard itself may not read rollout policies. It needs ${RIGHT}.`);

/** With the dashboard's own rights: whoever may read a run sees what applies to it. A hub without the kind has none. */
export async function allPolicies({ hub, index }: Viewpoint): Promise<Fact<RolloutPolicy[]>> {
  if (hub.hadPolicies) return unknown('A policy applied to the downloaded run, and a download holds no metrics.');
  const feed = index.rolloutPolicies.feedFor(null);
  if (!feed || !hub.catalog.find(feed.twin)) return known([]);
  if (feed.state === 'forbidden') return FORBIDDEN;
  // Through an outage, pages keep what they had.
  if (feed.isCurrent || (feed.state === 'following' && !index.runs.feeds.some(({ isCurrent }) => isCurrent)))
    return known(index.rolloutPolicies.sorted('name', byName));

  const dashboard = Viewpoint.ofDashboard(hub);
  const list = () => fetchList(dashboard, 'rolloutPolicies', null, { read: readRolloutPolicy });
  return dashboard.shared('rollout policies', () =>
    list().then(known, (error: unknown) => {
      const refusal = asRefusal(error);
      if (!refusal) throw error;
      if (refusal.status !== 403) return unknown(`Rollout policies cannot be read. ${refusal.message}`);
      return index.isWatching ? FORBIDDEN : unknown('You lack `list` on `rolloutpolicies.fleet-rollouts.internal`.');
    }),
  );
}

export async function policiesOf(viewpoint: Viewpoint, run: Run): Promise<Fact<RolloutPolicy[]>> {
  const all = await allPolicies(viewpoint);
  return all.known ? known(policiesFor(placementOf(run), all.value)) : all;
}

export async function hasPolicy(viewpoint: Viewpoint, run: Run): Promise<boolean> {
  const policies = await policiesOf(viewpoint, run);
  return run.spell !== null || !policies.known || policies.value.length > 0;
}

/** A command goes on without them, since its user can write to the hub anyway, and `view` writes nothing. */
export const needsPolicies = ({ index, hub }: Viewpoint): boolean =>
  index.isWatching && hub.settings.command !== 'view';

/** Why a dashboard releases nothing at present, or null. */
export async function policyDenial(viewpoint: Viewpoint): Promise<string | null> {
  const policies = needsPolicies(viewpoint) ? await allPolicies(viewpoint) : null;
  return policies?.known === false ? unreadableText(policies.reason) : null;
}

export async function requirePolicies(viewpoint: Viewpoint): Promise<void> {
  const denial = await policyDenial(viewpoint);
  if (denial) throw new Refusal(409, 'rule-unmet', denial);
}
