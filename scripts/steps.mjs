// What the scripts share. They all work in the project's root.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));
process.env.NEXT_TELEMETRY_DISABLED = '1';

export const CACHE = 'node_modules/.cache/fleet-rollouts';

/** Standard output is left to the command that follows, and to `npm pack`. */
export const say = (/** @type {string} */ step) => console.error(`› ${step}`);

export const readJson = (/** @type {string} */ file) => JSON.parse(readFileSync(file, 'utf8'));

/** @type {(path: string) => string[]} */
export const filesIn = (path) =>
  statSync(path).isDirectory()
    ? readdirSync(path)
        .sort()
        .flatMap((name) => filesIn(join(path, name)))
    : [path];

/** @param {string[]} args */
export function runNode(...args) {
  const { status } = spawnSync(process.execPath, args, { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const FOR_NODE = /** @type {const} */ ({
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  loader: { '.yaml': 'text' },
  logLevel: 'warning',
});

/** @param {import('esbuild').BuildOptions} options */
export const bundleForNode = async (options) => (await import('esbuild')).build({ ...FOR_NODE, ...options });

/** @type {(options: import('esbuild').BuildOptions, onBuilt: () => Promise<void>) => Promise<void>} */
export async function watchForNode(options, onBuilt) {
  const { context } = await import('esbuild');
  /** @type {import('esbuild').Plugin} */
  const plugin = { name: 'built', setup: ({ onEnd }) => onEnd(({ errors }) => (errors.length ? null : onBuilt())) };
  await (await context({ ...FOR_NODE, ...options, plugins: [plugin] })).watch();
}

/** For a program that is run here, beside node_modules. */
export const UNPACKAGED = /** @type {const} */ ({
  packages: 'external',
  outExtension: { '.js': '.mjs' },
  sourcemap: true,
});
