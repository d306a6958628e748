// Installs and builds, each only if its inputs have changed. It imports no dependency until they are installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

const SOURCES = ['app', 'bin', 'components', 'demo', 'lib', 'public', 'scripts/build.mjs'];
const CONFIGURATION = ['next.config.js', 'postcss.config.js', 'tsconfig.json', 'package.json', 'package-lock.json'];

const filesIn = (path) =>
  statSync(path).isDirectory()
    ? readdirSync(path)
        .sort()
        .flatMap((name) => filesIn(join(path, name)))
    : [path];

function digestOf(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesIn))
    if (!file.endsWith('.test.ts')) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

function run(script, ...args) {
  const env = { ...process.env, NEXT_TELEMETRY_DISABLED: '1' };
  const { status } = spawnSync(process.execPath, [script, ...args], { stdio: ['ignore', 2, 2], env });
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled() {
  const packagesOf = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {});
  const installed = packagesOf('node_modules/.package-lock.json');
  const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const locked = packagesOf('package-lock.json');
  return Object.keys(devDependencies).every((name) => {
    const path = `node_modules/${name}`;
    return existsSync(path) && installed[path]?.version === locked[path]?.version;
  });
}

function buildWeb() {
  run('node_modules/next/dist/bin/next', 'build');
  const isUsed = (path) => !/node_modules[\\/](sharp|@img|typescript)([\\/]|$)|\.(map|nft\.json)$/.test(path);
  cpSync('.next/standalone', 'dist/web', { recursive: true, dereference: true, filter: isUsed });
  cpSync('.next/static', 'dist/web/.next/static', { recursive: true });
  cpSync('public', 'dist/web/public', { recursive: true });
  rmSync('dist/web/server.js');
  writeFileSync('dist/web/package.json', '{}\n');

  // dist/web serves at the root as it is. For a sub-path, a copy of it gets these files anew.
  const templates = {};
  for (const file of filesIn('dist/web/.next').filter((each) => readFileSync(each).includes('__BASE_PATH__'))) {
    const text = readFileSync(file, 'utf8');
    templates[file.slice('dist/web/'.length)] = text;
    writeFileSync(file, text.replace(/\\*\/__BASE_PATH__/g, ''));
  }
  writeFileSync('dist/base-path-templates.json', JSON.stringify(templates));
}

async function buildCommand() {
  const { build } = await import('esbuild');
  await build({
    entryPoints: ['bin/main.ts'],
    outdir: 'dist/command',
    bundle: true,
    splitting: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    minifyWhitespace: true,
    loader: { '.yaml': 'text' },
    // Bundled CommonJS packages still require Node's own modules.
    banner: { js: "import{createRequire as __require_}from'node:module';const require=__require_(import.meta.url);" },
    logLevel: 'warning',
  });
}

// As `prepare`, this runs at the end of an install.
if (process.env.npm_lifecycle_event !== 'prepare' && !isInstalled()) {
  if (!process.env.npm_execpath) throw new Error('Run this with `npm run build`.');
  run(process.env.npm_execpath, 'ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
}

const digest = digestOf([...SOURCES, ...CONFIGURATION.filter(existsSync)]);
if (!existsSync('dist/digest') || readFileSync('dist/digest', 'utf8') !== digest) {
  rmSync('dist', { recursive: true, force: true });
  buildWeb();
  await buildCommand();
  writeFileSync('dist/digest', digest);
}
