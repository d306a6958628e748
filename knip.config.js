import { readFileSync } from 'node:fs';

const bundled = JSON.parse(readFileSync('bundled/package.json', 'utf8')).dependencies;

/** @type {import('knip').KnipConfig} */
const config = {
  workspaces: {
    '.': {
      entry: ['bin/main.ts', 'scripts/dev-rules.ts', 'bench/{main,stand-in}.ts', 'e2e/support/shifted-clock.mjs'],
      next: true,
    },
  },
  ignoreBinaries: ['go', 'micromamba'],
  // bundled/imports.test.ts checks these, since they are listed in one package and imported in another.
  ignoreWorkspaces: ['bundled'],
  ignoreDependencies: Object.keys(bundled),
};

export default config;
