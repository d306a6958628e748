import { diffWordsWithSpace } from 'diff';
import { mapValues } from '@/lib/rollouts/manifests/manifests';
import { isRecord } from '@/lib/rollouts/objects/wire';
import { mapTexts, ownValue } from '@/lib/rollouts/manifests/values';
import { toYaml } from '@/lib/rollouts/manifests/yaml';
import { isEqual } from './differences';
import { hunksOf, remark } from './hunks';

const LONGEST_LINE = 1000;
const LARGEST_CONTEXT = 1000;
const UNCHANGED = '(unchanged)';
const MOST_EDITS_IN_LINE = 100;
const NEARBY = 10;

const INVISIBLE = /[\r\t\p{Cf}\u00A0\u1680\u2000-\u200A\u2028\u2029\u202F\u205F\u3000]| +(?=\r?$)/gmu;

/** Spells out what a screen does not show, so that two lines which differ never look the same. */
export const visible = (text: string): string =>
  text.replace(INVISIBLE, (found) => {
    if (found.startsWith(' ')) return '·'.repeat(found.length);
    const code = (found.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
    return found === '\r' ? '␍' : found === '\t' ? '⇥' : `<U+${code}>`;
  });

const cut = (text: string, longest: number) =>
  text.length > longest ? `${text.slice(0, longest)}… (${text.length - longest} more characters)` : text;

function sharedEnds(a: string, b: string): [start: number, end: number] {
  const shortest = Math.min(a.length, b.length);
  let [start, end] = [0, 0];
  while (start < shortest && a[start] === b[start]) start++;
  while (start + end < shortest && a.at(-1 - end) === b.at(-1 - end)) end++;
  return [start, end];
}

/** Two long texts, shortened by leaving out what they have in common. */
export function aroundDifferences(a: string, b: string, longest: number): [string, string] {
  if (a.length <= longest && b.length <= longest) return [a, b];
  const context = Math.floor(longest / 8);
  const same = (text: string) =>
    text.length > 3 * context ? `${text.slice(0, context)} … ${text.slice(-context)}` : text;
  const [start, end] = sharedEnds(a, b);
  const [was, is] = [a.slice(start, a.length - end), b.slice(start, b.length - end)];
  const words =
    was.length > context && is.length > context && diffWordsWithSpace(was, is, { maxEditLength: MOST_EDITS_IN_LINE });
  const middle = (text: string, other: 'added' | 'removed') => {
    if (!words) return cut(text, longest);
    const own = words.filter((part) => !part[other]);
    return own.map(({ value, added, removed }) => (added || removed ? cut(value, longest) : same(value))).join('');
  };
  const [head, tail] = [same(a.slice(0, start)), same(a.slice(a.length - end))];
  return [head + middle(was, 'added') + tail, head + middle(is, 'removed') + tail];
}

/** A long line that replaces another keeps the parts in which they differ. Any other is cut, and says so. */
function shorten(lines: string[]): string[] {
  const long = (sign: string) => lines.filter((line) => line.length > LONGEST_LINE && line.startsWith(sign));
  const [removed, added] = [long('-'), long('+')];
  return lines.map((line) => {
    if (line.length <= LONGEST_LINE) return line;
    const [sign, text] = [line.charAt(0), line.slice(1)];
    const likeness = (other: string) => sharedEnds(text, other).reduce((sum, length) => sum + length);
    const [own, opposite] = sign === '-' ? [removed, added] : sign === '+' ? [added, removed] : [[], []];
    const rank = own.indexOf(line);
    const others = opposite.slice(Math.max(0, rank - NEARBY), rank + NEARBY).map((other) => other.slice(1));
    const scores = others.map(likeness);
    const closest = others[scores.indexOf(Math.max(...scores))];
    if (closest === undefined || closest === text) return cut(line, LONGEST_LINE);
    return sign + aroundDifferences(text, closest, LONGEST_LINE)[0];
  });
}

function isLarge(value: unknown): boolean {
  let room = LARGEST_CONTEXT;
  const fits = (each: unknown): boolean => {
    room -= typeof each === 'string' ? each.length + 10 : 10;
    return room > 0 && (typeof each !== 'object' || each === null || Object.values(each).every(fits));
  };
  return !fits(value);
}

/** Writing YAML is slow, and a diff shows only three lines of what is unchanged. So large such parts are left out. */
function abridged(value: unknown, other: unknown): unknown {
  if (!isLarge(value)) return value;
  if (isEqual(value, other)) return UNCHANGED;
  if (isRecord(value) && isRecord(other))
    return mapValues(value, (child, key) => abridged(child, ownValue(other, key)));
  const arePaired = Array.isArray(value) && Array.isArray(other) && value.length === other.length;
  return arePaired ? value.map((item, index) => abridged(item, other[index])) : value;
}

/** A unified diff of two manifests' YAML. */
export function textDiff(
  before: unknown,
  after: unknown,
  remarks: string[] = [],
): { diff: string; omittedLines: number } {
  const linesOf = (manifest: unknown, other: unknown) =>
    manifest
      ? toYaml(mapTexts(abridged(manifest, other), visible))
          .split('\n')
          .slice(0, -1)
      : [];
  const { lines, omitted } = hunksOf(linesOf(before, after), linesOf(after, before));
  return { diff: shorten([...lines, ...remarks.map(visible).map(remark)]).join('\n'), omittedLines: omitted };
}
