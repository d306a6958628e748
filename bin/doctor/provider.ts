import { discoverProvider, scopesFor } from '@/lib/auth/oidc/discovery';
import { providerCause } from '@/lib/auth/oidc/failures';
import { paths } from '@/lib/rollouts/paths';
import type { Settings } from '@/lib/settings/definitions';
import { missing, ok, type Check } from './check';

export async function checkProvider(settings: Settings): Promise<Check> {
  const { origin, pathname } = new URL(settings.oidcIssuer ?? '');
  const issuer = origin + pathname.replace(/\/$/, '');
  try {
    const { client, methods } = await discoverProvider(settings);
    const metadata = client.serverMetadata();
    if (!metadata.authorization_endpoint || !metadata.token_endpoint)
      return missing('Provider', `The discovery of ${issuer} lacks the endpoints to sign in. Check --oidc-issuer.`);
    const callback = `${new URL(settings.publicUrl ?? '').origin}${settings.basePath}${paths.callback()}`;
    const choices = `scopes "${scopesFor(settings, metadata)}" and client authentication ${methods[0]}`;
    return ok(
      'Provider',
      `${issuer} answers discovery; with ${choices}. Only a sign-in tests the secret and the redirect URI ${callback}`,
    );
  } catch (error) {
    const cause = providerCause(error);
    const advice = cause.startsWith('TLS')
      ? 'For a private CA, set --oidc-ca-file.'
      : 'Check --oidc-issuer, HTTPS_PROXY and NO_PROXY.';
    return missing('Provider', `The discovery of ${issuer} failed: ${cause}. ${advice}`);
  }
}
