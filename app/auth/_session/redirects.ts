import type { Redirect, Sessions } from '@/lib/auth/oidc/sessions';
import { failureOf, redirectReply } from '@/lib/http/replies';
import { runtime } from '@/lib/http/runtime';
import { paths } from '@/lib/rollouts/paths';

/** One step of the sign-in. A failure ends on a page that names it by its code, never by text from the URL. */
export function signInStep(step: (sessions: Sessions, url: URL, cookies: string | null) => Promise<Redirect>) {
  return async (request: Request): Promise<Response> => {
    const { authenticator, settings, log } = runtime();
    if (!authenticator.sessions) return redirectReply(settings.basePath + paths.runs());
    try {
      const { location, cookies } = await step(
        authenticator.sessions,
        new URL(request.url),
        request.headers.get('cookie'),
      );
      return redirectReply(location, cookies);
    } catch (error) {
      const { code, message } = failureOf(error);
      log.warn({ code, problem: message }, 'sign-in failed');
      return redirectReply(settings.basePath + paths.signedOut({ reason: code }));
    }
  };
}
