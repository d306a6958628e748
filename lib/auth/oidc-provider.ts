import * as openid from 'openid-client';
import { z } from 'zod';
import type { Settings } from '@/lib/settings/definitions';
import { Refusal } from './refusal';

export interface Attempt {
  state: string;
  nonce: string;
  verifier: string;
}

export interface Claimed {
  subject: string;
  name: string;
  groups: string[];
  refreshToken: string | null;
}

type Tokens = openid.TokenEndpointResponse & openid.TokenEndpointResponseHelpers;

const groupsClaim = z.union([z.array(z.string()), z.string().transform((group) => [group])]).catch([]);

/** Only the provider's error code is passed on: the rest of its reply can hold tokens. */
function refusalFrom(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  const answered = error instanceof openid.ResponseBodyError || error instanceof openid.AuthorizationResponseError;
  if (answered)
    return new Refusal(401, 'sign-in-refused', `The sign-in provider refused (${error.error.slice(0, 80)}).`);
  if (error instanceof openid.WWWAuthenticateChallengeError) {
    return new Refusal(401, 'sign-in-refused', "The sign-in provider does not accept the dashboard's client or token.");
  }
  const invalid =
    error instanceof openid.ClientError && /INVALID_RESPONSE|JWT_|ATTRIBUTE_COMPARISON/.test(error.code ?? '');
  if (invalid)
    return new Refusal(401, 'sign-in-refused', `The reply of the sign-in provider is not valid (${error.code}).`);
  return new Refusal(503, 'provider-unreachable', 'The sign-in provider cannot be reached. Try again shortly.');
}

/** The conversation with an OpenID Connect provider: code flow with PKCE, state and nonce. */
export class OidcProvider {
  private configuration: Promise<openid.Configuration> | null = null;

  constructor(
    private readonly settings: Settings,
    private readonly callbackUrl: string,
  ) {}

  begin(): Promise<{ attempt: Attempt; url: string }> {
    return this.withProvider(async (provider) => {
      const attempt = {
        state: openid.randomState(),
        nonce: openid.randomNonce(),
        verifier: openid.randomPKCECodeVerifier(),
      };
      const url = openid.buildAuthorizationUrl(provider, {
        redirect_uri: this.callbackUrl,
        scope: this.settings.oidcScopes,
        state: attempt.state,
        nonce: attempt.nonce,
        code_challenge: await openid.calculatePKCECodeChallenge(attempt.verifier),
        code_challenge_method: 'S256',
      });
      return { attempt, url: url.href };
    });
  }

  finish(query: string, attempt: Attempt): Promise<Claimed> {
    return this.withProvider(async (provider) => {
      const tokens = await openid.authorizationCodeGrant(provider, new URL(this.callbackUrl + query), {
        expectedState: attempt.state,
        expectedNonce: attempt.nonce,
        pkceCodeVerifier: attempt.verifier,
      });
      return this.claimedBy(provider, tokens, tokens.claims()?.sub ?? '');
    });
  }

  refresh(refreshToken: string, subject: string): Promise<Claimed> {
    return this.withProvider(async (provider) => {
      const claimed = await this.claimedBy(provider, await openid.refreshTokenGrant(provider, refreshToken), subject);
      return { ...claimed, refreshToken: claimed.refreshToken ?? refreshToken };
    });
  }

  /** Best effort: not every provider can revoke. */
  async revoke(refreshToken: string): Promise<void> {
    await this.withProvider((provider) => openid.tokenRevocation(provider, refreshToken)).catch(() => undefined);
  }

  private async claimedBy(provider: openid.Configuration, tokens: Tokens, subject: string): Promise<Claimed> {
    const { oidcUserClaim, oidcGroupsClaim } = this.settings;
    let claims: Record<string, unknown> = tokens.claims() ?? {};
    if ('sub' in claims && claims.sub !== subject)
      throw new Refusal(401, 'sign-in-refused', 'The provider named another user.');
    // Some providers keep the ID token small, or send none on a refresh.
    if (!(oidcUserClaim in claims && oidcGroupsClaim in claims) && provider.serverMetadata().userinfo_endpoint) {
      const info = await openid.fetchUserInfo(provider, tokens.access_token, subject);
      claims =
        oidcUserClaim in claims ? { [oidcGroupsClaim]: info[oidcGroupsClaim], ...claims } : { ...claims, ...info };
    }
    const name = claims[oidcUserClaim];
    if (typeof name !== 'string')
      throw new Refusal(401, 'no-name', `The provider sent no "${oidcUserClaim}" claim to name you by.`);
    if (oidcUserClaim === 'email' && String(claims.email_verified) !== 'true') {
      throw new Refusal(
        401,
        'email-not-verified',
        'The provider has not verified your e-mail address, so it cannot be your name.',
      );
    }
    return {
      subject,
      name,
      groups: groupsClaim.parse(claims[oidcGroupsClaim]),
      refreshToken: tokens.refresh_token ?? null,
    };
  }

  private async withProvider<T>(talk: (provider: openid.Configuration) => Promise<T>): Promise<T> {
    this.configuration ??= this.discover().catch((error: unknown) => {
      this.configuration = null;
      throw error;
    });
    return this.configuration.then(talk).catch((error: unknown) => Promise.reject(refusalFrom(error)));
  }

  private async discover(): Promise<openid.Configuration> {
    const { oidcIssuer = '', oidcClientId = '', oidcClientSecret: secret } = this.settings;
    // Basic is the default of the standard, and what a provider that lists no method expects.
    const authenticate: openid.ClientAuth = (server, ...rest) => {
      const methods = server.token_endpoint_auth_methods_supported ?? ['client_secret_basic'];
      const method = methods.includes('client_secret_basic') ? openid.ClientSecretBasic : openid.ClientSecretPost;
      return (secret ? method(secret) : openid.None())(server, ...rest);
    };
    // The settings allow plain http on loopback only.
    const execute = oidcIssuer.startsWith('http:') ? [openid.allowInsecureRequests] : [];
    return openid.discovery(new URL(oidcIssuer), oidcClientId, undefined, authenticate, { execute, timeout: 8 });
  }
}
