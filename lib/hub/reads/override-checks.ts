import { isRefusal } from '@/lib/auth/refusal';
import { toGet } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { overridesIn, remainingMoves, type Move } from '@/lib/rollouts/changes/moves';
import { known, unknown, type Fact } from '@/lib/rollouts/fact';
import type { Facts } from '@/lib/rollouts/findings/facts';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Version } from '@/lib/rollouts/objects/snapshot';
import { faultsOf, leftOutOf } from '@/lib/rollouts/overrides/checks';
import { isMeantFor } from '@/lib/rollouts/overrides/matching';
import { NOTHING, placedClusters, type PlacementState } from '@/lib/rollouts/placements/holdings';
import type { Ref } from '@/lib/rollouts/ref';
import { clustersOf } from '@/lib/rollouts/runs/clusters';
import {
  clusterLabels,
  fromForecast,
  overridesOfMoves,
  prospectsOf,
  withClusterLabels,
  type Prospects,
} from './forecasts';
import { factOf } from './objects';

interface Subject {
  viewpoint: Viewpoint;
  placement: Ref;
  version: string | null;
  /** Null for one that is only being planned. */
  run: Run | null;
  state: PlacementState;
  members: Facts['members'];
}

type OverrideFacts = Pick<Facts, 'overrideFaults' | 'overridesLeftOut'>;

const NONE: OverrideFacts = { overrideFaults: known([]), overridesLeftOut: known([]) };

/** A check that needs a version's content is not made without the right to it, or if it has just been pruned. */
async function fromContent<Value>(
  { viewpoint, placement, state }: Subject,
  check: (versions: Version[]) => Promise<Fact<Value>>,
): Promise<Fact<Value>> {
  const { versions } = state;
  if (!versions.known) return versions;
  const checked = await factOf(viewpoint, toGet('snapshots', { namespace: placement.namespace }), () =>
    check(versions.value).catch((error: unknown) =>
      isRefusal(error, 409) ? unknown(error.message) : Promise.reject(error),
    ),
  );
  return checked.known ? checked.value : checked;
}

/** What is found by a guess says so, and finding nothing by one shows nothing. */
function byGuess<Item extends object>(fact: Fact<Item[]>, guess: string | null): Fact<Item[]> {
  if (!fact.known || !guess) return fact;
  return fact.value.length ? known(fact.value.map((item) => ({ ...item, guess }))) : unknown(guess);
}

async function faultsFact(
  subject: Subject,
  targets: Pick<Move, 'cluster' | 'after'>[],
): Promise<Facts['overrideFaults']> {
  const moves = targets.map(({ cluster, after }) => ({ cluster, after, before: NOTHING, doubt: null }));
  if (!overridesIn(moves).length) return known([]);
  return fromContent(subject, async (versions) => {
    const { viewpoint, placement, members } = subject;
    const overrides = await overridesOfMoves(viewpoint, moves, members);
    if (!overrides.known) return overrides;
    const inputs = { placement, moves, versions, members, overrides: overrides.value };
    const { result, guess } = await fromForecast(viewpoint, 'faults', inputs, (forecast) => faultsOf(forecast, moves));
    return byGuess(known(result), guess);
  });
}

/** With overrides that could not be read, finding nothing shows nothing. */
const unlessPartial = <Item>(fact: Fact<Item[]>, { gap }: Prospects): Fact<Item[]> =>
  fact.known && !fact.value.length && gap ? unknown(gap) : fact;

function leftOutFact({ placement, run, state, members }: Subject, prospects: Prospects): Facts['overridesLeftOut'] {
  const meant = withClusterLabels(
    prospects.overrides.filter((override) => isMeantFor(override, placement)),
    members,
  );
  if (!meant.known) return meant;
  const clusters = run?.initialized
    ? clustersOf(run)
    : placedClusters(state).map((name) => ({ name, overrides: null }));
  const { resources, outOfReach, guess } = prospects;
  const found = leftOutOf(meant.value, { placement, resources, outOfReach, clusters }, clusterLabels(members));
  return unlessPartial(byGuess(known(found), guess), prospects);
}

async function plannedFaults(subject: Subject, prospects: Prospects): Promise<Facts['overrideFaults']> {
  const { version, state } = subject;
  const targets = placedClusters(state).map((cluster) => ({
    cluster,
    after: { version, overrides: prospects.picksFor(cluster) },
  }));
  if (version === null && targets.some(({ after }) => after.overrides.length))
    return unknown('What is on the hub now is not known until the hub has made a version of it.');
  return unlessPartial(byGuess(await faultsFact(subject, targets), prospects.guess), prospects);
}

/** What the findings need to know of a run's overrides. */
export async function overrideFacts(subject: Subject): Promise<OverrideFacts> {
  const { viewpoint, placement, version: index, run, state, members } = subject;
  if (run?.result) return NONE;
  const prospects = await fromContent<Prospects | null>(subject, async (versions) => {
    // For what is on the hub now, the newest version is the best guess at which resources there are.
    const version = versions.find((each) => each.complete && each.index === (index ?? each.index));
    return version ? prospectsOf(viewpoint, placement, version, members) : known(null);
  });
  const withProspects = async <Item>(
    check: (found: Prospects) => Fact<Item[]> | Promise<Fact<Item[]>>,
  ): Promise<Fact<Item[]>> => (!prospects.known ? prospects : prospects.value ? check(prospects.value) : known([]));
  return {
    overridesLeftOut: await withProspects((found) => leftOutFact(subject, found)),
    overrideFaults: await (run?.initialized
      ? faultsFact(subject, remainingMoves(run, state.holdingOf))
      : withProspects((found) => plannedFaults(subject, found))),
  };
}
