import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { Connector, isTlsError, networkCause } from '@/lib/net/connector';
import { proxyFor } from '@/lib/net/proxy-choice';
import { codeOf } from '@/lib/text/file-error';

// Less than the time between two queries.
export const TIMEOUT_MS = 10_000;
// An hour of 1,000 clusters is about 8.
const MOST_MEGABYTES = 32;

/** Its message is a clause that follows the source's name. With `isOfSize`, a shorter query may do. */
export class SourceError extends Error {
  constructor(
    message: string,
    readonly isOfSize = false,
  ) {
    super(message);
  }
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  /** Undefined if the body is no JSON. */
  body: unknown;
}

async function jsonOf(reply: IncomingMessage): Promise<unknown> {
  const isPacked = reply.headers['content-encoding'] === 'gzip';
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of (isPacked
    ? pipeline(reply, createGunzip(), () => undefined)
    : reply) as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > MOST_MEGABYTES * 1e6)
      throw new SourceError(
        `sends more than ${MOST_MEGABYTES} MB. Have the query give one series for each cluster`,
        true,
      );
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString()) as unknown;
  } catch {
    return undefined;
  }
}

/** A source or its token server. It follows no redirect, and bounds each reply in time and size. */
export class Server {
  private connector: Connector | undefined;

  constructor(private readonly authorities: string[] | undefined) {}

  /** With a form, it posts. */
  async ask(url: URL, headers: Record<string, string>, form?: URLSearchParams): Promise<Answer> {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const body = form && Buffer.from(String(form));
    const ofForm = body && { 'content-type': 'application/x-www-form-urlencoded', 'content-length': body.length };
    const own = { accept: 'application/json', 'accept-encoding': 'gzip', 'user-agent': 'fleet-rollouts' };
    try {
      this.connector ??= new Connector(url, proxyFor(url), { authorities: this.authorities });
      const reply = await this.connector.send(url, {
        ...{ method: body ? 'POST' : 'GET', headers: { ...own, ...headers, ...ofForm }, body },
        ...{ signal, timeoutMs: TIMEOUT_MS + 100, repeatable: true },
      });
      return { status: reply.statusCode ?? 0, headers: reply.headers, body: await jsonOf(reply) };
    } catch (error) {
      if (error instanceof SourceError) throw error;
      this.connector?.dropIdleConnections();
      if (signal.aborted) throw new SourceError(`has not answered within ${TIMEOUT_MS / 1000} s`, true);
      // The message of a TLS error lists host names.
      const cause = isTlsError(error) ? `TLS failed (${codeOf(error)})` : networkCause(error);
      throw new SourceError(`cannot be reached: ${cause}`);
    }
  }
}

export const statusText = (status: number): string =>
  `answers with status ${status}${status >= 300 && status < 400 ? ', and a redirect is not followed' : ''}`;
