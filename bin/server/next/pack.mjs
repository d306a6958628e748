import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { brotliCompressSync } from 'node:zlib';
import { filesIn } from '../../../scripts/steps.mjs';

/** Turns Next.js's standalone build into dist/web. */
export function packWeb() {
  const isUsed = (/** @type {string} */ path) =>
    !/node_modules[\\/](sharp|@img|typescript)([\\/]|$)|\.(map|nft\.json)$/.test(path);
  cpSync('.next/standalone', 'dist/web', { recursive: true, dereference: true, filter: isUsed });
  cpSync('.next/static', 'dist/web/.next/static', { recursive: true });
  cpSync('public', 'dist/web/public', { recursive: true });
  rmSync('dist/web/server.js');
  writeFileSync('dist/web/package.json', '{}\n');

  // With this hint Chromium compiles a script in the background as it arrives, not function by function when called.
  for (const file of filesIn('dist/web/.next/static'))
    if (file.endsWith('.js')) writeFileSync(file, `//# allFunctionsCalledOnLoad\n${readFileSync(file, 'utf8')}`);

  // dist/web serves at the root as it is. For a sub-path, a copy of it gets these files anew.
  /** @type {Record<string, string>} */
  const templates = {};
  for (const file of filesIn('dist/web/.next').filter((each) => readFileSync(each).includes('__BASE_PATH__'))) {
    const text = readFileSync(file, 'utf8');
    templates[file.slice('dist/web/'.length)] = text;
    writeFileSync(file, text.replace(/\\*\/__BASE_PATH__/g, ''));
  }
  writeFileSync('dist/base-path-templates.json', JSON.stringify(templates));

  // Brotli at its best would cost the first viewer a second.
  for (const file of filesIn('dist/web/.next/static'))
    if (file.endsWith('.js')) writeFileSync(`${file}.br`, brotliCompressSync(readFileSync(file)));
}
