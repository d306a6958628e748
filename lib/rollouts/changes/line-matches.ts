import { diffArrays } from 'diff';

// The most lines that two texts share in one order. The library's search takes time with the square of the edits, so
// past a limit another takes over, whose time depends only on the texts' lengths.

/** A line's position in each text. */
export type Match = [before: number, after: number];

const MOST_EDITS = 500;
// 50,000 lines on each side. Longer texts are cut into pieces that together cost as much.
const MOST_PAIRS = 2.5e9;
// So that the sum of two still fits 32 bits.
const BITS = 30;
const ALL_BITS = 2 ** BITS - 1;

/** Null past the limit. Lines are numbers, equal for equal lines. */
function byEdits(a: Int32Array, b: Int32Array): Match[] | null {
  const parts = diffArrays([...a], [...b], { maxEditLength: MOST_EDITS });
  if (!parts) return null;
  const matches: Match[] = [];
  let [i, j] = [0, 0];
  for (const { added, removed, count } of parts) {
    if (!added && !removed) for (let step = 0; step < count; step++) matches.push([i + step, j + step]);
    if (!added) i += count;
    if (!removed) j += count;
  }
  return matches;
}

/** How many lines each start of `a` shares with `b`: the usual table, 30 of its rows at a time. `masks` is all zero. */
function sharedLengths(a: Int32Array, b: Int32Array, masks: Int32Array): number[] {
  const lengths = [0];
  const carries = new Uint8Array(b.length);
  for (let start = 0; start < a.length; start += BITS) {
    const block = a.subarray(start, start + BITS);
    block.forEach((line, bit) => (masks[line] = (masks[line] ?? 0) | (1 << bit)));
    // A bit is cleared where its row has one more than the row above.
    let flat = ALL_BITS;
    for (let j = 0; j < b.length; j++) {
      const hits = flat & (masks[b[j] ?? 0] ?? 0);
      const sum = (flat + hits + (carries[j] ?? 0)) | 0;
      carries[j] = sum >>> BITS;
      flat = (sum | (flat ^ hits)) & ALL_BITS;
    }
    block.forEach((line, bit) => {
      masks[line] = 0;
      lengths.push((lengths.at(-1) ?? 0) + ((~flat >> bit) & 1));
    });
  }
  return lengths;
}

/** Where to cut `a` so that nothing is lost by cutting `b` at `middle`, as Hirschberg does. */
function bestCut(a: Int32Array, b: Int32Array, middle: number, masks: Int32Array): number {
  const heads = sharedLengths(a, b.subarray(0, middle), masks);
  const tails = sharedLengths(a.toReversed(), b.subarray(middle).toReversed(), masks);
  const totals = heads.map((head, at) => head + (tails[a.length - at] ?? 0));
  return totals.indexOf(totals.reduce((most, total) => Math.max(most, total)));
}

/** For texts that are too long for that: at the line of `a` that equals the middle one of `b`, and is nearest to the middle. */
function likelyCut(a: Int32Array, b: Int32Array, middle: number): number {
  const [line = 0, half] = [b[middle], a.length >> 1];
  const found = [a.lastIndexOf(line, half), a.indexOf(line, half)].filter((at) => at >= 0);
  return found.sort((x, y) => Math.abs(x - half) - Math.abs(y - half))[0] ?? half;
}

function byHalves(a: Int32Array, b: Int32Array, distinctLines: number): Match[] {
  const matches: Match[] = [];
  const masks = new Int32Array(distinctLines);
  const mostInPiece = MOST_PAIRS * Math.min(1, MOST_PAIRS / (a.length * b.length));
  function within([i, j]: Match, [x, y]: Match): void {
    const [ofA, ofB] = [a.subarray(i, x), b.subarray(j, y)];
    if (!ofA.length || ofB.length < 2) {
      const at = ofA.indexOf(ofB[0] ?? -1);
      return void (at >= 0 && matches.push([i + at, j]));
    }
    const middle = ofB.length >> 1;
    const cut = ofA.length * ofB.length > mostInPiece ? likelyCut(ofA, ofB, middle) : bestCut(ofA, ofB, middle, masks);
    within([i, j], [i + cut, j + middle]);
    within([i + cut, j + middle], [x, y]);
  }
  within([0, 0], [a.length, b.length]);
  return matches;
}

/** In order. A line that only one text has is surely an edit, so it is left out of the search. */
export function matchLines(before: string[], after: string[]): Match[] {
  const inAfter = new Set(after);
  const numbers = new Map(
    [...new Set(before)].filter((line) => inAfter.has(line)).map((line, number) => [line, number]),
  );
  function shared(lines: string[]) {
    const positions = [...lines.keys()].filter((at) => numbers.has(lines[at] ?? ''));
    return { positions, lines: Int32Array.from(positions, (at) => numbers.get(lines[at] ?? '') ?? 0) };
  }
  const [a, b] = [shared(before), shared(after)];
  const matches = byEdits(a.lines, b.lines) ?? byHalves(a.lines, b.lines, numbers.size);
  return matches.map(([i, j]) => [a.positions[i] ?? i, b.positions[j] ?? j]);
}
