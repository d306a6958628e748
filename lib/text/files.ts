import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from './decode';
import { FileError, fileErrorFrom } from './file-error';

export const DATA_FILE = /\.(ya?ml|json)$/i;

export function readBytes(file: string, maxMegabytes: number): Buffer {
  const tooLarge = () => new FileError(file, null, `it is larger than the limit of ${maxMegabytes} MB`);
  try {
    if (statSync(file).size > maxMegabytes * 1e6) throw tooLarge();
    const bytes = readFileSync(file);
    // A pipe has no size until it is read.
    if (bytes.length > maxMegabytes * 1e6) throw tooLarge();
    return bytes;
  } catch (error) {
    throw fileErrorFrom(file, error);
  }
}

export const readText = (file: string, maxMegabytes = 50): string => decodeText(readBytes(file, maxMegabytes), file);

const isDotEntry = (name: string) => name.startsWith('.');

/**
 * The path itself if it is a file, else the matching files below it, in a fixed order. By default dot entries are
 * skipped: a mounted ConfigMap keeps a second copy of every file in them.
 */
export function filesAt(
  path: string,
  wanted: RegExp,
  skip: (name: string, path: string) => boolean = isDotEntry,
): string[] {
  const visited = new Set<string>();
  const below = (folder: string): string[] => {
    const real = realpathSync(folder);
    if (visited.has(real)) return [];
    visited.add(real);
    const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    return entries.flatMap((entry) => {
      const child = join(folder, entry.name);
      if (skip(entry.name, child)) return [];
      const target = entry.isSymbolicLink() ? statSync(child, { throwIfNoEntry: false }) : entry;
      if (target?.isDirectory()) return below(child);
      return target?.isFile() && wanted.test(entry.name) ? [child] : [];
    });
  };
  try {
    return statSync(path).isDirectory() ? below(path) : [path];
  } catch (error) {
    throw fileErrorFrom(path, error);
  }
}
