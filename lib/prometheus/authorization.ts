import { z } from 'zod';
import { systemAuthorities } from '@/lib/net/trust';
import { FileError } from '@/lib/text/file-error';
import { readText } from '@/lib/text/files';
import { Server, SourceError, statusText } from './server';
import type { ClientCredentials, SourceSettings } from './sources';

const RENEW_BEFORE_MS = 30_000;
// All the checks of a source would otherwise ask a provider that has just refused.
const KEEP_FAILURE_MS = 5000;

const granted = z.object({ access_token: z.string().regex(/^[\x21-\x7e]+$/), expires_in: z.coerce.number().catch(0) });
// Only the codes of RFC 6749, since a provider's own words may name the client.
const refused = z.object({
  error: z.enum([
    'invalid_request',
    'invalid_client',
    'invalid_grant',
    'unauthorized_client',
    'unsupported_grant_type',
    'invalid_scope',
  ]),
});

const base64 = (username: string, password: string) => Buffer.from(`${username}:${password}`).toString('base64');

/** The `Authorization` header of one source. */
export class Authorization {
  /** What was sent of late, for keeping it out of messages. */
  sent: string[] = [];
  private readonly provider: Server;
  private grantedAt = -Infinity;
  private token: { pending: Promise<string>; value?: string; until: number } | null = null;

  constructor(private readonly settings: SourceSettings) {
    // A private source may well have a public provider.
    const { authorities, login } = settings;
    this.provider = new Server(
      authorities && login.type === 'oauth2' ? [...authorities, ...systemAuthorities()] : undefined,
    );
  }

  async header(): Promise<string | undefined> {
    const { login } = this.settings;
    if (login.type === 'none') return undefined;
    if (login.type === 'basic') return `Basic ${this.noted(base64(login.username, login.password))}`;
    if (login.type === 'bearer') return `Bearer ${this.noted(login.token)}`;
    return `Bearer ${this.noted(login.type === 'oauth2' ? await this.tokenFor(login) : this.tokenIn(login.file))}`;
  }

  /** After a 401. Says whether there is a new token to try: one that was just granted would fare no better. */
  renew(refusedHeader: string | undefined, askedAt: number): boolean {
    if (this.settings.login.type !== 'oauth2') return false;
    if (refusedHeader !== `Bearer ${this.token?.value}`) return true;
    if (this.grantedAt < askedAt - KEEP_FAILURE_MS) this.token = null;
    return this.token === null;
  }

  private noted(secret: string): string {
    if (!this.sent.includes(secret)) this.sent = [secret, ...this.sent.slice(0, 3)];
    return secret;
  }

  /** Read each time, since the kubelet replaces it. */
  private tokenIn(file: string): string {
    try {
      return readText(file, 1).trim();
    } catch (error) {
      throw error instanceof FileError
        ? new SourceError(`is not asked, since its token file cannot be read: ${error.fault}`)
        : error;
    }
  }

  private tokenFor(client: ClientCredentials): Promise<string> {
    if (this.token && performance.now() < this.token.until) return this.token.pending;
    const pending = this.request(client).then(
      ({ access_token: value, expires_in: seconds }) => {
        this.grantedAt = performance.now();
        const lifetime = seconds > 0 ? Math.max(seconds * 1000 - RENEW_BEFORE_MS, seconds * 500) : Infinity;
        this.token = { pending, value, until: this.grantedAt + lifetime };
        return value;
      },
      (error: unknown) => {
        this.token = { pending, until: performance.now() + KEEP_FAILURE_MS };
        throw error instanceof SourceError
          ? new SourceError(`is not asked, since its token server ${error.message}`)
          : error;
      },
    );
    this.token = { pending, until: Infinity };
    return pending;
  }

  /** RFC 6749 has the secret in a header. Some providers take it only in the form. */
  private async request({ tokenUrl, clientId, clientSecret, parameters }: ClientCredentials) {
    const formOf = (more = {}) => new URLSearchParams({ ...parameters, grant_type: 'client_credentials', ...more });
    const authorization = `Basic ${base64(encodeURIComponent(clientId), encodeURIComponent(clientSecret))}`;
    let answer = await this.provider.ask(tokenUrl, { authorization }, formOf());
    if (answer.status === 400 || answer.status === 401)
      answer = await this.provider.ask(tokenUrl, {}, formOf({ client_id: clientId, client_secret: clientSecret }));
    const code = refused.safeParse(answer.body).data?.error;
    if (answer.status !== 200) throw new SourceError(`${statusText(answer.status)}${code ? ` (${code})` : ''}`);
    return granted.safeParse(answer.body).data ?? Promise.reject(new SourceError('gives no access token'));
  }
}
