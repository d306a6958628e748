import { AsyncLocalStorage } from 'node:async_hooks';
import { ServerResponse, type IncomingMessage } from 'node:http';
import type { Handler } from '@/bin/server/web-app';

type Chunk = string | Uint8Array;

const pages = new AsyncLocalStorage<{ status: number; isDocument: boolean }>();

/**
 * Lets the page that is being rendered choose its status, so that a link checker sees a deleted run as 404. With
 * `notFound()` or `forbidden()` the page would lose its content, which recovers by itself when the run or right comes.
 */
export function setPageStatus(status: number): void {
  const page = pages.getStore();
  if (page) page.status = status;
}

export const rendersDocument = (): boolean => pages.getStore()?.isDocument === true;

/** False for what the router of an open page asks. */
export const isDocument = ({ headers }: IncomingMessage): boolean => !headers.rsc;

/** A response for Next.js to write to. Nothing leaves until it has ended. */
function heldResponse(request: IncomingMessage, response: ServerResponse, send: (written: Buffer) => void) {
  const held = new ServerResponse(request);
  const chunks: Uint8Array[] = [];
  const keep = (chunk?: Chunk | null) => chunks.push(chunk instanceof Uint8Array ? chunk : Buffer.from(chunk ?? ''));
  Object.assign(held, {
    flushHeaders: () => undefined,
    write: (chunk: Chunk) => keep(chunk) > 0,
    end(chunk?: Chunk | null) {
      keep(chunk);
      if (!response.headersSent) send(Buffer.concat(chunks));
      return held;
    },
  });
  // Next.js asks these to tell a finished reply from one that the browser gave up.
  for (const state of ['finished', 'writableEnded', 'writableFinished', 'destroyed'] as const)
    Object.defineProperty(held, state, { get: () => response[state] });
  for (const event of ['finish', 'close']) response.once(event, () => held.emit(event));
  return held;
}

/** Sends each page in one piece, rearranged. It has its data before its first byte anyway. */
export const wholePages =
  (render: Handler, rearrange: (html: Buffer) => Buffer): Handler =>
  (request, response) => {
    const page = { status: 200, isDocument: isDocument(request) };
    const held: ServerResponse = heldResponse(request, response, (written) => {
      const isHtml = String(held.getHeader('content-type')).startsWith('text/html');
      // The router's own requests must keep status 200, or it loads the whole page again.
      response.statusCode = held.statusCode === 200 && page.isDocument ? page.status : held.statusCode;
      for (const [name, value = ''] of Object.entries(held.getHeaders())) {
        // A renewed session may have set cookies already.
        if (name === 'set-cookie') response.appendHeader(name, [value].flat().map(String));
        else response.setHeader(name, value);
      }
      response.removeHeader('content-length');
      response.end(isHtml ? rearrange(written) : written);
    });
    return pages.run(page, () => render(request, held));
  };
