import {
  Agent as HttpAgent,
  request as httpRequest,
  type Agent,
  type ClientRequest,
  type IncomingMessage,
  type OutgoingHttpHeaders,
} from 'node:http';
import { Agent as HttpsAgent, request as httpsRequest, type RequestOptions } from 'node:https';
import { isIP } from 'node:net';
import { finished } from 'node:stream/promises';
import { checkServerIdentity, createSecureContext, type ConnectionOptions, type SecureContextOptions } from 'node:tls';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { SocksProxyAgent } from 'socks-proxy-agent';
import { codeOf, messageOf } from '@/lib/text/file-error';
import { hostOf, proxyName } from './proxy-choice';
import { systemAuthorities } from './trust';

const ABANDON_TUNNEL_MS = 30_000;

export interface Tls {
  /** Without them, the machine's own. */
  authorities?: string[];
  insecure?: boolean;
  serverName?: string;
  cert?: string;
  key?: string;
}

export interface Outgoing {
  method: string;
  headers: OutgoingHttpHeaders;
  body?: Buffer;
  /** The longest wait for the reply to begin, the way through a proxy included. */
  timeoutMs: number;
  signal?: AbortSignal;
  /** May be sent again if an idle connection turns out to be closed. */
  repeatable: boolean;
}

const CAUSES: Partial<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was reset',
  EPIPE: 'the connection was reset',
  ENOTFOUND: 'its name does not resolve',
  EAI_AGAIN: 'its name does not resolve',
  ETIMEDOUT: 'the connection timed out',
  EHOSTUNREACH: 'there is no route to it',
  ENETUNREACH: 'there is no route to it',
};

export const isTlsError = (error: unknown): boolean => /CERT|SSL|TLS|SIGNATURE|EPROTO/.test(codeOf(error));

export const networkCause = (error: unknown): string =>
  isTlsError(error) ? `TLS failed (${messageOf(error).split('\n')[0]})` : (CAUSES[codeOf(error)] ?? messageOf(error));

export const silence = (timeoutMs: number): Error => new Error(`it sent nothing for ${Math.round(timeoutMs / 1000)} s`);

/** Decoded once at the end, which for megabytes is much quicker than chunk by chunk. */
export async function bodyOf(response: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  await finished(response.on('data', (chunk: Buffer) => chunks.push(chunk)));
  const body = Buffer.concat(chunks);
  return (response.headers['content-encoding'] === 'gzip' ? await promisify(gunzip)(body) : body).toString();
}

/** The library waits for a silent proxy for ever, and would keep a socket for each try. */
class Tunnel extends HttpsProxyAgent<string> {
  override async connect(...given: Parameters<HttpsProxyAgent<string>['connect']>) {
    const abandon = new AbortController();
    const timer = setTimeout(() => abandon.abort(), ABANDON_TUNNEL_MS).unref();
    Object.assign(this.connectOpts, { signal: abandon.signal });
    return super.connect(...given).finally(() => clearTimeout(timer));
  }
}

function agentFor(target: URL, proxy: URL | null, trust: ConnectionOptions): Agent {
  const isSecure = target.protocol === 'https:';
  if (!proxy) return isSecure ? new HttpsAgent({ keepAlive: true }) : new HttpAgent({ keepAlive: true });
  // Go lets a SOCKS5 proxy resolve names, which this library does only for socks5h.
  if (proxy.protocol.startsWith('socks'))
    return new SocksProxyAgent(proxy.href.replace(/^socks5:/, 'socks5h:'), { keepAlive: true });
  const options = { keepAlive: true, secureContext: trust.secureContext, rejectUnauthorized: trust.rejectUnauthorized };
  return isSecure ? new Tunnel(proxy.href, options) : new HttpProxyAgent(proxy.href, options);
}

/** As in Go: an authority need not be a root, and a certificate's common name counts for nothing. */
function trustFor(target: URL, { authorities, insecure, serverName, cert, key }: Tls): ConnectionOptions {
  const name = serverName || hostOf(target);
  const ca = insecure ? undefined : (authorities ?? systemAuthorities());
  const options: SecureContextOptions = { ca, cert, key, allowPartialTrustChain: true };
  return {
    secureContext: createSecureContext(options),
    rejectUnauthorized: !insecure,
    servername: isIP(name) ? '' : name,
    checkServerIdentity: (_, peer) => checkServerIdentity(name, { ...peer, subject: { ...peer.subject, CN: '' } }),
  };
}

/** The way to one server: its proxy, whom to trust, and the connections that are kept open. */
export class Connector {
  private readonly agent: Agent;
  private readonly trust: ConnectionOptions;

  constructor(
    target: URL,
    private readonly proxy: URL | null,
    tls: Tls,
  ) {
    this.trust = target.protocol === 'https:' || proxy?.protocol === 'https:' ? trustFor(target, tls) : {};
    this.agent = agentFor(target, proxy, this.trust);
  }

  send(url: URL, outgoing: Outgoing): Promise<IncomingMessage> {
    const { method, headers, body, timeoutMs, signal } = outgoing;
    const options: RequestOptions = { ...this.trust, agent: this.agent, method, headers, signal };
    return new Promise((resolve, reject) => {
      let settled = false;
      const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, options, (response) => {
        settled = true;
        clearTimeout(deadline);
        resolve(response);
      });
      // A request that is still waiting for its proxy emits no error when it is destroyed.
      const fail = (error: unknown, ofProxy = this.isAtProxy(url, request)) => {
        clearTimeout(deadline);
        if (settled) return;
        settled = true;
        request.destroy();
        // The server may close an idle connection just as it is used again.
        if (request.reusedSocket && codeOf(error) === 'ECONNRESET' && outgoing.repeatable)
          resolve(this.send(url, outgoing));
        else
          reject(
            ofProxy && !signal?.aborted
              ? new Error(`the proxy ${this.proxy && proxyName(this.proxy)} failed: ${networkCause(error)}`)
              : error,
          );
      };
      const deadline = setTimeout(() => fail(silence(timeoutMs)), timeoutMs);
      request.on('error', (error) => fail(error));
      // The library would hand on the proxy's refusal as if the server had made it. Plain http has no status here.
      request.on('proxyConnect', ({ statusCode = 200 }: { statusCode?: number }) => {
        if (statusCode !== 200) fail(new Error(`it answers with status ${statusCode}`), true);
      });
      request.end(body);
    });
  }

  /** Idle connections die with the one that failed, and would each cost a time-out. */
  dropIdleConnections(): void {
    for (const socket of Object.values(this.agent.freeSockets).flat()) socket?.destroy();
  }

  close(): void {
    this.agent.destroy();
  }

  /** Plain http has no tunnel, so all of it is with the proxy. */
  private isAtProxy(url: URL, request: ClientRequest): boolean {
    return (
      this.proxy !== null && (!request.socket || (url.protocol === 'http:' && !this.proxy.protocol.startsWith('socks')))
    );
  }
}
