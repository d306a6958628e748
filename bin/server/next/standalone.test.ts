import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { CONFIG_FILE, CONFIG_VARIABLE } from './standalone';

const sourceOf = (file) => readFileSync(`node_modules/next/${file}`, 'utf8');

describe('standalone.ts must change unless Next.js', () => {
  it('is the exact version that it was checked with', () => {
    const { dependencies } = JSON.parse(readFileSync('bundled/package.json', 'utf8'));
    expect(dependencies.next).toBe(JSON.parse(sourceOf('package.json')).version);
  });

  it.each([
    [
      'takes the config of a standalone build from the variable',
      'dist/server/config.js',
      `JSON.parse(process.env.${CONFIG_VARIABLE})`,
    ],
    [
      "sets that variable in a standalone build's own server.js",
      'dist/build/utils.js',
      `process.env.${CONFIG_VARIABLE} = JSON.stringify(nextConfig)`,
    ],
    ['writes the config into the same file', 'dist/shared/lib/constants.js', `'${CONFIG_FILE.replace('.json', '')}'`],
    [
      'starts every page with the same list of scripts',
      'dist/server/app-render/required-scripts.js',
      'buildManifest.rootMainFiles',
    ],
    [
      'listens for upgrades on the `httpServer` that it is given',
      'dist/server/next.js',
      'setupWebSocketHandler(this.options.httpServer',
    ],
  ])('still %s', (_, file, code) => {
    expect(sourceOf(file).includes(code), `next/${file} has ${code}`).toBe(true);
  });
});
