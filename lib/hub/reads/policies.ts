import { asRefusal } from '@/lib/hub/errors';
import { Viewpoint } from '@/lib/hub/viewpoint';
import type { Collection } from '@/lib/hub/watch/collection';
import { isKubeError } from '@/lib/kube/errors';
import type { Obstacle } from '@/lib/rollouts/decision';
import { known, unknown, type Fact } from '@/lib/rollouts/fact';
import { unreadableText } from '@/lib/rollouts/findings/metric-checks';
import { asksGuard } from '@/lib/rollouts/guard/condition';
import { KINDS } from '@/lib/rollouts/kinds';
import { faultOf, type RolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import type { Run } from '@/lib/rollouts/objects/run';
import type { HubObject } from '@/lib/rollouts/objects/wire';
import { ByPlacement, type Placed } from '@/lib/rollouts/policies/placed';
import { placementOf, type Ref } from '@/lib/rollouts/ref';
import { ownKindDenied } from './listing';
import { fetchList } from './objects';

// Policies and freezes are read with the dashboard's own rights: whoever may read a run sees what applies to it.

type Own = HubObject & Placed;

const NONE = known(new ByPlacement<never>([]));

/** As the hub has them this moment. Only a missing right makes them unknown: any other failure is an error. */
export async function fetchAll<Item extends Own>(
  viewpoint: Viewpoint,
  collection: Collection<Item>,
): Promise<Fact<ByPlacement<Item>>> {
  const { kind, reader } = collection;
  if (!viewpoint.resource(kind, null)) return NONE;
  try {
    return known(new ByPlacement(await fetchList(Viewpoint.ofDashboard(viewpoint.hub), kind, null, reader)));
  } catch (error) {
    if (!isKubeError(error, 403, 404)) throw error;
    // Discovery decides whether a kind has gone.
    await viewpoint.hub.catalog.refresh();
    if (!viewpoint.resource(kind, null)) return NONE;
    return error.status === 403 ? unknown(ownKindDenied(viewpoint.hub, kind)) : Promise.reject(error);
  }
}

/** For showing them. A hub without the kind has none. */
export async function allOf<Item extends Own>(
  viewpoint: Viewpoint,
  collection: Collection<Item>,
): Promise<Fact<ByPlacement<Item>>> {
  const { hub, index } = viewpoint;
  const { kind } = collection;
  if (hub.hadPolicies && kind === 'rolloutPolicies')
    return unknown('A policy applied to the downloaded run, and a download holds no metrics and no policy.');
  const feed = collection.feedFor(null);
  if (!feed || !hub.catalog.find(feed.twin)) return NONE;
  if (feed.state === 'forbidden') return unknown(ownKindDenied(viewpoint.hub, kind));
  // Through an outage, pages keep what they had.
  if (feed.isCurrent || (feed.state === 'following' && !index.runs.feeds.some(({ isCurrent }) => isCurrent)))
    return known(collection.summarized((items) => new ByPlacement(items)));

  return Viewpoint.ofDashboard(hub).shared(`all ${kind}`, () =>
    fetchAll(viewpoint, collection).catch((error: unknown) => {
      const refusal = asRefusal(error);
      if (!refusal) throw error;
      return unknown(`The ${KINDS[kind].noun} cannot be read. ${refusal.message}`);
    }),
  );
}

export const narrowedTo = <Item extends Placed>(all: Fact<ByPlacement<Item>>, placement: Ref): Fact<Item[]> =>
  all.known ? known(all.value.of(placement)) : all;

export const policiesOf = async (viewpoint: Viewpoint, run: Run): Promise<Fact<RolloutPolicy[]>> =>
  narrowedTo(await allOf(viewpoint, viewpoint.index.rolloutPolicies), placementOf(run));

/** One with only rules has nothing to say where the checks are shown. */
const hasChecksOrGuard = (policy: RolloutPolicy) =>
  policy.checks.length > 0 || asksGuard(policy) || faultOf(policy) !== null;

export async function hasPolicy(viewpoint: Viewpoint, run: Run): Promise<boolean> {
  const policies = await policiesOf(viewpoint, run);
  return run.spell !== null || !policies.known || policies.value.some(hasChecksOrGuard);
}

/** A command goes on without them, since its user can write to the hub anyway, and `view` writes nothing. */
export const needsPolicies = ({ index, hub }: Viewpoint): boolean =>
  index.isWatching && hub.settings.command !== 'view';

/** Why a dashboard releases nothing at present, or null. */
export function blindness(
  viewpoint: Viewpoint,
  { policies, freezes }: Record<'policies' | 'freezes', Fact<unknown>>,
): Obstacle | null {
  if (!needsPolicies(viewpoint)) return null;
  if (!policies.known) return { code: 'rule-unmet', message: unreadableText(policies.reason) };
  return freezes.known ? null : { code: 'frozen', message: unreadableText(freezes.reason) };
}
