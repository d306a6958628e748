// Runs the command with pages that reload as they are edited. Without a command or a hub, it is the demo.
import { rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import './install.mjs';
import { bundleForNode, CACHE, say, UNPACKAGED, watchForNode } from './steps.mjs';

const given = process.argv.slice(2);
const has = (/** @type {string} */ flag) => given.some((arg) => arg === flag || arg.startsWith(`${flag}=`));

function demoArguments() {
  // A browser test that is aimed at this server finds its hub here.
  const kubeconfig = `${CACHE}/dev.kubeconfig`;
  rmSync(kubeconfig, { force: true });
  return [
    'demo',
    ...(has('--save-kubeconfig') ? [] : ['--save-kubeconfig', kubeconfig]),
    ...(has('--options') ? [] : ['--options', 'fixtures/options']),
  ];
}

const command = given[0]?.match(/^\w/) ? [] : has('--kubeconfig') || has('--context') ? ['serve'] : demoArguments();
process.argv.splice(2, 0, ...command);

say('Starting. Each page is compiled when it is first opened.');
await bundleForNode({
  ...UNPACKAGED,
  entryPoints: ['bin/main.ts'],
  outdir: `${CACHE}/dev`,
  conditions: ['hot-reload'],
});
await import(pathToFileURL(`${CACHE}/dev/main.mjs`).href);

let builds = 0;
await watchForNode({ ...UNPACKAGED, entryPoints: ['scripts/dev-rules.ts'], outdir: `${CACHE}/dev` }, async () => {
  if (builds++) await import(`${pathToFileURL(`${CACHE}/dev/dev-rules.mjs`).href}?${builds}`).catch(console.error);
});
