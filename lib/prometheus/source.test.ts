import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { serving } from '@/e2e/support/forward-proxies';
import { folderWith } from '@/fixtures/files';
import { MetricSource } from './source';

// Faults that a real Prometheus does not make on demand. e2e/hub/checks.spec.ts has the real one.

const TOKEN = 'sample-secret-token';
const DATA = {
  resultType: 'matrix',
  result: [
    {
      metric: { cluster: 'a' },
      values: [
        [15, '0.5'],
        [30, 'NaN'],
        [45, '+Inf'],
        [60, ''],
      ],
    },
  ],
};
const SUCCESS = { status: 'success', data: DATA };
const json = (status, body, headers) => (_, response) => response.writeHead(status, headers).end(JSON.stringify(body));

async function mock(answer, finished = onTestFinished) {
  const asked = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    asked.push({ method: request.method, url: new URL(request.url, 'http://mock'), headers: request.headers, body });
    answer(asked.at(-1), response);
  });
  const { url, stop } = await serving(server, 'http', { asked });
  finished(stop);
  return { url, asked, stop };
}

function sourceAt(url, more = {}) {
  const settings = {
    name: 'central',
    clusterLabel: 'cluster',
    headers: { 'X-Key': 'sample-secret-key' },
    login: { type: 'bearer', token: TOKEN },
  };
  const source = new MetricSource({
    ...settings,
    url: new URL(`${url}/sample-secret-path/?tenant=sample-secret-tenant`),
    ...more,
  });
  return Object.assign((query = 'up') => source.query(query, () => ({ start: 15_000, end: 60_000, step: 15_000 })), {
    source,
  });
}

it('asks for a whole answer, with its headers, and posts only a long query', async () => {
  const { url, asked } = await mock((_, response) =>
    response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(JSON.stringify(SUCCESS))),
  );
  const ask = sourceAt(url);
  expect((await ask()).series.map(({ name, points }) => ({ name, points: [...points] }))).toEqual([
    {
      name: 'a',
      points: [
        [15_000, 0.5],
        [30_000, NaN],
        [45_000, NaN],
        [60_000, NaN],
      ],
    },
  ]);
  expect(asked[0]).toMatchObject({
    method: 'GET',
    headers: { authorization: `Bearer ${TOKEN}`, 'x-key': 'sample-secret-key' },
  });
  expect(asked[0].url.href).toBe(
    'http://mock/sample-secret-path/api/v1/query_range?tenant=sample-secret-tenant&query=up&start=15&end=60&step=15&timeout=10s&partial_response=false',
  );
  await ask('{'.repeat(2000));
  expect(asked[1]).toMatchObject({ method: 'POST', body: expect.stringContaining('partial_response=false') });
});

const echo = ({ url, headers }, response) =>
  json(422, {
    errorType: 'execution',
    error: `\u001b\`no\` for ${headers.authorization} ${headers['x-key']} at http://${headers.host}/x, ${url.pathname}${url.search.slice(0, 28)} on 10.1.2.3:10901`,
  })(null, response);
const cut = (_, response) =>
  response.writeHead(200, { 'content-length': 999 }).write('{"status":', () => response.destroy());
const huge = (_, response) =>
  response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(40e6, ' ')));

it.each([
  ['500', json(500, { errorType: 'internal', error: TOKEN }), /answers with status 500\.$/],
  ['an expired token', json(401, TOKEN), /does not accept the credentials \(status 401\)/],
  ['429', json(429, ''), /is overloaded/],
  ['a warning', json(200, { ...SUCCESS, warnings: [TOKEN] }), /may be partial/],
  ['a partial reply', json(200, { ...SUCCESS, isPartial: true }), /may be partial/],
  ['an error with data', json(200, { ...SUCCESS, status: 'error' }), /something other/],
  ['a sign-in page', (_, response) => response.end('<html>'), /something other/],
  [
    'values of another form',
    json(200, { ...SUCCESS, data: { ...DATA, result: [{ metric: {}, values: [[1, null]] }] } }),
    /something other/,
  ],
  ['a reply that is cut off', cut, /cannot be reached/],
  ['a huge reply', huge, /more than 32 MB/],
  ['a redirect', json(302, '', { location: '/elsewhere' }), /a redirect is not followed/],
  [
    'an error that echoes the request',
    echo,
    /refuses the query: 'no' for Bearer … … at … …\/api\/v1\/query_range\?tenant=… on …\.$/,
  ],
])('has no samples after %s, and names no address or credential', async (_, answer, problem) => {
  const { url, asked } = await mock(answer);
  const reply = await sourceAt(url)();
  expect([reply.series, reply.problem, asked.length]).toEqual([undefined, expect.stringMatching(problem), 1]);
  expect(reply.problem).not.toMatch(/sample-secret|127\.0/);
});

it('takes an info for no warning, and a refused query for no outage', async () => {
  const answers = [
    json(500, ''),
    json(400, { errorType: 'bad_data', error: 'parse error' }),
    json(200, { ...SUCCESS, infos: ['may not be a counter'] }),
  ];
  const ask = sourceAt((await mock((...given) => answers.shift()(...given))).url);
  const outcome = async () => [Boolean((await ask()).problem), Boolean(ask.source.outage)];
  expect([await outcome(), await outcome(), await outcome()]).toEqual([
    [true, true],
    [true, false],
    [false, false],
  ]);
});

it('sends nothing for as long as Retry-After says', async () => {
  const { url, asked } = await mock((...given) =>
    (asked.length > 1 ? json(200, SUCCESS) : json(429, '', { 'retry-after': '1' }))(...given),
  );
  const ask = sourceAt(url);
  expect([(await ask()).problem, (await ask()).problem, asked.length]).toEqual([
    ...Array(2).fill(expect.stringContaining('429')),
    1,
  ]);
  await vi.waitUntil(async () => (await ask()).series, 5000);
  expect(asked).toHaveLength(2);
});

it('gives up on a source that hangs or drips, while another answers', async () => {
  const drip = (_, response) => {
    const timer = setInterval(() => response.write(' '), 500);
    response.on('close', () => clearInterval(timer));
  };
  const [hanging, dripping, sound] = await Promise.all(
    [() => undefined, drip, json(200, SUCCESS)].map(async (answer) => sourceAt((await mock(answer)).url)),
  );
  const slow = Promise.all([...Array.from({ length: 32 }, () => hanging()), dripping()]);
  expect(await Promise.race([slow, sound()])).toHaveProperty('series');
  expect([...new Set((await slow).map(({ problem }) => problem))]).toEqual([
    'The source `central` has not answered within 10 s.',
  ]);
});

it('reads a token file anew each time', async () => {
  const file = join(folderWith({ token: 'first\n' }, onTestFinished), 'token');
  const { url, asked } = await mock(json(200, SUCCESS));
  const ask = sourceAt(url, { login: { type: 'token-file', file } });
  await ask();
  writeFileSync(file, 'second');
  await ask();
  expect(asked.map(({ headers }) => headers.authorization)).toEqual(['Bearer first', 'Bearer second']);
});

describe("client credentials, at oidc-provider's token endpoint", () => {
  const SECRET = 'sample-secret of+the:client';

  async function withProvider(method, clientSecret = SECRET) {
    const { default: Provider } = await import('oidc-provider');
    const server = createServer();
    const { url, stop } = await serving(server, 'http');
    onTestFinished(stop);
    const client = {
      client_id: 'rollouts',
      client_secret: SECRET,
      grant_types: ['client_credentials'],
      redirect_uris: [],
      response_types: [],
    };
    const provider = new Provider(url, {
      ...{
        clients: [{ ...client, token_endpoint_auth_method: method }],
        clientAuthMethods: [method],
        ttl: { ClientCredentials: 600 },
      },
      features: { clientCredentials: { enabled: true }, devInteractions: { enabled: false } },
    });
    server.on('request', provider.callback());
    const tokenOf = ({ headers }) => provider.ClientCredentials.find(headers.authorization.replace('Bearer ', ''));
    const source = await mock(async (request, response) =>
      json((await tokenOf(request)) ? 200 : 401, SUCCESS)(request, response),
    );
    const login = {
      type: 'oauth2',
      tokenUrl: new URL(`${url}/token`),
      clientId: 'rollouts',
      clientSecret,
      parameters: {},
    };
    return {
      ask: sourceAt(source.url, { login }),
      tokenOf,
      asked: source.asked,
      tokens: () => new Set(source.asked.map(({ headers }) => headers.authorization)).size,
    };
  }

  function later(milliseconds) {
    const now = performance.now() + milliseconds;
    const spy = vi.spyOn(performance, 'now').mockReturnValue(now);
    onTestFinished(() => spy.mockRestore());
  }

  it.each(['client_secret_basic', 'client_secret_post'])(
    'shares one token by %s, and renews it before it expires',
    async (method) => {
      const { ask, tokens } = await withProvider(method);
      expect((await Promise.all([ask(), ask(), ask()])).map(({ problem }) => problem)).toEqual(
        Array(3).fill(undefined),
      );
      expect(tokens()).toBe(1);
      later(580_000);
      expect([(await ask()).problem, tokens()]).toEqual([undefined, 2]);
    },
  );

  it('replaces a token that ended early, once for all queries that met that', async () => {
    const { ask, tokens, asked, tokenOf } = await withProvider('client_secret_basic');
    await ask();
    await (await tokenOf(asked[0])).destroy();
    later(60_000);
    expect((await Promise.all([ask(), ask(), ask()])).map(({ problem }) => problem)).toEqual(Array(3).fill(undefined));
    expect(tokens()).toBe(2);
  });

  it('says that the client is refused', async () => {
    const { ask, asked } = await withProvider('client_secret_basic', 'sample-secret-that-is-wrong');
    expect([(await ask()).problem, asked]).toEqual([
      expect.stringMatching(/token server answers with status 40\d \(invalid_\w+\)\.$/),
      [],
    ]);
  });
});
