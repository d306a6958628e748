import * as openid from 'openid-client';
import { bodyOf, Connector } from '@/lib/net/connector';
import { proxyFor } from '@/lib/net/proxy-choice';
import { certificatesIn, systemAuthorities } from '@/lib/net/trust';
import type { Settings } from '@/lib/settings/definitions';
import { isMultiTenant } from '@/lib/settings/safety';
import { FileError } from '@/lib/text/file-error';
import { readText } from '@/lib/text/files';

const TIMEOUT_MS = 8000;
const ENTRA = 'https://login.microsoftonline.com/common/v2.0';

export function privateAuthorities({ oidcCaFile: file }: Settings): string[] {
  const found = file ? certificatesIn(readText(file)) : [];
  if (file && !found.length)
    throw new FileError(file, null, 'it holds no PEM certificate, so it cannot be the --oidc-ca-file');
  return found;
}

/** Node's own `fetch` takes neither a proxy nor an authority. */
function providerFetch(settings: Settings): openid.CustomFetch {
  const connectors = new Map<string, Connector>();
  const connectorTo = (url: URL) => {
    const authorities =
      url.protocol === 'https:' ? [...systemAuthorities(), ...privateAuthorities(settings)] : undefined;
    return new Connector(url, proxyFor(url), { authorities });
  };
  return async (address, { method, headers, body, signal }) => {
    const url = new URL(address);
    const connector = connectors.get(url.origin) ?? connectorTo(url);
    connectors.set(url.origin, connector);
    const bytes =
      body instanceof URLSearchParams || typeof body === 'string' ? Buffer.from(body.toString()) : undefined;
    // A code or a refresh token must not be sent twice, so no connection that may be closing is used for one.
    if (bytes) connector.dropIdleConnections();
    try {
      const sized = { ...headers, ...(bytes && { 'content-length': bytes.length }) };
      const reply = await connector.send(url, {
        method,
        headers: sized,
        body: bytes,
        signal,
        timeoutMs: TIMEOUT_MS,
        repeatable: !bytes,
      });
      const text = await bodyOf(reply);
      const pairs = Object.entries(reply.headers).map(([name, value]): [string, string] => [name, String(value)]);
      return new Response(text || null, { status: reply.statusCode, headers: pairs });
    } catch (error) {
      // The next try reads the authorities again, which may have been rotated.
      connectors.delete(url.origin);
      connector.dropIdleConnections();
      throw error;
    }
  };
}

/** The library also encodes `-`, `_` and `.`, which Google does not decode. Unencoded, every provider reads them alike. */
const basic =
  (secret: string): openid.ClientAuth =>
  (_, { client_id: id }, __, headers) =>
    headers.set('authorization', `Basic ${btoa(`${encodeURIComponent(id)}:${encodeURIComponent(secret)}`)}`);

const METHODS = { client_secret_basic: basic, client_secret_post: openid.ClientSecretPost, none: openid.None };

export type ClientMethod = keyof typeof METHODS;

/** In the order in which to try them. Basic is what a provider that lists no method expects. */
export function methodsFor(
  settings: Settings,
  listed: string[] = ['client_secret_basic', 'client_secret_post'],
): ClientMethod[] {
  if (settings.oidcClientAuth !== 'auto') return [settings.oidcClientAuth];
  if (!settings.oidcClientSecret) return ['none'];
  const offered = (['client_secret_basic', 'client_secret_post'] as const).filter((method) => listed.includes(method));
  return offered.length ? offered : ['client_secret_post'];
}

/** Keycloak gives a refresh token anyway. Its `offline_access` needs a role, and outlives the user's sign-out. */
const isKeycloak = (issuer: string) => /\/realms\/[^/]+\/?$/.test(issuer);

/** `modest` leaves out the scopes that a provider may list and still deny to this client. */
export function scopesFor(
  settings: Settings,
  { issuer, scopes_supported: listed }: openid.ServerMetadata,
  modest = false,
): string {
  const optional = modest ? [] : ['groups', ...(isKeycloak(issuer) ? [] : ['offline_access'])];
  const offered = ['email', 'profile', ...optional].filter((scope) =>
    listed ? listed.includes(scope) : scope !== 'groups',
  );
  return settings.oidcScopes ?? ['openid', ...offered].join(' ');
}

export interface Discovered {
  client: openid.Configuration;
  /** The first is in use. */
  methods: ClientMethod[];
}

export async function discoverProvider(settings: Settings): Promise<Discovered> {
  const { oidcIssuer: issuer = '', oidcClientId = '', oidcClientSecret: secret = '' } = settings;
  const send = providerFetch(settings);
  const methods: ClientMethod[] = [];
  const authenticate: openid.ClientAuth = (...given) => METHODS[methods[0] ?? 'none'](secret)(...given);
  // The library fills a token's tenant into the expected issuer only for Azure's public cloud, so it is told that
  // address, while the document comes from the real one. The tenant itself is checked against the settings.
  const multiTenant = isMultiTenant(issuer);
  const document = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
  const client = await openid.discovery(new URL(multiTenant ? ENTRA : issuer), oidcClientId, undefined, authenticate, {
    [openid.customFetch]: (address, options) => send(multiTenant ? document : address, options),
    // The settings allow plain http on loopback only.
    execute: issuer.startsWith('http:') ? [openid.allowInsecureRequests] : [],
    timeout: TIMEOUT_MS / 1000 + 1,
  });
  client[openid.customFetch] = send;
  const metadata = client.serverMetadata();
  if (metadata.issuer.includes('{tenantid}') && !settings.oidcTenants)
    throw new Error('it serves many tenants, and --oidc-tenants names none');
  methods.push(...methodsFor(settings, metadata.token_endpoint_auth_methods_supported));
  return { client, methods };
}
