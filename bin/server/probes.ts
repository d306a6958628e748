import type { ServerResponse } from 'node:http';
import type { Hub } from '@/lib/hub/hub';

export function sendText(
  response: ServerResponse,
  status: number,
  text: string,
  type = 'text/plain; charset=utf-8',
): void {
  response.writeHead(status, { 'content-type': type, 'cache-control': 'no-store' }).end(text);
}

export function sendError(
  response: ServerResponse,
  { status, code, message }: { status: number; code: string; message: string },
): void {
  sendText(response, status, JSON.stringify({ error: { code, message } }), 'application/json; charset=utf-8');
}

/** Returns whether the path was one of its own. */
export async function answerProbe(
  { index, metrics }: Hub,
  path: string,
  response: ServerResponse,
  withMetrics: boolean,
): Promise<boolean> {
  if (path === '/healthz' || (path === '/readyz' && index.loaded)) {
    sendText(response, 200, 'ok\n');
  } else if (path === '/readyz') {
    sendError(response, { status: 503, code: 'not-loaded', message: 'The hub is not loaded yet.' });
  } else if (path === '/metrics' && withMetrics) {
    const { type, text } = await metrics.scrape();
    sendText(response, 200, text, type);
  } else if (path === '/metrics') {
    sendError(response, { status: 404, code: 'no-such-route', message: 'Metrics are served on --ops-address only.' });
  } else {
    return false;
  }
  return true;
}
