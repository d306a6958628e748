import type { HistoryDetail } from '@/lib/rollouts/views/history';
import { count, withCommas } from '@/lib/rollouts/words/wording';
import type { RecordedStage } from './schema';
import { stageName } from './words';

export interface RecordedSpan {
  type: 'stage' | 'cluster' | 'gate';
  label: string;
  start: number;
  end: number;
  /** Null if it was not finished. */
  outcome: NonNullable<RecordedStage['outcome']> | null;
}

function spansOf(stage: RecordedStage, lastTime: number): RecordedSpan[] {
  function span(type: RecordedSpan['type'], label: string, from?: string, to?: string): RecordedSpan[] {
    if (!from) return [];
    const start = Date.parse(from);
    return [
      { type, label, start, end: Math.max(start, to ? Date.parse(to) : lastTime), outcome: to ? 'succeeded' : null },
    ];
  }
  const gates = (when: 'before' | 'after') =>
    stage.gates
      .filter((gate) => gate.when === when)
      .flatMap(({ type, openedAt, passedAt }) =>
        span('gate', `${type} ${when}`, openedAt ?? (when === 'after' ? stage.updatedAt : undefined), passedAt),
      );
  const share = stage.done < stage.clusters ? `${withCommas(stage.done)} of ` : '';
  const clusters = span('cluster', share + count(stage.clusters, 'cluster'), stage.startedAt, stage.updatedAt);
  const parts = [...gates('before'), ...clusters, ...gates('after')];
  if (!parts.length) return [];
  const [start, end] = [Math.min(...parts.map((part) => part.start)), Math.max(...parts.map((part) => part.end))];
  return [{ type: 'stage', label: stageName(stage.name), start, end, outcome: stage.outcome ?? null }, ...parts];
}

/** What was still open runs up to the run's end, to its last stop, or to now. */
export function spansIn(run: HistoryDetail, now: number): { name: string; spans: RecordedSpan[] }[] {
  const stop = run.outcome === 'deleted' ? null : run.deeds.findLast(({ action }) => action === 'stop')?.at;
  const lastTime = run.outcome === 'running' ? now : Date.parse(run.endedAt ?? stop ?? run.goneAt ?? run.startedAt);
  return run.stages
    .map((stage) => ({ name: stage.name, spans: spansOf(stage, lastTime) }))
    .filter(({ spans }) => spans.length);
}
