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
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '@/lib/text/file-error';

import { staticFiles, styleHashes } from './static-files';

export type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

const BUILT = fileURLToPath(new URL('../web', import.meta.url));
export const STYLE_HASHES = styleHashes(join(BUILT, '.next/static'));
const PLACEHOLDER = /(\\*)\/__BASE_PATH__/g;

const readJson = (file: string): unknown => JSON.parse(readFileSync(file, 'utf8'));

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
  const templates = readJson(join(BUILT, '../base-path-templates.json')) as Record<string, string>;
  for (const [file, text] of Object.entries(templates)) {
    // In a regular expression the placeholder's slash is escaped, and so must ours be.
    writeFileSync(
      join(folder, file),
      text.replace(PLACEHOLDER, (_, escape: string) => basePath.replace(/[/.]/g, `${escape}$&`)),
    );
  }
  return folder;
}

/** The pages and routes, as a handler for our own HTTP server. */
export async function loadWebApp(basePath: string, address: { hostname: string; port: number }): Promise<Handler> {
  let dir: string;
  try {
    dir = basePath ? copyWithBasePath(basePath) : BUILT;
  } catch (error) {
    throw new Error(
      `With a base path, the dashboard needs a temporary folder that it may write to; set TMPDIR. (${messageOf(error)})`,
    );
  }
  const { config } = readJson(join(dir, '.next/required-server-files.json')) as { config: unknown };
  // What the standalone build's own server.js does before it listens.
  Object.assign(process.env, { NODE_ENV: 'production', __NEXT_PRIVATE_STANDALONE_CONFIG: JSON.stringify(config) });
  const require = createRequire(join(dir, 'package.json'));
  require('next');
  const { getRequestHandlers } =
    require('next/dist/server/lib/start-server') as typeof import('next/dist/server/lib/start-server');
  // Next.js prints how long it took to read its config, and standard output is for our URL alone.
  const { log } = console;
  console.log = () => undefined;
  const loading = getRequestHandlers({ dir, ...address, isDev: false, quiet: true, onDevServerCleanup: undefined });
  const { requestHandler } = await loading.finally(() => (console.log = log));
  const serveStatic = staticFiles(join(dir, '.next/static'), `${basePath}/_next/static`);
  return async (request, response) => (serveStatic(request, response) ? undefined : requestHandler(request, response));
}
