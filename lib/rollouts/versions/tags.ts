import { partsOf } from '@/lib/rollouts/manifests/images';

const LONGEST = 40;

/** `2.14.0`, `2.14.0@4f1c9ab` or `sha256:4f1c9ab`. `instead` takes the place of its own tag. */
export function tagOf(image: string, instead?: string | null): string {
  const { tag: own, digest } = partsOf(image);
  const tag = instead ?? own;
  if (!digest) return tag ?? 'latest';
  const [algorithm, hash = ''] = digest.split(':');
  return tag ? `${tag}@${hash.slice(0, 7)}` : `${algorithm}:${hash.slice(0, 7)}`;
}

/** A tag with no digit, such as `latest` or `stable`, names no release. */
export const namesVersion = (image: string): boolean => /\d/.test(partsOf(image).tag ?? '');

/** Keeps the words that are new, then those with digits, from the last one back. */
function withoutWords(tag: string, earlier: string): string {
  const old = new Set(earlier.split(/(?=[-_+])/));
  const words = tag.split(/(?=[-_+])/).map((text, at) => ({
    // A commit is known by its start.
    text: text.replace(/\b([\da-f]{7})[\da-f]{25,}\b/, '$1'),
    rank: (earlier && !old.has(text) ? 2 : 0) + Number(/\d/.test(text)),
    at,
  }));
  let room = LONGEST - 4;
  const kept = new Set<number>();
  for (const { text, at } of words.toSorted((a, b) => b.rank - a.rank || b.at - a.at)) {
    if (text.length > room) break;
    room -= text.length;
    kept.add(at);
  }
  return words
    .map(({ text, at }) => (kept.has(at) ? text : '…'))
    .join('')
    .replace(/…+[-_+]?/g, '…');
}

/** So that the part in which it differs from the earlier one stays. */
export function shortened(tag: string, earlier = ''): string {
  if (tag.length <= LONGEST) return tag;
  const short = withoutWords(tag, earlier);
  if (short !== '…' && (tag === earlier || short !== withoutWords(earlier, tag))) return short;
  const differsAt = earlier ? [...tag].findIndex((letter, at) => letter !== earlier[at]) : -1;
  const start = Math.max(0, Math.min(differsAt < 0 ? Infinity : differsAt - 10, tag.length - LONGEST + 2));
  const end = start + LONGEST - 2;
  return `${start ? '…' : ''}${tag.slice(start, end)}${end < tag.length ? '…' : ''}`;
}
