// standalone.test.ts names what this relies on in Next.js, and the version is pinned.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Handler, Site } from '@/bin/server/web-app';

/** A standalone build has no next.config.js. Its own server.js hands the config over in this variable, and so do we. */
export const CONFIG_VARIABLE = '__NEXT_PRIVATE_STANDALONE_CONFIG';
export const CONFIG_FILE = 'required-server-files.json';

const readBuilt = (dir: string, file: string): unknown => JSON.parse(readFileSync(join(dir, '.next', file), 'utf8'));

/** React, the router and the bundler's runtime, with which every page starts. */
export const frameworkScripts = (dir: string): string[] =>
  (readBuilt(dir, 'build-manifest.json') as { rootMainFiles: string[] }).rootMainFiles;

/** The standalone build in `dir`, as a custom server. */
export async function loadStandaloneNext(dir: string, { hostname, port }: Site): Promise<Handler> {
  const { config } = readBuilt(dir, CONFIG_FILE) as { config: unknown };
  Object.assign(process.env, { NODE_ENV: 'production', [CONFIG_VARIABLE]: JSON.stringify(config) });
  const next = createRequire(join(dir, 'package.json'))('next') as typeof import('next').default;
  // It listens for upgrades on the server that it is given. On ours, they would get past the front door.
  const app = next({ dir, hostname, port, dev: false, quiet: true, httpServer: createServer() });

  // It prints how long it took to read its config, and standard output is for our URL alone.
  const { log } = console;
  console.log = () => undefined;
  await app.prepare().finally(() => (console.log = log));
  return app.getRequestHandler();
}
