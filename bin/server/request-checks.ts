import type { IncomingMessage } from 'node:http';
import { Refusal } from '@/lib/auth/refusal';
import { isLoopback } from '@/lib/settings/safety';

/** A site whose name is made to resolve to 127.0.0.1 would otherwise act with the local user's rights. */
export function requireLoopbackHost({ headers }: IncomingMessage): void {
  if (!isLoopback((headers.host ?? '').replace(/:\d+$/, '')))
    throw new Refusal(403, 'wrong-host', 'With --auth local, the dashboard answers only to localhost and 127.0.0.1.');
}

function isDecodable(path: string): boolean {
  try {
    decodeURIComponent(path);
    return true;
  } catch {
    return false;
  }
}

/** Without the base path and the query. */
export function requirePath({ url = '/' }: IncomingMessage, basePath: string): string {
  const [fullPath = ''] = url.split('?');
  if (fullPath !== basePath && !fullPath.startsWith(`${basePath}/`))
    throw new Refusal(404, 'no-such-route', `The dashboard is served under ${basePath}/.`);
  if (!URL.canParse(url, 'http://localhost') || !isDecodable(fullPath))
    throw new Refusal(400, 'bad-input', 'The path is not valid.');
  return fullPath.slice(basePath.length);
}

export function requireMethod({ method }: IncomingMessage, path: string): void {
  if (method !== 'GET' && method !== 'HEAD' && !/^\/(api|auth)\//.test(path))
    throw new Refusal(400, 'bad-input', 'Pages can only be read. Actions are under /api.');
}
