import type { Band, Chart } from '@/lib/rollouts/views/checks';
import { groupBy } from '@/lib/rollouts/lists';
import { hubTime, SECOND } from '@/lib/rollouts/words/duration';
import type { Cohorts, Updated } from './cohorts';
import type { JudgedCheck } from './judge';

const MOST_NAMED = 3;

// Enough for any screen, and a third of the bytes.
const rounded = (value = NaN) => (Number.isFinite(value) ? Number(value.toPrecision(6)) : null);

/** A cluster's samples, and the indexes between which they count. */
interface Stretch {
  values: Float32Array | undefined;
  from: number;
  until: number;
}

/** In one buffer, since a fleet has a quarter of a million samples for each chart. */
function bandOf(clusters: number, stretches: Stretch[], length: number): Band {
  const band: Band = { clusters, low: [], median: [], high: [] };
  const buffer = new Float64Array(stretches.length);
  for (let index = 0; index < length; index++) {
    let size = 0;
    for (const { values, from, until } of stretches)
      if (values && index >= from && index < until && Number.isFinite((buffer[size] = values[index] ?? NaN))) size++;
    const sorted = buffer.subarray(0, size).sort();
    band.low.push(rounded(sorted[0]));
    band.median.push(rounded(((sorted[(size - 1) >> 1] ?? NaN) + (sorted[size >> 1] ?? NaN)) / 2));
    band.high.push(rounded(sorted.at(-1)));
  }
  return band;
}

const hasValue = (line: (number | null)[]) => line.some((value) => value !== null);

/** Until its update, a cluster is one of the rest. Null if there is no value to draw. */
export function chartOf(
  { check, policy, measured, clusters }: JudgedCheck,
  { updated, others }: Cohorts,
): Chart | null {
  if (!measured?.samples.end) return null;
  const { samples, seriesOf } = measured;
  const { start, end, step } = samples;
  const length = (end - start) / step + 1;
  function sinceUpdate({ name, at }: Updated): Stretch {
    const series = seriesOf(name);
    return {
      values: series.known ? samples.valuesOf(series.value) : undefined,
      from: (at - start) / step,
      until: length,
    };
  }
  const own = new Map(updated.map((cluster) => [cluster.name, sinceUpdate(cluster)]));
  const before = [...own.values()].map(({ values, from }) => ({ values, from: 0, until: from }));
  const bands = {
    updated: bandOf(updated.length, [...own.values()], length),
    others: bandOf(others.length, [...others.map(sinceUpdate), ...before], length),
  };
  if (!hasValue(bands.updated.median) && !hasValue(bands.others.median)) return null;

  const named: Chart['named'] = [];
  for (const { name } of clusters) {
    const { values = [], from = 0 } = own.get(name) ?? {};
    const line = Array.from(values, (value, index) => (index >= from ? rounded(value) : null));
    if (hasValue(line) && named.push({ name, values: line }) === MOST_NAMED) break;
  }
  const inOrder = updated.toSorted((a, b) => a.at - b.at);
  const moments = groupBy(inOrder, ({ at }) => Math.max(-1, Math.floor((at - start) / step)));
  return {
    ...{ name: check.name, policy: policy.name, start: hubTime(start), stepSeconds: step / SECOND },
    ...{ ...bands, named },
    updates: [...moments.values()].map((each) => ({
      at: hubTime((each.at(-1) ?? each[0]).at),
      clusters: each.length,
      first: each[0].name,
    })),
  };
}
