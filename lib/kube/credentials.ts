import { Connector } from '@/lib/net/connector';
import { proxyName } from '@/lib/net/proxy-choice';
import { messageOf } from '@/lib/text/file-error';
import { KubeError } from './errors';
import type { Impersonation } from './impersonation';
import { loadKubeConfig, type HubChoice, type KubeContext } from './kubeconfig';
import { Login } from './login';

const REREAD_FILES_MS = 60_000;
const RELOAD_PAUSE_MS = 1000;

export interface Prepared {
  connector: Connector;
  authorization: string | undefined;
  as: Impersonation | undefined;
  preparedAt: number;
  validUntil: number;
}

function impersonationOf({ user }: KubeContext): Impersonation | undefined {
  const { as: name, 'as-uid': uid, 'as-groups': groups, 'as-user-extra': extra } = user;
  return name ? { name, uid, groups, extra: extra ?? undefined } : undefined;
}

/** One set of open connections, and one credential lookup in flight, for all requests to the hub. */
export class Credentials {
  readonly server: URL;
  readonly context: string;
  readonly namespace: string;
  readonly userName: string;
  private login: Login;
  private current: Prepared | null = null;
  private pending: Promise<Prepared> | null = null;
  private connector: { value: Connector; identity: string } | null = null;

  /** `load` is called again when the hub rejects the credentials, with the context that was first chosen. */
  constructor(private readonly load: (context?: string) => KubeContext) {
    const chosen = load();
    this.login = new Login(chosen);
    this.context = chosen.name;
    this.server = chosen.server;
    this.namespace = chosen.namespace;
    this.userName = chosen.user.as ?? chosen.userName;
  }

  /** For messages: with no path or password, either of which can be a secret. */
  get address(): string {
    const { proxy } = this.login.context;
    return proxy ? `${this.server.origin} through the proxy ${proxyName(proxy)}` : this.server.origin;
  }

  get mayCompress(): boolean {
    return !this.login.context.cluster['disable-compression'];
  }

  async get(): Promise<Prepared> {
    if (this.current && Date.now() < this.current.validUntil) return this.current;
    return (this.pending ??= this.prepare().finally(() => (this.pending = null)));
  }

  /** Reads the kubeconfig and its token afresh. Returns whether another try could go differently. */
  reject(used: Prepared): boolean {
    if (used !== this.current) return true;
    if (Date.now() - used.preparedAt < RELOAD_PAUSE_MS) return false;
    this.reload();
    this.current = null;
    return true;
  }

  dropIdleConnections(): void {
    this.connector?.value.dropIdleConnections();
  }

  close(): void {
    this.connector?.value.close();
  }

  private reload(): void {
    let { context } = this.login;
    try {
      const loaded = this.load(this.context);
      // Another server's credentials must never be sent to this one.
      if (loaded.server.href === this.server.href) context = loaded;
    } catch {
      // A file that is being rewritten: the next rejection reads it again.
    }
    this.login = new Login(context);
  }

  private async prepare(): Promise<Prepared> {
    const { context } = this.login;
    try {
      const { tls, authorization, expiresAt = Infinity } = await this.login.prove();
      const identity = JSON.stringify([tls, context.proxy]);
      if (this.connector?.identity !== identity) {
        this.dropIdleConnections();
        this.connector = { value: new Connector(this.server, context.proxy, tls), identity };
      }
      const preparedAt = Date.now();
      const validUntil = Math.min(expiresAt, preparedAt + REREAD_FILES_MS);
      return (this.current = {
        connector: this.connector.value,
        authorization,
        as: impersonationOf(context),
        preparedAt,
        validUntil,
      });
    } catch (error) {
      this.reload();
      throw new KubeError(
        'credentials',
        `its credentials could not be loaded (${messageOf(error).trim().split('\n')[0]})`,
      );
    }
  }
}

export const credentialsFor = (choice: HubChoice): Credentials =>
  new Credentials((context = choice.context) => loadKubeConfig({ kubeconfig: choice.kubeconfig, context }));
