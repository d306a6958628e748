import type { IncomingMessage, ServerResponse } from 'node:http';
import { isDocument } from '@/bin/server/next/whole-pages';
import { RECEIVED_AT } from '@/lib/auth/identify';
import { asCookieHeader } from '@/lib/auth/oidc/sealed-cookie';
import type { Sessions } from '@/lib/auth/oidc/sessions';
import { isRefusal, Refusal } from '@/lib/auth/refusal';
import { failureOf, viewpointOf } from '@/lib/http/replies';
import { runtime, type Runtime } from '@/lib/http/runtime';
import { paths } from '@/lib/rollouts/paths';
import { compressReply } from './encodings';
import { answerProbe, sendError } from './probes';
import { requireLoopbackHost, requireMethod, requirePath } from './request-checks';
import { setSecurityHeaders } from './security-headers';
import type { Handler, WebApp } from './web-app';

const headersOf = ({ headers }: IncomingMessage) =>
  new Headers(Object.entries(headers).map(([name, value]): [string, string] => [name, String(value)]));

const redirect = (response: ServerResponse, location: string) =>
  void response.writeHead(302, { location, 'cache-control': 'no-store' }).end();

/** Pages cannot set cookies, so a session is renewed here. Returns whether there is one. */
async function renewSession(sessions: Sessions, request: IncomingMessage, response: ServerResponse): Promise<boolean> {
  const cookies = await sessions.renew(request.headers.cookie ?? null);
  if (cookies.length) {
    response.setHeader('set-cookie', cookies);
    request.headers.cookie = asCookieHeader(cookies);
  }
  return sessions.viewer(request.headers.cookie ?? null).then(
    () => true,
    (error: unknown) => (isRefusal(error, 401) ? false : Promise.reject(error)),
  );
}

/** Hands a request to the event stream, a JSON route or a page. It grants nothing: each identifies the viewer again. */
async function admit(app: WebApp, path: string, request: IncomingMessage, response: ServerResponse) {
  const { settings, authenticator, streams } = runtime();
  const { sessions } = authenticator;
  const isSignedOut = sessions && !path.startsWith('/auth/') && !(await renewSession(sessions, request, response));
  if (path === '/api/events' && request.method === 'GET')
    return streams.open(await viewpointOf(headersOf(request)), response);
  compressReply(request, response);
  if (/^\/(api|1\.0)\//.test(path)) return app.serveRoute(request, response);
  if (!isSignedOut) return app.servePage(request, response);
  if (!isDocument(request)) throw new Refusal(401, 'not-signed-in', 'You are not signed in.');
  const back = encodeURIComponent(request.url?.slice(settings.basePath.length) ?? '');
  redirect(response, `${settings.basePath}${paths.signIn()}?return=${back}`);
}

/** What comes before every page and route. */
export function frontDoor({ settings, hub }: Runtime, loading: Promise<WebApp>): Handler {
  const { basePath, auth } = settings;

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    request.headers[RECEIVED_AT] = String(Date.now());
    const app = await loading;
    setSecurityHeaders(request, response, app.allows);
    if (auth === 'local') requireLoopbackHost(request);
    if (basePath && request.url?.split('?')[0] === '/') return redirect(response, basePath + paths.runs());
    const path = requirePath(request, basePath);
    if (await answerProbe(hub, path, response, auth === 'local')) return;
    if (app.isPublic(path)) return app.serveFile(request, response);
    requireMethod(request, path);
    return admit(app, path, request, response);
  }

  return (request, response) =>
    handle(request, response).catch((error: unknown) => {
      if (response.headersSent) response.destroy();
      else sendError(response, failureOf(error));
    });
}
