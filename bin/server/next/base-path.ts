import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '@/lib/text/file-error';

const BUILT = fileURLToPath(new URL('../web', import.meta.url));
const PLACEHOLDER = /(\\*)\/__BASE_PATH__/g;

/** `cpSync` would keep the modes of a read-only installation. */
function copyWritable(from: string, to: string): void {
  if (!statSync(from).isDirectory()) return writeFileSync(to, readFileSync(from));
  mkdirSync(to);
  for (const name of readdirSync(from)) copyWritable(join(from, name), join(to, name));
}

/** Next.js fixes its base path at build time. A copy with the placeholder replaced lets one build serve any. */
function copyWithBasePath(basePath: string): string {
  const folder = mkdtempSync(join(tmpdir(), 'fleet-rollouts-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  for (const part of ['.next', 'public', 'package.json']) copyWritable(join(BUILT, part), join(folder, part));
  symlinkSync(join(BUILT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const templates = JSON.parse(readFileSync(join(BUILT, '../base-path-templates.json'), 'utf8')) as Record<
    string,
    string
  >;
  for (const [file, text] of Object.entries(templates)) {
    rmSync(join(folder, `${file}.br`), { force: true });
    // In a regular expression the placeholder's slash is escaped, and so must ours be.
    writeFileSync(
      join(folder, file),
      text.replace(PLACEHOLDER, (_, escape: string) => basePath.replace(/[/.]/g, `${escape}$&`)),
    );
  }
  return folder;
}

/** The folder of the build that serves under a base path. */
export function folderFor(basePath: string): string {
  try {
    return basePath ? copyWithBasePath(basePath) : BUILT;
  } catch (error) {
    throw new Error(
      `With a base path, the dashboard needs a temporary folder that it may write to; set TMPDIR. (${messageOf(error)})`,
    );
  }
}
