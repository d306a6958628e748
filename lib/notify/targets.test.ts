import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { folderWith, SAVED_AS } from '@/fixtures/files';
import { readTargets } from './targets';

const FILE = `remindAfter: 30m
targets:
  - name: on-call
    format: slack # or teams
    urlEnv: ON_CALL_URL
    events: [approval-waiting, run-stuck]
    namespaces: [payments, _]
  - name: audit
    format: json
    url: https://hooks.example/sample-secret
    secretEnv: KEY
`;
const ENVIRONMENT = {
  ON_CALL_URL: 'https://chat.example/sample-secret\n',
  KEY: 'whsec_c2FtcGxl',
  ODD: 'sample-secret!',
};

const read = (content) =>
  readTargets(join(folderWith({ 'targets.yaml': content }, onTestFinished), 'targets.yaml'), ENVIRONMENT);

it.each(Object.entries({ nothing: (text) => text, ...SAVED_AS }))('reads a file with %s', (_, save) => {
  expect(read(save(FILE))).toMatchObject([
    { url: new URL('https://chat.example/sample-secret'), namespaces: ['payments', '_'], remindAfterMs: 1_800_000 },
    { format: 'json', key: Buffer.from('sample'), events: { length: 8 } },
  ]);
});

it.each(['Équipe de garde', 'дежурные', '当番'])('takes the name %s', (name) => {
  expect(read(FILE.replace('on-call', name))[0].name).toBe(name);
});

it.each([
  ['format: slack', 'format: irc', 'line 4: `targets[0].format` must be one of slack, teams, json'],
  ['run-stuck', 'run-stuk', 'line 6: `targets[0].events[1]` must be one of'],
  ['namespaces:', 'namespace:', 'line 7: `namespace` is no key here'],
  ['[payments, _]', '[]', 'line 7: `targets[0].namespaces` is empty'],
  ['ON_CALL_URL', 'UNSET', 'line 5: in the target on-call, `urlEnv` names the variable UNSET, which is not set'],
  ['ON_CALL_URL', 'ODD', 'line 5: in the target on-call, `urlEnv` names the variable ODD, which holds no http'],
  ['url: https', 'urlEnv: https', 'line 10: `targets[1].urlEnv` must be the name of an environment variable'],
  ['url: https', 'url: ftp', 'line 10: in the target audit, `url` must be an http'],
  [
    'url: https://hooks.example/sample-secret',
    'https://hooks.example/sample-secret: x',
    'line 10: this is no key here',
  ],
  [
    '    url: https://hooks.example/sample-secret\n',
    '',
    'line 8: in the target audit, `url` or `urlEnv` must be given',
  ],
  ['name: audit', 'name: on-call', 'line 8: in the target on-call, `name` is that of an earlier target'],
  ['KEY', 'ODD', 'line 11: in the target audit, `secretEnv` names the variable ODD, which must hold whsec_'],
  ['30m', '30', 'line 1: `remindAfter` must be a duration'],
  ['    secretEnv', '\tsecretEnv', 'line 11: this line is indented with a tab'],
  [FILE, '', 'line 1: the file must begin with `targets:`'],
])('refuses %j as %j, with its line and no secret', (from, to, message) => {
  expect(() => read(FILE.replace(from, to))).toThrow(message);
  expect(() => read(FILE.replace(from, to))).not.toThrow('sample-secret');
});
