import type { Band } from '@/lib/rollouts/views/checks';

// Geometry, in a box of 100 by 100 that is stretched to the screen.

type Line = (number | null)[];

export interface Scale {
  ticks: number[];
  yOf(value: number): number;
}

/** Round ends that hold all values. Zero is one of them, unless that would flatten values such as 0.998. */
export function scaleOf(values: (number | null)[]): Scale {
  const finite = values.filter((value) => value !== null);
  let [low, high] = [Math.min(...finite), Math.max(...finite)];
  if (low > 0 && (low < high / 2 || low === high)) low = 0;
  if (low === high) high = low + (Math.abs(low) || 1);
  const power = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = power * ([1, 2, 5].find((factor) => (high - low) / (power * factor) <= 4) ?? 10);
  const [first, last] = [Math.floor(low / step), Math.floor(high / step) + 1];
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, index) => Number(((first + index) * step).toPrecision(12))),
    yOf: (value) => (100 * (last - value / step)) / (last - first),
  };
}

export const xOf = (index: number, length: number): number => (100 * index) / Math.max(1, length - 1);

/** The stretches that have values. A gap is left open, since a line across it would show what nobody measured. */
function stretchesOf(line: Line, { yOf }: Scale): string[][] {
  const stretches: string[][] = [[]];
  line.forEach((value, index) => {
    if (value === null) stretches.push([]);
    else stretches.at(-1)?.push(`${xOf(index, line.length).toFixed(2)} ${yOf(value).toFixed(2)}`);
  });
  return stretches.filter((points) => points.length);
}

/** A lone value is a dot. */
export const linePath = (line: Line, scale: Scale): string =>
  stretchesOf(line, scale)
    .map((points) => `M${points.join('L')}h0`)
    .join('');

export function bandPath({ low, high }: Band, scale: Scale): string {
  const lows = stretchesOf(low, scale);
  return stretchesOf(high, scale)
    .map((points, index) => `M${[...points, ...(lows[index]?.toReversed() ?? [])].join('L')}Z`)
    .join('');
}
