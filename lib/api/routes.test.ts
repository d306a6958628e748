import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { ERRORS } from '@/fixtures/checks';
import { hubAt } from '@/fixtures/hub';
import { at, urlOf } from '@/lib/client/api-urls';
import { sources } from '@/lib/client/sources';
import { dispatcher } from '@/lib/http/dispatcher';
import { installRuntime } from '@/lib/http/runtime';
import { ROUTES } from './routes';

async function serve(recording, allows = () => true) {
  const { viewerWho, store } = await hubAt(recording, {
    policies: { team: { placements: ['shop025'], checks: [ERRORS], approval: { people: 2 } } },
    freezes: { close: { reason: 'Closed', placements: ['shop025'] } },
  });
  const { viewer, hub } = viewerWho(allows);
  installRuntime({
    ...{ hub, settings: {}, log: console, writeLimit: { count() {} } },
    ...{ authenticator: { identify: async () => viewer }, options: { all: async () => [] } },
  });
  async function ask(url, init) {
    const path = url.split('?')[0].split('/').slice(2).map(decodeURIComponent);
    const reply = await dispatcher(ROUTES)(new Request(`http://localhost${url}`, init), {
      params: Promise.resolve({ path }),
    });
    const text = await reply.text();
    const isJson = reply.headers.get('content-type')?.includes('json');
    return { status: reply.status, headers: reply.headers, text, body: isJson && text ? JSON.parse(text) : text };
  }
  return { ask, store };
}

const NAMES = {
  runs: 'shop025-2',
  approvals: 'shop025-2-before-all',
  strategies: 'shop025',
  placements: 'shop025',
  clusters: 'canary-1',
  policies: 'team',
  freezes: 'close',
  history: 'shop025-1',
};
const QUERIES = { getManifests: { cluster: 'canary-1' }, compareVersions: { to: '1' }, search: { q: 'shop' } };
const READS = Object.entries(ROUTES)
  .filter(([route, { id }]) => route.startsWith('GET') && id !== 'getReport')
  .map(([route, { id, reply, streams }]) => ({
    id,
    reply: streams === 'text/csv' ? z.string().startsWith('time_utc,') : (streams ?? reply),
    url: urlOf(route, { scope: '_', name: NAMES[route.split('/')[2]] }, QUERIES[id]),
  }));

it('declares the parameters of each path, and a body for each POST alone', () => {
  for (const [route, { params, body }] of Object.entries(ROUTES)) {
    expect(Object.keys(params.shape), route).toEqual(route.match(/(?<=\{)\w+/g) ?? []);
    expect(Boolean(body), route).toBe(route.startsWith('POST '));
  }
});

describe('on a recording of a real hub', () => {
  it('every read answers as it is declared, and with no Secret value', async () => {
    const { ask, store } = await serve('overrides');
    const secrets = store
      .list('clusterresourcesnapshots')
      .flatMap(({ spec }) => spec.selectedResources.filter(({ kind }) => kind === 'Secret'))
      .flatMap(({ data }) => Object.values(data).flatMap((value) => [value, atob(value)]));
    expect(secrets).not.toEqual([]);
    for (const { url, reply } of READS) {
      const { status, body, text } = await ask(url);
      expect([status, reply.safeParse(body).error], url).toEqual([200, undefined]);
      for (const secret of secrets) expect(text, url).not.toContain(secret);
    }
  });

  it('a viewer with no rights learns no name', async () => {
    const { ask } = await serve('overrides', () => false);
    for (const { id, url } of READS) {
      const { status, text } = await ask(url);
      expect(status, url).toBe(['searchOptions', 'search', 'getStatus', 'getViewer'].includes(id) ? 200 : 403);
      expect(text, url).not.toMatch(/shop025|canary-1/);
    }
  });

  it('what a viewer may not read is listed as not checked, and a diff says that it lacks the overrides', async () => {
    const { ask } = await serve('overrides', ({ resource }) => !resource.endsWith('overridesnapshots'));
    const run = { namespace: null, name: NAMES.runs };
    expect((await ask(sources.findings(run).url)).body.unchecked.map(({ code }) => code)).toContain('override-fails');
    expect((await ask(sources.changes(run).url)).body.withoutOverrides).toMatch(
      /^Overrides are not in this diff.*You lack/,
    );
  });
});

it('tells an unknown route, a wrong method and bad input apart', async () => {
  const { ask } = await serve('stuck');
  const run = at({ namespace: null, name: 'search-2' });
  expect((await ask('/api/runs/_/search-2/nothing')).body.error.code).toBe('no-such-route');
  const wrong = await ask(urlOf('POST /api/runs/{scope}/{name}/stop', run));
  expect([wrong.status, wrong.headers.get('allow')]).toEqual([405, 'POST']);
  expect((await ask('/api/runs/_/a%2Fb')).body.error).toEqual({
    code: 'bad-input',
    message: 'name: is not the name of an object.',
  });
  const download = await ask(urlOf('GET /api/runs/{scope}/{name}/download', run));
  expect(download.headers.get('content-disposition')).toBe('attachment; filename="search-2.json"');
});

it("passes on only a list's own filters", () => {
  expect(sources.runs({ phase: 'stuck', tab: 'yaml', q: 'a b' }).url).toBe('/api/runs?phase=stuck&q=a+b');
});
