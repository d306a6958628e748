import { count } from '@/lib/rollouts/words/wording';
import { matchLines, type Match } from './line-matches';

const MOST_LINES = 1000;

/** Tried in turn until the diff fits, so that one long edit does not crowd out the others. */
const LAYOUTS = [
  ...[Infinity, 980, 480, 200, 50, 10].map((longest) => ({ context: 3, longest })),
  { context: 1, longest: 10 },
  { context: 0, longest: 4 },
];
const PAST_ALL = { context: 1, longest: 10 };

/** The lines between two that both texts share. */
interface Edit {
  from: Match;
  to: Match;
}

function editsBetween(before: string[], after: string[]): Edit[] {
  const edits: Edit[] = [];
  let from: Match = [0, 0];
  for (const to of [...matchLines(before, after), [before.length, after.length] satisfies Match]) {
    if (to[0] > from[0] || to[1] > from[1]) edits.push({ from, to });
    from = [to[0] + 1, to[1] + 1];
  }
  return edits;
}

/** In a unified diff, a line that begins with a backslash is a remark. */
export const remark = (text: string): string => `\\ ${text}`;

function withEnds(lines: string[], longest: number, gap: (amount: number) => string): string[] {
  if (lines.length <= longest + 1) return lines;
  const half = longest >> 1;
  return [...lines.slice(0, half), remark(gap(lines.length - 2 * half)), ...lines.slice(-half)];
}

function layOut(before: string[], after: string[], edits: Edit[], { context, longest }: typeof PAST_ALL): string[] {
  const hunks: Edit[][] = [];
  for (const edit of edits) {
    const last = hunks.at(-1);
    if (last && edit.from[0] - (last.at(-1)?.to[0] ?? 0) <= 2 * context) last.push(edit);
    else hunks.push([edit]);
  }
  const same = (start: number, end: number) => before.slice(start, end).map((line) => ` ${line}`);
  const changed = (lines: string[], sign: string, verb: string) =>
    withEnds(
      lines.map((line) => sign + line),
      longest,
      (amount) => `${count(amount, 'more line')} ${verb}`,
    );
  return hunks.flatMap((hunk) => {
    const [[i, j], [x, y]] = [hunk[0]?.from ?? [0, 0], hunk.at(-1)?.to ?? [0, 0]];
    const [lead, trail] = [Math.min(context, i), Math.min(context, before.length - x)];
    const range = (start: number, end: number) => `${start - lead + 1},${end - start + lead + trail}`;
    return [
      ...(before.length && after.length ? [`@@ -${range(i, x)} +${range(j, y)} @@`] : []),
      ...same(i - lead, i),
      ...hunk.flatMap(({ from, to }, index) => [
        ...changed(before.slice(from[0], to[0]), '-', 'removed'),
        ...changed(after.slice(from[1], to[1]), '+', 'added'),
        ...same(to[0], hunk[index + 1]?.from[0] ?? x + trail),
      ]),
    ];
  });
}

/** A unified diff of at most 1,000 lines, and how many changed lines it leaves out. */
export function hunksOf(before: string[], after: string[]): { lines: string[]; omitted: number } {
  const edits = editsBetween(before, after);
  let lines: string[] | undefined;
  for (const layout of LAYOUTS) {
    lines = layOut(before, after, edits, layout);
    if (lines.length <= MOST_LINES) break;
    lines = undefined;
  }
  lines ??= withEnds(layOut(before, after, edits, PAST_ALL), MOST_LINES - 2, () => 'More changes are left out here');
  const total = edits.reduce((sum, { from, to }) => sum + to[0] - from[0] + to[1] - from[1], 0);
  return { lines, omitted: total - lines.filter((line) => /^[+-]/.test(line)).length };
}
