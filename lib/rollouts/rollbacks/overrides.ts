import { overridesOn } from '@/lib/rollouts/changes/moves';
import { overrideTitle } from '@/lib/rollouts/objects/override';
import type { Run } from '@/lib/rollouts/objects/run';
import type { PlacementState } from '@/lib/rollouts/placements/holdings';
import { visitsOf, type Visit } from '@/lib/rollouts/placements/visits';
import { applies } from '@/lib/rollouts/runs/phase';
import type { RestoreReply } from '@/lib/rollouts/views/rollback';
import { agree, listNames } from '@/lib/rollouts/words/wording';

// A rollback takes today's overrides, so it can bring new ones, and does not undo those that came with the bad run.

/** A cluster with the override snapshots that it has or gets. */
export interface Overridden {
  cluster: string;
  overrides: readonly string[];
}

const titlesOf = (names: string[]) => [...new Set(names.map(overrideTitle))];
export const overridesNamed = (names: string[]): string =>
  `${agree(titlesOf(names), 'override', 'overrides')} ${listNames(titlesOf(names))}`;

/** Each cluster that a run began, with what it had from the run before. */
function stepsOf(run: Run, others: Run[]): { now: Visit; before: Visit }[] {
  const visits = visitsOf([run, ...others.filter((other) => other.name !== run.name && applies(other))]);
  return [...visits.values()].flatMap((each) => {
    const own = each.findIndex((visit) => visit.run === run);
    const [now, before] = own < 0 ? [] : each.slice(own);
    return now && before ? [{ now, before }] : [];
  });
}

const lacking = (names: readonly string[], from: readonly string[]) => names.filter((name) => !from.includes(name));

/** Says so if a run changed its clusters' overrides, and not their version. */
export function onlyOverridesChanged(run: Run, others: Run[]): string | null {
  const steps = stepsOf(run, others);
  const changed = steps.flatMap(({ now: { cluster: is }, before: { cluster: was } }) => [
    ...lacking(is.overrides, was.overrides),
    ...lacking(was.overrides, is.overrides),
  ]);
  if (!changed.length || steps.some(({ before }) => before.run.version !== run.version)) return null;
  return `Run ${run.name} changed no version, only the ${overridesNamed(changed)}. Going back a version does not undo that: repair the override, then release version ${run.version} again.`;
}

/** Of what clusters will get, the snapshots that reached them with this run. */
export function overridesKept(run: Run, others: Run[], targets: Overridden[]): string[] {
  const brought = new Map(
    stepsOf(run, others).map(({ now, before }) => [
      now.cluster.name,
      lacking(now.cluster.overrides, before.cluster.overrides),
    ]),
  );
  return [
    ...new Set(
      targets.flatMap(({ cluster, overrides }) => overrides.filter((name) => brought.get(cluster)?.includes(name))),
    ),
  ];
}

/** Of what clusters will get, the snapshots that they neither have now nor had from any run. */
export function overridesNeverRun(
  targets: Overridden[],
  { runs, holdingOf }: PlacementState,
): RestoreReply['newOverrides'] {
  const overridden = targets.filter(({ overrides }) => overrides.length);
  const visits = visitsOf(overridden.length && runs.known ? runs.value.filter(applies) : []);
  return overridesOn(
    overridden.map(({ cluster, overrides }) => {
      const finished = (visits.get(cluster) ?? []).filter((visit) => visit.cluster.state === 'succeeded');
      const had = [...holdingOf(cluster).overrides, ...finished.flatMap((visit) => visit.cluster.overrides)];
      return { cluster, overrides: lacking(overrides, had) };
    }),
  );
}
