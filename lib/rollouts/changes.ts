import { structuredPatch } from 'diff';
import { dump } from 'js-yaml';
import { identify, imagesOf, recordAt, unwrap, type Manifest, type Unwrapped } from './manifests';
import { isRecord } from './objects/wire';
import { compareText } from './ref';
import { SecretMask } from './secrets';
import type { Change } from './views/evidence';

const MOST_LINES = 1000;
const LONGEST_LINE = 1000;
const MOST_EDITS = 2000;

export const toYaml = (value: unknown): string => dump(value, { lineWidth: -1, noRefs: true, skipInvalid: true });

function sorted(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(sorted);
  if (!isRecord(value)) return value;
  const keys = Object.keys(value).sort(compareText);
  return Object.fromEntries(keys.map((key) => [key, sorted(value[key])]));
}

function diffLines(before: string, after: string): string[] {
  const marked = (sign: string, text: string) =>
    text
      ? text
          .trimEnd()
          .split('\n')
          .map((line) => sign + line)
      : [];
  // Diffing takes time with the square of the edits, so a rewritten resource is shown as replaced.
  const patch =
    before && after && structuredPatch('', '', before, after, '', '', { context: 3, maxEditLength: MOST_EDITS });
  if (!patch) return [...marked('-', before), ...marked('+', after)];
  return patch.hunks.flatMap((h) => [`@@ -${h.oldStart},${h.oldLines} +${h.newStart},${h.newLines} @@`, ...h.lines]);
}

const shorten = (line: string) =>
  line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}… (${line.length - LONGEST_LINE} more characters)` : line;

function differingKeys<Value>(before: Map<string, Value>, after: Map<string, Value>): string[] {
  return [...new Set([...after.keys(), ...before.keys()])].filter((key) => before.get(key) !== after.get(key));
}

const secretEntries = (secret: Manifest | undefined) =>
  new Map(Object.entries({ ...recordAt(secret, 'data'), ...recordAt(secret, 'stringData') }));

function compare(before: Unwrapped | undefined, after: Unwrapped | undefined): Change[] {
  const [was = '', is = ''] = [before, after].map((side) => side && toYaml(sorted(side.manifest)));
  const present = after ?? before;
  if (!present || was === is) return [];
  const { kind, namespace, name } = identify(present.manifest);
  const [oldImages, newImages] = [imagesOf(before?.manifest), imagesOf(after?.manifest)];
  const lines = diffLines(was, is);
  return [
    {
      kind,
      namespace,
      name,
      change: !before ? 'added' : !after ? 'removed' : 'changed',
      envelope: present.envelope,
      images: differingKeys(oldImages, newImages).map((container) => ({
        container,
        from: oldImages.get(container) ?? null,
        to: newImages.get(container) ?? null,
      })),
      secretKeys:
        kind === 'Secret' ? differingKeys(secretEntries(before?.manifest), secretEntries(after?.manifest)) : [],
      diff: lines.slice(0, MOST_LINES).map(shorten).join('\n'),
      omittedLines: Math.max(0, lines.length - MOST_LINES),
    },
  ];
}

/** What differs between two versions, image changes first. Secrets are masked before anything is compared. */
export function compareVersions(from: Manifest[], to: Manifest[]): Change[] {
  const mask = new SecretMask([...from, ...to]);
  const byKey = (manifests: Manifest[]) =>
    new Map(unwrap(manifests.map((m) => mask.apply(m))).map((entry) => [identify(entry.manifest).key, entry]));
  const [before, after] = [byKey(from), byKey(to)];
  const keys = [...new Set([...after.keys(), ...before.keys()])].sort(compareText);
  const changes = keys.flatMap((key) => compare(before.get(key), after.get(key)));
  return changes.sort((a, b) => Number(b.images.length > 0) - Number(a.images.length > 0));
}

export function versionImages(manifests: Manifest[]): string[] {
  return [...new Set(unwrap(manifests).flatMap(({ manifest }) => [...imagesOf(manifest).values()]))];
}
