import { overridesNamedBy } from '@/lib/rollouts/changes/moves';
import { valueOr } from '@/lib/rollouts/fact';
import { repeatedRun } from '@/lib/rollouts/findings/trackers';
import type { Identity } from '@/lib/rollouts/manifests/manifests';
import type { Override } from '@/lib/rollouts/objects/override';
import type { Run } from '@/lib/rollouts/objects/run';
import { isMeantFor, nearMiss, selects } from '@/lib/rollouts/overrides/matching';
import type { PlacementState } from '@/lib/rollouts/placements/holdings';
import { fullName, placementOf } from '@/lib/rollouts/ref';
import { successfulRuns } from '@/lib/rollouts/rollbacks/advice';
import { flawsIn, withdrawalsIn } from '@/lib/rollouts/rollbacks/withdrawals';
import { clustersOf } from './clusters';
import { applies, isLaterThan, previousRun } from './phase';

const MOST_RUNS = 20;

/** The other runs that a run's findings, changes and rollback refer to. */
export function relatedRuns(run: Run, state: PlacementState): Run[] {
  const { runs, versions, holdingOf } = state;
  const all = runs.known ? runs.value.filter(({ name }) => name !== run.name) : [];
  const witnesses = new Set(clustersOf(run).map(({ name }) => holdingOf(name).witness));
  const flawOf = flawsIn(state);
  const successes = successfulRuns(run, all.filter(applies));
  const withdrawing = withdrawalsIn(valueOr(runs, []), versions).all.flatMap(
    (withdrawal) => [run, ...all].find(({ uid }) => uid === withdrawal.run.uid) ?? [],
  );
  const needed = [
    previousRun(run, all),
    successes.find(({ version }) => !flawOf(version)),
    ...withdrawing.flatMap((each) => [each, previousRun(each, all)]).filter((each) => each?.name !== run.name),
    repeatedRun(run, all),
    ...all.filter(({ name }) => witnesses.has(name)),
  ];
  const rivals = all.filter((other) => !other.result || isLaterThan(other, run));
  return [...new Set([...needed, ...rivals])].filter((other) => other !== undefined).slice(0, MOST_RUNS);
}

/** The override snapshots that its diffs are made with, and the newest of those that are meant for it. */
export function relatedOverrides(
  run: Run,
  others: Run[],
  { holdingOf }: PlacementState,
  latest: Override[],
  resources: Identity[],
): string[] {
  const held = [...clustersOf(run), ...(run.removal?.clusters ?? [])].map(({ name }) => holdingOf(name));
  const named = overridesNamedBy([...[run, ...others].flatMap(clustersOf), ...held]);
  const meant = latest
    .filter((override) => isMeantFor(override, placementOf(run)))
    .filter((override) => nearMiss(override, resources) ?? resources.some((each) => selects(override, each)));
  return [...new Set([...named, ...meant.map(fullName)])].sort();
}
