import { statSync } from 'node:fs';
import { basename, dirname, extname, resolve } from 'node:path';
import { CORE_SCHEMA, FAILSAFE_SCHEMA, mergeTag, nullCoreTag } from 'js-yaml';
import { parseDocuments } from '@/lib/text/documents';
import { fileErrorFrom } from '@/lib/text/file-error';
import { DATA_FILE, filesAt, readText } from '@/lib/text/files';
import type { OptionGroup, OptionSource } from './model';
import { arrangeKinds, crdsIn, readCrd } from './read-crds';
import { readGenerated, readSubstitutions } from './read-generated';

const SUBSTITUTIONS = /substitutions\.ya?ml$/i;
const RESCAN_MS = 1000;

// A default of 1.10 or 0700 must not turn into another number.
const AS_WRITTEN = FAILSAFE_SCHEMA.withTags(nullCoreTag, mergeTag);

type Content =
  | { format: OptionSource['format']; groups: OptionGroup[] }
  | { format: 'substitutions'; values: Record<string, string> };

interface Loaded {
  stamp: string;
  /** The last version that could be read. */
  content: Content | null;
  problem: string | null;
}

export function readSubstitutionsFile(file: string): Record<string, string> {
  try {
    return readSubstitutions(parseDocuments(readText(file), file, AS_WRITTEN));
  } catch (error) {
    throw fileErrorFrom(file, error);
  }
}

export function readOptionText(text: string, file: string): { format: OptionSource['format']; groups: OptionGroup[] } {
  const typed = text.includes('CustomResourceDefinition');
  const documents = parseDocuments(text, file, typed ? CORE_SCHEMA.withTags(mergeTag) : AS_WRITTEN);
  const crds = crdsIn(documents);
  if (crds.length) return { format: 'crd', groups: crds.flatMap(readCrd) };
  if (!documents.length) throw new Error('it is empty');
  return { format: 'generated', groups: readGenerated(typed ? parseDocuments(text, file, AS_WRITTEN) : documents) };
}

function stampOf(file: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(file);
    return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return 'missing';
  }
}

function load(file: string, before: Loaded | undefined): Loaded {
  const stamp = stampOf(file);
  if (before?.stamp === stamp) return before;
  try {
    const content: Content = SUBSTITUTIONS.test(file)
      ? { format: 'substitutions', values: readSubstitutionsFile(file) }
      : readOptionText(readText(file), file);
    return { stamp, content, problem: null };
  } catch (error) {
    const kept = before?.content ? ' The last good version is shown.' : '';
    return { stamp, content: before?.content ?? null, problem: `${fileErrorFrom(file, error).message}.${kept}` };
  }
}

/** The sources behind `--options`. Files are looked at when someone asks, so no change can be missed. */
export class OptionFiles {
  private loaded = new Map<string, Loaded>();
  private current: OptionSource[] = [];
  private scannedAt = 0;

  constructor(private readonly paths: string[]) {}

  sources(): OptionSource[] {
    if (Date.now() - this.scannedAt < RESCAN_MS) return this.current;
    const files = [...new Set(this.paths.flatMap((path) => this.filesFor(path)))];
    const loaded = new Map(files.map((file) => [file, load(file, this.loaded.get(file))]));
    const changed =
      loaded.size !== this.loaded.size || files.some((file) => loaded.get(file) !== this.loaded.get(file));
    this.loaded = loaded;
    if (changed) this.current = this.assemble();
    this.scannedAt = Date.now();
    return this.current;
  }

  private filesFor(path: string): string[] {
    try {
      const files = filesAt(path, DATA_FILE);
      if (files[0] !== path) return files;
      return [
        path,
        ...filesAt(dirname(path), SUBSTITUTIONS, (name) => name.startsWith('.') || !SUBSTITUTIONS.test(name)),
      ];
    } catch {
      // Loading it names the cause.
      return [path];
    }
  }

  /** Files such as `incus-substitutions.yaml` serve the whole folder; a file with the same first word wins. */
  private substitutionsFor(file: string): { values: Record<string, string>; problems: string[] } {
    const related = (other: string) => Number(basename(file).startsWith(basename(other).replace(SUBSTITUTIONS, '')));
    const beside = [...this.loaded]
      .filter(([other]) => SUBSTITUTIONS.test(other) && resolve(dirname(other)) === resolve(dirname(file)))
      .sort(([a], [b]) => related(a) - related(b))
      .map(([, loaded]) => loaded);
    const entries = beside.flatMap(({ content }) =>
      content?.format === 'substitutions' ? Object.entries(content.values) : [],
    );
    return { values: Object.fromEntries(entries), problems: beside.flatMap(({ problem }) => problem ?? []) };
  }

  private assemble(): OptionSource[] {
    const sources = new Map<string, OptionSource>();
    const taken = new Set(['hub', 'dashboard']);
    for (const [file, { content, problem }] of this.loaded) {
      if (SUBSTITUTIONS.test(file) || content?.format === 'substitutions') continue;
      const format = content?.format ?? 'generated';
      const byFolder = format === 'crd';
      const owner = resolve(byFolder ? dirname(file) : file);
      let source = sources.get(owner);
      if (!source) {
        const wanted = basename(owner, byFolder ? '' : extname(owner));
        let name = wanted;
        for (let suffix = 2; taken.has(name); suffix++) name = `${wanted}-${suffix}`;
        taken.add(name);
        const { values, problems } = byFolder ? { values: {}, problems: [] } : this.substitutionsFor(file);
        const origin = byFolder ? `CRD files in ${basename(owner)}` : basename(file);
        sources.set(owner, (source = { name, format, origin, groups: [], substitutions: values, problems }));
      }
      source.groups.push(...(content?.groups ?? []));
      if (problem) source.problems.push(problem);
    }
    return [...sources.values()].map((s) => (s.format === 'crd' ? { ...s, groups: arrangeKinds(s.groups) } : s));
  }
}
