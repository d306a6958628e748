export type Interval = readonly [start: number, end: number];

/** For how long at least one of them lasted, within `bounds`. One that lacks a time does not count. */
export function covered(intervals: Interval[], [first, last]: Interval = [-Infinity, Infinity]): number {
  let [total, reached] = [0, first];
  for (const [start, end] of intervals.filter(([start, end]) => start < end).sort(([a], [b]) => a - b)) {
    total += Math.max(0, Math.min(end, last) - Math.max(start, reached));
    reached = Math.max(reached, end);
  }
  return total;
}
