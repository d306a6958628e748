import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, createServer, request as httpsRequest } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';

const statusOf = (code) => ({ kind: 'Status', apiVersion: 'v1', status: 'Failure', code, message: `fault ${code}` });

const BOOKMARK = Buffer.from(JSON.stringify({ type: 'BOOKMARK', object: {} }));

// A fault answers a request in the API server's place. `forward` gets the real reply.
export const faults = {
  reset: ({ response }) => response.destroy(),
  silence: () => undefined,
  status:
    (code, headers = {}) =>
    ({ response }) =>
      response.writeHead(code, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(statusOf(code))),
  /** How a watch is told that its position is too old. */
  expired: ({ response }) => response.end(`${JSON.stringify({ type: 'ERROR', object: statusOf(410) })}\n`),
  async loseReply({ response, forward }) {
    await once((await forward()).resume(), 'end');
    response.destroy();
  },
  async cutShort({ response, forward }) {
    const reply = await forward();
    // A watch of a quiet kind has no body to cut, and to wait for one would be the fault `silence`.
    const [chunk] = await Promise.race([once(reply, 'data'), sleep(500, [BOOKMARK])]);
    response.writeHead(reply.statusCode).end(chunk.subarray(0, chunk.length >> 1));
  },
  /** Ends a chunk in the middle of every character of several bytes. */
  async splitCharacters({ response, forward }) {
    const reply = await forward();
    response.writeHead(reply.statusCode).flushHeaders();
    for await (let chunk of reply) {
      for (let lead; (lead = chunk.findIndex((byte) => byte >= 0xc0)) >= 0; chunk = chunk.subarray(lead + 1)) {
        response.write(chunk.subarray(0, lead + 1));
        await sleep(5);
      }
      response.write(chunk);
    }
    response.end();
  },
};

/** Stands between a dashboard and the API server, with the server's own certificate. Set `choose` to pick faults. */
export async function startFaultProxy(plane) {
  const [cert, key] = ['crt', 'key'].map((extension) => readFileSync(plane.fileAt(`apiserver.${extension}`)));
  const agent = new Agent({ keepAlive: true, ca: cert });
  const underWay = new Map();
  const proxy = { choose: () => undefined, requests: [] };

  const server = createServer({ cert, key, keepAliveTimeout: 0 }, async (request, response) => {
    const url = new URL(request.url, plane.server);
    const call = { url, method: request.method, at: Date.now(), isWatch: url.searchParams.has('watch') };
    const forward = async () => {
      const upstream = httpsRequest(url, { agent, method: request.method, headers: request.headers });
      upstream.on('error', () => response.destroy());
      response.on('close', () => response.writableFinished || upstream.destroy());
      request.pipe(upstream);
      const [reply] = await once(upstream, 'response');
      return (call.reply = reply.on('error', () => response.destroy()));
    };
    const pass = async () => {
      const reply = await forward();
      response.writeHead(reply.statusCode, reply.headers).flushHeaders();
      reply.pipe(response);
    };
    proxy.requests.push({ at: call.at, url, method: call.method, isWatch: call.isWatch });
    underWay.set(response, call);
    response.on('close', () => underWay.delete(response));
    try {
      await (proxy.choose(call) ?? pass)({ response, forward, pass });
    } catch {
      response.destroy();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const watches = () => [...underWay].filter(([, { isWatch }]) => isWatch);
  return Object.assign(proxy, {
    address: `https://127.0.0.1:${server.address().port}`,
    kubeconfig: plane.kubeconfigFor(
      { token: plane.adminToken },
      { address: `https://127.0.0.1:${server.address().port}` },
    ),
    openWatches: () => watches().length,
    resetWatches: () => watches().forEach(([response]) => response.destroy()),
    /** The connections stay open, and nothing more arrives on them. */
    silenceWatches: () => watches().forEach(([, { reply }]) => reply?.unpipe()),
    stop() {
      server.close().closeAllConnections();
      agent.destroy();
    },
  });
}
