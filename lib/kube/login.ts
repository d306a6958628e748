import { readFileSync } from 'node:fs';
import type { KubeConfig } from '@kubernetes/client-node';
import type { Tls } from '@/lib/net/connector';
import { certificatesIn } from '@/lib/net/trust';
import { fileErrorFrom } from '@/lib/text/file-error';
import { readText } from '@/lib/text/files';
import { clusterInfo, runPlugin, type PluginCredential } from './exec-plugin';
import type { KubeContext } from './kubeconfig';
import { hasCertificate } from './kubeconfig-entries';

export interface Proof {
  tls: Tls;
  authorization?: string;
  expiresAt?: number;
}

function pemOf(data: string | undefined, file: string | undefined): string | undefined {
  if (data) return Buffer.from(data, 'base64').toString();
  try {
    return file && readFileSync(file, 'utf8');
  } catch (error) {
    throw fileErrorFrom(file ?? '', error);
  }
}

/** The file wins while it can be read, so that a token which is rotated there takes over. */
function tokenOf({ token, tokenFile }: KubeContext['user']): string | undefined {
  try {
    return (tokenFile && readText(tokenFile).trim()) || token;
  } catch (error) {
    if (token) return token;
    throw error;
  }
}

const bearer = (token: string | undefined) => token && `Bearer ${token.trim()}`;

/** How one context proves who it is, and whom it trusts. Where it has several credentials, kubectl's order holds. */
export class Login {
  private fromPlugin: PluginCredential | null = null;
  private provider: KubeConfig | null = null;

  constructor(readonly context: KubeContext) {}

  /** Reads files afresh, and runs a plugin only if its last credential has expired. */
  async prove(): Promise<Proof> {
    const { server, cluster, user } = this.context;
    // Nothing secret goes over plain http. `kubectl proxy` would also pass a token on, and act as its user.
    if (server.protocol === 'http:') return { tls: {} };
    const authority = pemOf(cluster['certificate-authority-data'], cluster['certificate-authority']);
    const tls = { ...this.trustOf(authority), ...this.certificate() };
    const token = tokenOf(user);
    if (token) return { tls, authorization: bearer(token) };
    if (user.username)
      return {
        tls,
        authorization: `Basic ${Buffer.from(`${user.username}:${user.password ?? ''}`).toString('base64')}`,
      };
    if (user['auth-provider']) return { tls, authorization: await this.fromProvider() };
    if (!user.exec || hasCertificate(user)) return { tls };

    if (!this.fromPlugin || this.fromPlugin.expiresAt <= Date.now())
      this.fromPlugin = await runPlugin(user.exec, clusterInfo(cluster, authority));
    const { cert, key, token: issued, expiresAt } = this.fromPlugin;
    return { tls: { ...tls, cert, key }, authorization: bearer(issued), expiresAt };
  }

  private trustOf(authority: string | undefined): Tls {
    const { 'insecure-skip-tls-verify': insecure, 'tls-server-name': serverName } = this.context.cluster;
    const authorities = authority === undefined ? undefined : certificatesIn(authority);
    if (authorities && insecure)
      throw new Error('the cluster has both a certificate authority and insecure-skip-tls-verify');
    if (authorities?.length === 0) throw new Error("the cluster's certificate authority holds no PEM certificate");
    return { authorities, insecure, serverName };
  }

  private certificate(): Pick<Tls, 'cert' | 'key'> {
    const { user } = this.context;
    if (!hasCertificate(user)) return {};
    return {
      cert: pemOf(user['client-certificate-data'], user['client-certificate']),
      key: pemOf(user['client-key-data'], user['client-key']),
    };
  }

  /** The client library knows the old `auth-provider` entries, and renews their tokens. It is slow to load. */
  private async fromProvider(): Promise<string | undefined> {
    const { server, user } = this.context;
    if (!this.provider) {
      this.provider = new (await import('@kubernetes/client-node')).KubeConfig();
      const authProvider = { ...user['auth-provider'], config: { ...user['auth-provider']?.config } };
      this.provider.loadFromClusterAndUser(
        { name: 'hub', server: server.href, skipTLSVerify: false },
        { name: 'user', authProvider },
      );
    }
    const headers: Record<string, string> = {};
    await this.provider.applyToHTTPSOptions({ headers });
    return headers.Authorization?.trim();
  }
}
