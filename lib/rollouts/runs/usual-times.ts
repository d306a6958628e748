import type { Run, RunStage } from '@/lib/rollouts/objects/run';
import type { RunDetail } from '@/lib/rollouts/views/run';
import { parseGoDuration, SECOND } from '@/lib/rollouts/words/duration';
import { covered } from './intervals';
import { applies, isLaterThan } from './phase';

const MOST_RUNS = 10;

/** For how long at least one cluster was updating. A stop leaves a gap, since clusters in flight finish first. */
function updatingTime({ clusters }: RunStage): number | null {
  const intervals = clusters.map(
    ({ startedAt, endedAt }) => [Date.parse(startedAt ?? ''), Date.parse(endedAt ?? '')] as const,
  );
  return !intervals.length || intervals.flat().some(Number.isNaN) ? null : covered(intervals);
}

const timedWaits = ({ gates }: RunStage) =>
  gates.reduce((sum, { waitTime }) => sum + (parseGoDuration(waitTime ?? '') ?? 0), 0);

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? 0) + (sorted[Math.ceil(middle)] ?? 0)) / 2;
}

/** How long each stage's updates took in the last runs that finished it, plus its timed waits in this run. */
export function usualTimes(run: Run, others: Run[]): RunDetail['usualTimes'] {
  const earlier = others
    .filter((other) => isLaterThan(run, other) && applies(other) === applies(run))
    .slice(0, MOST_RUNS);
  return run.stages.flatMap((stage) => {
    const finished = earlier.flatMap(({ stages }) =>
      stages.filter(({ name, outcome }) => name === stage.name && outcome === 'succeeded'),
    );
    const times = finished.flatMap((each) => updatingTime(each) ?? []);
    if (!times.length || !stage.clusters.length) return [];
    return { stage: stage.name, seconds: Math.round((median(times) + timedWaits(stage)) / SECOND), runs: times.length };
  });
}
