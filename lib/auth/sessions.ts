import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import type { Settings } from '@/lib/settings/definitions';
import { OidcProvider, type Claimed } from './oidc-provider';
import { isRefusal, Refusal } from './refusal';
import { SealedCookie } from './sealed-cookie';
import { signedInViewer, type Viewer } from './viewer';

const ATTEMPT_MS = 10 * 60_000;

const sessionSchema = z.object({
  subject: z.string(),
  name: z.string(),
  groups: z.array(z.string()),
  refreshToken: z.string().nullable(),
  validUntil: z.number(),
  expiresAt: z.number(),
});
type Session = z.infer<typeof sessionSchema>;

const attemptSchema = z.object({
  state: z.string(),
  nonce: z.string(),
  verifier: z.string(),
  returnTo: z.string(),
  expiresAt: z.number(),
});

export interface Redirect {
  location: string;
  cookies: string[];
}

/** Only a page of our own, whatever the link said. `home` is the public URL with the base path. */
export function returnAddress(home: string, path: string | null): string {
  const target =
    path?.startsWith('/') && path.length <= 2000 && URL.canParse(home + path) ? new URL(home + path).href : '';
  return target.startsWith(`${home}/`) && !target.startsWith(`${home}/auth/`) ? target : `${home}/runs`;
}

// A cookie per attempt lets several tabs sign in at once, as after a night with runbook links open.
const attemptId = (state: string) => state.replace(/[^\w-]/g, '').slice(0, 8);

/** Sign-in with OpenID Connect. All state is in the browser's cookies. */
export class Sessions {
  private readonly home: string;
  private readonly provider: OidcProvider;
  private readonly sessions: SealedCookie<Session>;
  private readonly attempts: SealedCookie<z.infer<typeof attemptSchema>>;
  /** A page sends several requests at once, and a provider may accept a refresh token only once. */
  private readonly renewals: LRUCache<string, Promise<Session>>;

  constructor(private readonly settings: Settings) {
    const { origin, protocol } = new URL(settings.publicUrl ?? '');
    this.home = origin + settings.basePath;
    const scope = { keys: settings.cookieKeys ?? [], secure: protocol === 'https:' };
    this.provider = new OidcProvider(settings, `${this.home}/auth/callback`);
    this.sessions = new SealedCookie('session', sessionSchema, { ...scope, path: settings.basePath || '/' });
    this.attempts = new SealedCookie('attempt', attemptSchema, {
      ...scope,
      path: `${settings.basePath}/auth/callback`,
    });
    this.renewals = new LRUCache({ max: 5000, ttl: Math.min(30_000, settings.oidcRefreshSeconds * 500) });
  }

  async viewer(cookieHeader: string | null): Promise<Viewer> {
    const session = await this.sessions.open(cookieHeader);
    if (!session) throw new Refusal(401, 'not-signed-in', 'You are not signed in.');
    if (session.validUntil <= Date.now()) throw new Refusal(401, 'session-lapsed', 'Your sign-in has to be renewed.');
    return signedInViewer(session, this.settings);
  }

  /** Asks the provider again when the groups are due. Returns the cookies to set, if any. */
  async renew(cookieHeader: string | null): Promise<string[]> {
    const session = await this.sessions.open(cookieHeader);
    // A little early, so that a request which passes here is still valid in its handler.
    const margin = this.settings.oidcRefreshSeconds * 100;
    if (!session?.refreshToken || session.validUntil - margin > Date.now()) return [];
    const { refreshToken, subject, expiresAt } = session;
    const renewal =
      this.renewals.get(refreshToken) ??
      this.provider.refresh(refreshToken, subject).then((claimed) => this.sessionOf(claimed, expiresAt));
    if (!this.renewals.has(refreshToken)) this.renewals.set(refreshToken, renewal);
    try {
      return await this.sessions.seal(await renewal);
    } catch (error) {
      // The cookie is left to lapse: another replica may have just replaced it with a good one.
      if (isRefusal(error, 401) || session.validUntil > Date.now()) return [];
      this.renewals.delete(refreshToken);
      throw error;
    }
  }

  async begin(returnTo: string | null): Promise<Redirect> {
    const { attempt, url } = await this.provider.begin();
    const value = { ...attempt, returnTo: returnAddress(this.home, returnTo), expiresAt: Date.now() + ATTEMPT_MS };
    return { location: url, cookies: await this.attempts.seal(value, attemptId(attempt.state)) };
  }

  async finish(query: string, cookieHeader: string | null): Promise<Redirect> {
    const id = attemptId(new URLSearchParams(query).get('state') ?? '');
    const attempt = await this.attempts.open(cookieHeader, id);
    if (!attempt) throw new Refusal(401, 'attempt-expired', 'This sign-in has expired, or began in another browser.');
    const expiresAt = Date.now() + this.settings.sessionHours * 3_600_000;
    const session = this.sessionOf(await this.provider.finish(query, attempt), expiresAt);
    return {
      location: attempt.returnTo,
      cookies: [...(await this.sessions.seal(session)), ...this.attempts.clear(id)],
    };
  }

  async end(cookieHeader: string | null): Promise<string[]> {
    const refreshToken = (await this.sessions.open(cookieHeader))?.refreshToken;
    if (refreshToken) {
      this.renewals.delete(refreshToken);
      await this.provider.revoke(refreshToken);
    }
    return this.sessions.clear();
  }

  private sessionOf(claimed: Claimed, expiresAt: number): Session {
    const validUntil = Math.min(expiresAt, Date.now() + this.settings.oidcRefreshSeconds * 1000);
    const session = { ...claimed, validUntil, expiresAt };
    // Refuses a reserved name now, with a reason, and not at the first page.
    signedInViewer(session, this.settings);
    return session;
  }
}
