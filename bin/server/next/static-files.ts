import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname, join, sep } from 'node:path';
import { compressFully, encodingFor, type Encoding } from '@/bin/server/encodings';

const TYPES: Partial<Record<string, string>> = { '.js': 'text/javascript', '.css': 'text/css' };

const hashOf = (css: Buffer) => `'sha256-${createHash('sha256').update(css).digest('base64')}'`;

/** The built scripts and styles. */
export function staticFiles(folder: string, prefix: string) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => TYPES[extname(name)]);
  const files = new Map(names.map((name) => [`${prefix}/${name.replaceAll(sep, '/')}`, join(folder, name)]));
  const compressed = new Map<string, Promise<Buffer>>();

  /** The build has brotli for each script, unless a base path has changed it since. */
  async function bodyOf(file: string, encoding: Encoding): Promise<Buffer> {
    const built = `${file}.${encoding}`;
    return existsSync(built) ? readFileSync(built) : compressFully(readFileSync(file), encoding);
  }

  /** Says whether it has answered. Next.js would compress each file again for every browser. */
  async function serve(request: IncomingMessage, response: ServerResponse): Promise<boolean> {
    const [file, encoding] = [files.get(request.url ?? ''), encodingFor(request)];
    if (!file || !encoding || request.method !== 'GET') return false;
    const pending = compressed.get(file + encoding) ?? bodyOf(file, encoding);
    compressed.set(file + encoding, pending);
    const body = await pending;
    response.writeHead(200, {
      'content-type': `${TYPES[extname(file)]}; charset=utf-8`,
      'content-encoding': encoding,
      'content-length': body.length,
      'cache-control': 'public, max-age=31536000, immutable',
      // A page's policy is long, and says nothing about a script that the page loads.
      'content-security-policy': "default-src 'none'",
      vary: 'accept-encoding',
    });
    response.end(body);
    return true;
  }

  const sheets = [...files].filter(([url]) => url.endsWith('.css'));
  const styles = new Map(sheets.map(([url, file]) => [url, readFileSync(file)]));
  return { serve, styles, styleHashes: [...styles.values()].map(hashOf) };
}
