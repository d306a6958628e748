import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { folderWith, SAVED_AS } from '@/fixtures/files';
import { readSources } from './sources';

const ENVIRONMENT = { TOKEN: 'sample-secret\n', URL: 'https://sample-secret.example', TWO_LINES: 'sample-secret\nb' };
const BESIDE = { 'ca.crt': '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n', token: 'sample-secret\n' };
const read = (text) =>
  readSources(join(folderWith({ 'sources.yaml': text, ...BESIDE }, onTestFinished), 'sources.yaml'), ENVIRONMENT);

const FILE = `# Sample sources
sources:
  - name: central
    url: https://metrics.example/prometheus
    clusterNameFrom: example.com/metrics-name
    bearerTokenEnv: TOKEN
    headers: { X-Scope-OrgID: 42 }
    caFile: ca.crt
  - name: edge
    urlEnv: URL
    clusterLabel: k8s_cluster
    headersEnv: { X-Key: TOKEN }
    oauth2: { tokenUrl: 'https://id.example/token', clientId: rollouts, clientSecretEnv: TOKEN, scopes: [a, b] }
`;

it.each(Object.entries({ nothing: (text) => text, ...SAVED_AS }))('reads a file with %s', (_, save) => {
  expect(read(save(FILE))).toMatchObject([
    {
      clusterLabel: 'cluster',
      login: { token: 'sample-secret' },
      headers: { 'X-Scope-OrgID': '42' },
      authorities: { length: 1 },
    },
    {
      url: new URL(ENVIRONMENT.URL),
      clusterNameFrom: null,
      headers: { 'X-Key': 'sample-secret' },
      login: { parameters: { scope: 'a b' } },
    },
  ]);
});

const source = (...lines) =>
  ['sources:', '  - name: a', '    url: https://u:sample-secret@a.example', ...lines.map((line) => `    ${line}`)].join(
    '\n',
  );

it.each([
  ['', 1, 'must begin with `sources:`'],
  ['sources:\n  - name: a\n    url: ftp://sample-secret', 3, 'http or https'],
  ['sources:\n  - name: a', 2, '`url` or `urlEnv`'],
  [`${source()}\n  - name: a\n    urlEnv: URL`, 4, 'earlier source'],
  [source('bearerToken: sample-secret'), 4, '`bearerToken` is no key here'],
  [source('bearerTokenEnv: sample-secret'), 4, 'name of an environment variable'],
  [source('bearerTokenEnv: UNSET'), 4, 'UNSET, which is not set'],
  [source('bearerTokenEnv: TWO_LINES'), 4, 'one line'],
  [source('bearerTokenFile: nothing'), 4, 'no such file'],
  [source('bearerTokenFile: token', 'basic: { username: u, passwordEnv: TOKEN }'), 5, 'one way to sign in'],
  [source('basic:', '  username: u', '  password: sample-secret'), 6, 'The keys are username, passwordEnv'],
  [
    source('oauth2:', '  clientId: a', '  clientSecretEnv: TOKEN', '  tokenUrl: sample-secret'),
    7,
    '`oauth2.tokenUrl` must be',
  ],
  [source('headers:', '  Authorization Bearer sample-secret: x'), 5, 'names of headers'],
  [source('caFile: token'), 4, 'no certificate'],
  [source('clusterLabel: a-b'), 4, 'name of a label'],
  [source('headers: {a: "sample-secret'), 4, ''],
])('refuses %j with its line, and repeats no value', (text, line, fault) => {
  const error = (() => {
    try {
      read(text);
    } catch (thrown) {
      return thrown;
    }
  })();
  expect(error).toMatchObject({ line, fault: expect.stringContaining(fault) });
  expect(error.message).not.toContain('sample-secret');
});
