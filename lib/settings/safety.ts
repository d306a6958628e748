import type { Settings } from './definitions';

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

const isSecure = (address: string) => address.startsWith('https:') || isLoopback(new URL(address).hostname);

// Entra's issuers for all organisations, and for all personal accounts.
const MANY_TENANTS = /^\/(common|organizations|consumers|9188040d-6c67-4c5b-b112-36a304b66dad)(\/|$)/i;

export const isMultiTenant = (issuer: string): boolean => MANY_TENANTS.test(new URL(issuer).pathname);

/** Why the dashboard must not start with these settings, or null. */
export function unsafeCombination(settings: Settings): string | null {
  const { auth, host, publicUrl, oidcIssuer } = settings;
  const exposed = !isLoopback(host) ? host : publicUrl && !isLoopback(new URL(publicUrl).hostname) ? publicUrl : null;
  if (auth === 'local' && exposed) {
    return `--auth local would give everyone who reaches ${exposed} your rights on the hub. Stay on 127.0.0.1, or use --auth oidc, proxy or anonymous.`;
  }
  if (auth === 'local' && settings.access === 'impersonate') {
    return '--auth local already acts as the viewer. Leave out --access impersonate.';
  }
  if (auth === 'proxy' && !isLoopback(host) && !settings.proxySecret) {
    return `--auth proxy on ${host} would let any client name itself. Listen on 127.0.0.1 beside the proxy, or set ROLLOUTS_PROXY_SECRET.`;
  }
  if (settings.records === 'on' && settings.readOnly)
    return '--records on writes to the hub, which --read-only forbids.';
  if (auth !== 'oidc') return null;

  const needed = {
    '--public-url': publicUrl,
    '--oidc-issuer': oidcIssuer,
    '--oidc-client-id': settings.oidcClientId,
    ROLLOUTS_COOKIE_KEYS: settings.cookieKeys,
  };
  const missing = Object.entries(needed).flatMap(([name, value]) => (value ? [] : [name]));
  if (!publicUrl || !oidcIssuer || missing.length) return `--auth oidc also needs ${missing.join(', ')}.`;
  if (isMultiTenant(oidcIssuer) && !settings.oidcTenants)
    return "--oidc-issuer is for many tenants, in any of which someone could take a name of yours. Use your own tenant's issuer, or name the allowed ones in --oidc-tenants.";
  if (settings.oidcClientAuth.startsWith('client_secret') && !settings.oidcClientSecret)
    return `--oidc-client-auth ${settings.oidcClientAuth} also needs ROLLOUTS_OIDC_CLIENT_SECRET.`;
  if (!isSecure(publicUrl)) return '--public-url must use https, or session cookies would travel in the clear.';
  return isSecure(oidcIssuer) ? null : '--oidc-issuer must use https, or tokens would travel in the clear.';
}
