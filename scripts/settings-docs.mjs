// Makes lib/settings/configuration.yaml from the comments in lib/settings, docs/settings.md from that, and the chart's
// copy of the CRDs and the admission policies. With --check it writes nothing, and fails if one is out of date.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { load } from 'js-yaml';

const [YAML, PAGE] = ['lib/settings/configuration.yaml', 'docs/settings.md'];
const check = process.argv.includes('--check');

const generate = ['options', 'generate', 'lib/settings', '-y', YAML, ...(check ? ['--check'] : [])];
const { status } = spawnSync(process.execPath, ['bin/fleet-rollouts.mjs', ...generate], { stdio: 'inherit' });
if (status !== 0) process.exit(1);

const markdown = (/** @type {string} */ sphinx) =>
  sphinx
    .replace(/\{config:option\}`[\w-]+:([\w-]+)`/g, '[`--$1`](#--$1)')
    .replace(/```\{\w+\}\n([^]*?)\n```/g, (_, /** @type {string} */ text) => text.replace(/^/gm, '> '));

/** @typedef {{ type: string, shortdesc: string, longdesc: string, commands?: string, default?: string }} Setting */

/** @param {[string, Setting]} setting */
function entry([key, { type, shortdesc, longdesc, commands, default: fallback }]) {
  const variable = `ROLLOUTS_${key.toUpperCase().replaceAll('-', '_')}`;
  const facts = [
    `\`${variable}\``,
    type,
    fallback && `default ${fallback}`,
    commands && `\`${commands.replace(', ', '` and `')}\` only`,
  ];
  return [`### \`--${key}\``, `${markdown(shortdesc)}.`, facts.filter(Boolean).join(' · '), markdown(longdesc).trim()];
}

const { configs } = /** @type {{ configs: Record<string, Record<string, Setting>[]> }} */ (
  load(readFileSync(YAML, 'utf8'))
);
const groups = Object.entries(configs);
const blocks = [
  '<!-- Made by `npm run docs` from the comments in lib/settings. -->',
  '# Settings',
  'These are the flags of `serve`, `demo` and `view`; `doctor` takes those of `serve`. Each is also a variable, and the flag wins. A running dashboard shows the same text under `/options`.',
  ...groups.flatMap(([group, options]) => [`## ${group}`, ...options.flatMap(Object.entries).flatMap(entry)]),
];
const page = `${blocks.filter(Boolean).join('\n\n')}\n`;

const printed = (/** @type {string[]} */ ...flags) =>
  execFileSync(process.execPath, ['bin/fleet-rollouts.mjs', 'crds', ...flags], { encoding: 'utf8' });
const crds = printed();
const admission = printed('--admission').slice(`${crds}---\n`.length);
const files = { [PAGE]: page, 'deploy/chart/files/crds.yaml': crds, 'deploy/chart/files/admission.yaml': admission };

for (const [file, text] of Object.entries(files)) {
  if (!check) writeFileSync(file, text);
  else if (readFileSync(file, 'utf8') !== text) {
    console.error(`Out of date: ${file}. Run \`npm run docs\`.`);
    process.exit(1);
  }
}
