import type { ClusterState, GateState, StageState } from '@/lib/rollouts/states';
import type { GateView, RunDetail, StageView } from '@/lib/rollouts/views/run';

interface Interval {
  label: string;
  start: number;
  end: number;
}

export type Span = Interval &
  (
    { type: 'stage'; state: StageState } | { type: 'cluster'; state: ClusterState } | { type: 'gate'; state: GateState }
  );

export interface StageSpans {
  name: string;
  spans: Span[];
}

const parse = (time: string | null | undefined) => (time ? Date.parse(time) : null);

function spansOf(stage: StageView, label: string, end: number): Span[] {
  const clustersDone = Math.max(...stage.clusters.map((cluster) => parse(cluster.endedAt) ?? -Infinity));
  const gateSpans = (when: GateView['when']) =>
    stage.gates.flatMap((gate): Span[] => {
      const reached = gate.state === 'open' || gate.state === 'passed';
      const start = parse(gate.openedAt) ?? (reached && when === 'after' ? clustersDone : null);
      if (gate.when !== when || start === null || !Number.isFinite(start)) return [];
      const name = gate.type === 'unknown' ? gate.hubType : gate.type;
      return [{ type: 'gate', label: `${name} ${when}`, state: gate.state, start, end: parse(gate.passedAt) ?? end }];
    });
  const clusters = stage.clusters.flatMap(({ name, state, startedAt, endedAt }): Span[] => {
    const start = parse(startedAt);
    return start === null ? [] : [{ type: 'cluster', label: name, state, start, end: parse(endedAt) ?? end }];
  });
  const parts = [...gateSpans('before'), ...clusters, ...gateSpans('after')];
  if (!parts.length) return [];
  const start = parse(stage.startedAt) ?? Math.min(...parts.map((part) => part.start));
  return [{ type: 'stage', label, state: stage.state, start, end: parse(stage.endedAt) ?? end }, ...parts];
}

/** Where the time went. What is still open runs up to now, or to the end of the run. */
export function timelineOf(run: RunDetail, now: number): StageSpans[] {
  const end = parse(run.endedAt) ?? now;
  const stages = run.stages.map((stage) => ({ name: stage.name, spans: spansOf(stage, stage.name, end) }));
  const removal = run.removal ? [{ name: run.removal.name, spans: spansOf(run.removal, 'removal', end) }] : [];
  return [...stages, ...removal].filter(({ spans }) => spans.length > 0);
}
