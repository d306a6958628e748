import type { Agent } from 'node:http';
import type { RequestOptions } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import type { KubeConfig } from '@kubernetes/client-node';
import { messageOf } from '@/lib/text/file-error';
import { KubeError } from './errors';

const KEEP_MS = 60_000;
const RELOAD_PAUSE_MS = 1000;
const PLUGIN_PATIENCE_MS = 120_000;

export interface Prepared {
  options: RequestOptions;
  headers: Record<string, string>;
  preparedAt: number;
}

/** One keep-alive agent, and one credential lookup in flight, where the client library has one of each per call. */
export class Credentials {
  readonly server: URL;
  readonly context: string;
  readonly namespace: string;
  readonly userName: string;
  private config: KubeConfig;
  private current: Prepared | null = null;
  private pending: Promise<Prepared> | null = null;
  private agent: { value: Agent; identity: string } | null = null;

  /** `load` is called again when the hub rejects the credentials, with the context that was first chosen. */
  constructor(private readonly load: (context?: string) => KubeConfig) {
    this.config = load();
    this.context = this.config.currentContext;
    this.server = new URL(this.config.getCurrentCluster()?.server ?? '');
    this.namespace = this.config.getContextObject(this.context)?.namespace?.trim() || 'default';
    this.userName = this.config.getCurrentUser()?.name ?? '';
  }

  async get(): Promise<Prepared> {
    if (this.current && Date.now() - this.current.preparedAt < KEEP_MS) return this.current;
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

  /** Idle connections die with the one that failed, and would each cost a time-out. */
  dropIdleConnections(): void {
    for (const socket of Object.values(this.agent?.value.freeSockets ?? {}).flat()) socket?.destroy();
  }

  close(): void {
    this.agent?.value.destroy();
  }

  private reload(): void {
    try {
      const config = this.load(this.context);
      // Another server's credentials must never be sent to this one.
      if (new URL(config.getCurrentCluster()?.server ?? '').href === this.server.href) this.config = config;
    } catch {
      // A file that is being rewritten: the next rejection reads it again.
    }
  }

  private async prepare(): Promise<Prepared> {
    const given: Record<string, string> = {};
    const options: RequestOptions = { headers: given };
    try {
      const giveUp = sleep(PLUGIN_PATIENCE_MS, null, { ref: false }).then(() => Promise.reject(new Error('timed out')));
      await Promise.race([this.config.applyToHTTPSOptions(options), giveUp]);
    } catch (error) {
      // A parser's message would quote the plugin's output, which holds the token.
      const cause =
        error instanceof SyntaxError ? 'the plugin printed no credential' : messageOf(error).trim().split('\n')[0];
      this.reload();
      throw new KubeError('credentials', `its credentials could not be loaded (${cause || 'the plugin failed'})`);
    }
    const identity = `${String(options.cert)}${String(options.ca)}`;
    if (this.agent?.identity !== identity) {
      this.dropIdleConnections();
      // The library's agent already honours proxy-url and tls-server-name.
      this.agent = { value: Object.assign(options.agent as Agent, { keepAlive: true }), identity };
    }
    const headers = Object.fromEntries(Object.entries(given).map(([name, value]) => [name, value.trim()]));
    this.current = { options: { ...options, agent: this.agent.value }, headers, preparedAt: Date.now() };
    return this.current;
  }
}
