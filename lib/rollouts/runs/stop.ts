import type { FindingCode } from '@/lib/rollouts/states';
import type { Finding, Findings } from '@/lib/rollouts/views/evidence';
import type { RunDetail } from '@/lib/rollouts/views/run';
import { clustersOf, stagesWithRemoval } from './clusters';

/** The hub checks these at every reconcile, also the one that would stop the run, and fails the run instead. */
const FAILS_A_STOP: FindingCode[] = [
  'plan-changed',
  'placement-missing',
  'placement-not-external',
  'placement-not-scheduled',
];

/** The findings for which a stop would end the run as failed, and why that cannot be ruled out. */
export function stopRisks({ items, unchecked }: Findings): { fatal: Finding[]; unsure: string | undefined } {
  return {
    fatal: items.filter(({ code }) => FAILS_A_STOP.includes(code)),
    unsure: unchecked.find(({ code }) => code === 'plan-changed')?.reason,
  };
}

/** The clusters that a stop waits for, and how many keep the run's version. */
export function stopEffect(run: Pick<RunDetail, 'stages' | 'removal'>) {
  const clusters = stagesWithRemoval(run).flatMap((stage) => stage.clusters);
  const named = (...states: string[]) => clusters.filter(({ state }) => states.includes(state)).map(({ name }) => name);
  return {
    inFlight: named('updating', 'stuck'),
    stuck: named('stuck'),
    reached: clustersOf(run).filter(({ state, takenBackBy }) => state !== 'pending' && !takenBackBy).length,
  };
}
