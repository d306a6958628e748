import type { IncomingMessage, ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';
import compression from 'compression';

export type Encoding = 'br' | 'gzip';

/** The best that the browser takes. Over plain http it offers brotli only to loopback. */
export function encodingFor({ headers }: Pick<IncomingMessage, 'headers'>): Encoding | undefined {
  const offers = String(headers['accept-encoding'] ?? '')
    .toLowerCase()
    .split(',');
  const taken = offers.filter((offer) => !/;\s*q=0(\.0*)?\s*$/.test(offer)).map((offer) => offer.split(';')[0]?.trim());
  return (['br', 'gzip'] as const).find((encoding) => taken.includes(encoding));
}

/** For a file whose result is kept. */
export const compressFully = (body: Buffer, encoding: Encoding): Promise<Buffer> =>
  promisify(encoding === 'gzip' ? gzip : brotliCompress)(body);

// Its types are written for Express, but it takes Node's own request and response.
const middleware = compression({ brotli: { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } } }) as (
  ...given: [IncomingMessage, ServerResponse, () => void]
) => void;

/** Has whatever is written to a response compressed. Next.js's own knows only gzip. */
export function compressReply(request: IncomingMessage, response: ServerResponse): void {
  middleware(request, response.setHeader('vary', 'accept-encoding'), () => undefined);
}
