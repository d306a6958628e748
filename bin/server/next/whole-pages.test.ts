import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { compressReply } from '@/bin/server/encodings';
import { setPageStatus, wholePages } from './whole-pages';

const PAGE = `<p>${'é'.repeat(2000)}</p>`;
const marked = (page) => Buffer.concat([page, Buffer.from('rearranged')]);

/** A request to a real server, and the response that Next.js would be given for it. */
async function ask(options, status = 200) {
  const server = createServer();
  onTestFinished(() => server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const reply = fetch(`http://127.0.0.1:${server.address().port}`, options);
  const [request, response] = await once(server, 'request');
  compressReply(request, response);
  const held = await wholePages(async (_, given) => (setPageStatus(status), given), marked)(request, response);
  return { reply, response, held };
}

it.each(['br', 'gzip', 'identity'])('sends a page rearranged, in %s', async (encoding) => {
  const { reply, held } = await ask({ headers: { 'accept-encoding': encoding } });
  held.setHeader('content-type', 'text/html').write(PAGE);
  held.end();
  expect((await reply).headers.get('content-encoding') ?? 'identity').toBe(encoding);
  expect(await (await reply).text()).toBe(`${PAGE}rearranged`);
});

it.each([
  ['the status that it chose', {}, 200, 404],
  ['500 if it crashes after that', {}, 500, 500],
  ["200 for an open page's router", { rsc: '1' }, 200, 200],
])('a page has %s', async (_, headers, ofNext, status) => {
  const { reply, held } = await ask({ headers }, 404);
  held.statusCode = ofNext;
  held.end(PAGE);
  expect((await reply).status).toBe(status);
});

it("takes a route's status, headers and cookies, and keeps the cookies of a renewed session", async () => {
  const { reply, response, held } = await ask();
  response.setHeader('set-cookie', ['session=renewed']);
  held.statusCode = 409;
  held.setHeader('content-type', 'application/json').setHeader('set-cookie', ['a=1', 'b=2']).end('{}');
  const answer = await reply;
  expect([answer.status, answer.headers.get('content-type'), await answer.text()]).toEqual([
    409,
    'application/json',
    '{}',
  ]);
  expect(answer.headers.getSetCookie()).toEqual(['session=renewed', 'a=1', 'b=2']);
});

it('tells a finished reply from one that the browser gave up', async () => {
  const finished = await ask();
  finished.held.end('done');
  await Promise.all([once(finished.held, 'close'), finished.reply]);
  expect(finished.held.writableFinished).toBe(true);

  const leaving = new AbortController();
  const left = await ask({ signal: leaving.signal });
  leaving.abort();
  await Promise.all([once(left.held, 'close'), expect(left.reply).rejects.toThrow()]);
  expect([left.held.destroyed, left.held.writableEnded]).toEqual([true, false]);
});
