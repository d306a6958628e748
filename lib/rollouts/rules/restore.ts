import { isOlderVersion } from '@/lib/rollouts/objects/snapshot';
import type { PlacementState } from '@/lib/rollouts/placements/holdings';
import { overridesNeverRun, type Overridden } from '@/lib/rollouts/rollbacks/overrides';
import type { Waiver } from '@/lib/rollouts/runs/history';
import type { Barrier } from '@/lib/rollouts/views/rules';
import { agree, listNames } from '@/lib/rollouts/words/wording';
import { startBarriers, waiverOf } from './barriers';
import type { Rules } from './rules';

/** A restore, to a version that is known to be good. */
export interface Restoring {
  state: PlacementState;
  version: string | null;
  restored: Overridden[];
}

/** The clusters that would get more than they have had: a new override, or a version that has not reached them. */
function beyondExemption({ state, version, restored }: Restoring): string[] {
  const overridden = new Set(overridesNeverRun(restored, state).flatMap(({ clusters }) => clusters));
  function goesBack(cluster: string): boolean {
    const { version: held, target } = state.holdingOf(cluster);
    return [held, target.version].some((each) => each === version || isOlderVersion(version, each));
  }
  return restored.map(({ cluster }) => cluster).filter((cluster) => overridden.has(cluster) || !goesBack(cluster));
}

/** What a restore is exempt from, and what refuses it all the same. */
export function judgeRestore(rules: Rules, restoring: Restoring): { exempt: Waiver[]; barriers: Barrier[] } {
  const barriersOn = (clusters: string[]) =>
    startBarriers(rules, 'that of a restore', [{ gate: null, clusters, pending: clusters }]);
  const beyond = beyondExemption(restoring);
  const cause = `A restore is not exempt for ${listNames(beyond)}, which would get an override or a version that ${agree(beyond, 'it has', 'they have')} never run.`;
  const barriers = beyond.length ? barriersOn(beyond) : [];
  const exempt = barriersOn(restoring.restored.map(({ cluster }) => cluster)).filter(
    ({ rule, of }) => !barriers.some((each) => each.rule === rule && each.of === of),
  );
  return {
    exempt: exempt.map(waiverOf),
    barriers: barriers.map((each, index) => (index ? each : { ...each, message: `${cause} ${each.message}` })),
  };
}
