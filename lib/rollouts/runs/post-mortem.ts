import { fullName } from '@/lib/rollouts/ref';
import { versionTitle } from '@/lib/rollouts/versions/names';
import type { GateView, RunDetail, StageView } from '@/lib/rollouts/views/run';
import { hubTime, MINUTE, SECOND } from '@/lib/rollouts/words/duration';
import { deedsOf, deedText } from './deeds';

const STEPS = [1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400].map(
  (seconds) => seconds * SECOND,
);
const DAY = 86_400 * SECOND;

/** Round moments between two times, at most `most` of them, in UTC as the hub's logs have it. */
export function ticksBetween(start: number, end: number, most: number): { time: number; label: string }[] {
  const least = (end - start) / (most - 0.01);
  const step = STEPS.find((each) => each >= least) ?? Math.ceil(least / DAY) * DAY;
  const ticks = [];
  for (let time = Math.ceil(start / step) * step; time <= end; time += step) {
    const text = hubTime(time);
    ticks.push({ time, label: time % DAY === 0 ? text.slice(5, 10) : text.slice(11, step < MINUTE ? 19 : 16) });
  }
  return ticks;
}

type Entry = [at: string | null | undefined, what: string];

function entriesOf(stage: StageView, name: string): Entry[] {
  const gates = (when: GateView['when']) =>
    stage.gates
      .filter((gate) => gate.when === when)
      .flatMap(({ type, hubType, openedAt, passedAt }): Entry[] => {
        const gate = `The ${type === 'unknown' ? hubType : type} ${when} ${name}`;
        return [
          [openedAt, `${gate} opened`],
          [passedAt, `${gate} passed`],
        ];
      });
  const clusters = stage.clusters.flatMap(({ name: cluster, state, startedAt, endedAt }): Entry[] => [
    [startedAt, `Cluster ${cluster} began in ${name}`],
    [endedAt, `Cluster ${cluster} ${state === 'failed' ? 'failed' : 'finished'}`],
  ]);
  return [...gates('before'), ...clusters, ...gates('after')];
}

/** Everything that has a time, one line each, oldest first. */
export function exactTimes(run: RunDetail): string {
  const entries: Entry[] = [
    [
      run.createdAt,
      `Run ${fullName(run)} was made, of ${versionTitle(run)}${run.rollback ? `, to roll back ${run.rollback.run}` : ''}`,
    ],
    ...deedsOf(run).map((deed): Entry => [deed.at, deedText(deed)]),
    ...run.stages.flatMap((stage) => entriesOf(stage, `stage ${stage.name}`)),
    ...(run.removal ? entriesOf(run.removal, 'the removal') : []),
    [run.endedAt, `The run ${run.phase === 'failed' ? 'failed' : 'succeeded'}`],
  ];
  return (
    entries
      .flatMap(([at, what]) => (at ? [{ time: Date.parse(at), what }] : []))
      .sort((a, b) => a.time - b.time)
      // A line break in a comment must not pass for an entry of its own.
      .map(({ time, what }) => `${hubTime(time)}  ${what.replace(/\s+/g, ' ')}`)
      .join('\n')
  );
}
