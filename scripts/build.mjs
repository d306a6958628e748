// Installs and builds, each only if its inputs have changed.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { packWeb } from '../bin/server/next/pack.mjs';
import './install.mjs';
import { writeNotices } from './notices.mjs';
import { bundleForNode, filesIn, runNode, say } from './steps.mjs';

const SOURCES = ['app', 'bin', 'components', 'demo', 'lib', 'public', 'scripts'];
const CONFIGURATION = ['next.config.js', 'postcss.config.js', 'tsconfig.json', 'package.json', 'package-lock.json'];

/** @param {string[]} paths */
function digestOf(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesIn))
    if (!file.endsWith('.test.ts')) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

const buildCommand = () =>
  bundleForNode({
    entryPoints: ['bin/main.ts'],
    outdir: 'dist/command',
    splitting: true,
    minifyWhitespace: true,
    // Bundled CommonJS packages still require Node's own modules.
    banner: { js: "import{createRequire as __require_}from'node:module';const require=__require_(import.meta.url);" },
  });

const digest = digestOf([...SOURCES, ...CONFIGURATION.filter(existsSync)]);
if (!existsSync('dist/digest') || readFileSync('dist/digest', 'utf8') !== digest) {
  rmSync('dist', { recursive: true, force: true });
  say('Building the pages. That takes up to a minute, and again only after a change.');
  runNode('node_modules/next/dist/bin/next', 'build');
  packWeb();
  say('Building the command.');
  await buildCommand();
  writeNotices();
  writeFileSync('dist/digest', digest);
}
