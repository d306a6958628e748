import type { Band, Chart } from '@/lib/rollouts/views/checks';
import { groupBy } from '@/lib/rollouts/lists';
import { hubTime, SECOND } from '@/lib/rollouts/words/duration';
import type { Cohorts } from './cohorts';
import type { JudgedCheck } from './judge';

const MOST_NAMED = 3;

// Enough for any screen, and a third of the bytes.
const rounded = (value: number | null | undefined) => (typeof value === 'number' ? Number(value.toPrecision(6)) : null);

function bandOf(clusters: number, columns: number[][]): Band {
  const sorted = columns.map((values) => Float64Array.from(values).sort());
  const middleOf = (values: Float64Array) =>
    values.length ? ((values[(values.length - 1) >> 1] ?? 0) + (values[values.length >> 1] ?? 0)) / 2 : null;
  return {
    clusters,
    low: sorted.map((values) => rounded(values[0])),
    median: sorted.map((values) => rounded(middleOf(values))),
    high: sorted.map((values) => rounded(values.at(-1))),
  };
}

/** Until its update, a cluster is one of the rest. Null if there is no value to draw. */
export function chartOf({ check, policy, measured, clusters }: JudgedCheck, cohorts: Cohorts): Chart | null {
  if (!measured?.samples.end) return null;
  const { samples, seriesOf } = measured;
  const { start, end, step } = samples;
  const times = Array.from({ length: (end - start) / step + 1 }, (_, index) => start + index * step);
  function lineOf(cluster: string, from: number, until = Infinity) {
    const series = seriesOf(cluster);
    return times.map((time) =>
      series.known && time >= from && time < until ? samples.valueAt(series.value, time) : null,
    );
  }
  function columnsOf(spans: [cluster: string, from: number, until?: number][]) {
    const columns = times.map((): number[] => []);
    for (const span of spans) lineOf(...span).forEach((value, index) => value !== null && columns[index]?.push(value));
    return columns;
  }
  const { updated, others } = cohorts;
  const own = columnsOf(updated.map(({ name, at }) => [name, at]));
  const rest = columnsOf([
    ...others.map(({ name, at }): [string, number] => [name, at]),
    ...updated.map(({ name, at }): [string, number, number] => [name, 0, at]),
  ]);
  if (![...own, ...rest].some((values) => values.length)) return null;

  const updatedAt = new Map(updated.map(({ name, at }) => [name, at]));
  const named = clusters
    .slice(0, 10 * MOST_NAMED)
    .map(({ name }) => ({ name, values: lineOf(name, updatedAt.get(name) ?? 0).map(rounded) }))
    .filter(({ values }) => values.some((value) => value !== null));
  const inOrder = updated.toSorted((a, b) => a.at - b.at);
  const moments = groupBy(inOrder, ({ at }) => Math.max(-1, Math.floor((at - start) / step)));
  return {
    ...{ name: check.name, policy: policy.name, start: hubTime(start), stepSeconds: step / SECOND },
    updated: bandOf(updated.length, own),
    others: bandOf(others.length, rest),
    named: named.slice(0, MOST_NAMED),
    updates: [...moments.values()].map((each) => ({
      at: hubTime((each.at(-1) ?? each[0]).at),
      clusters: each.length,
      first: each[0].name,
    })),
  };
}
