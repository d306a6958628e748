import { Connector, isTlsError, networkCause } from '@/lib/net/connector';
import { proxyFor } from '@/lib/net/proxy-choice';
import { retryAfterOf } from '@/lib/net/retry-after';
import { codeOf } from '@/lib/text/file-error';
import type { Payload } from './formats';

const TIMEOUT_MS = 10_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** `status` is 0 if there was no reply. A `problem` has no part of the URL. */
export interface Posted {
  status: number;
  problem: string | null;
  retryAfterMs: number;
}

/** One POST, on a connection of its own. It never throws, follows no redirect, and reads no reply's body. */
export async function post(url: URL, { body, headers }: Payload): Promise<Posted> {
  let connector: Connector | undefined;
  try {
    connector = new Connector(url, proxyFor(url), {});
    const bytes = Buffer.from(body);
    const own = { 'content-type': 'application/json', 'content-length': bytes.length, 'user-agent': 'fleet-rollouts' };
    const reply = await connector.send(url, {
      method: 'POST',
      headers: { ...own, ...headers },
      body: bytes,
      timeoutMs: TIMEOUT_MS,
      repeatable: false,
    });
    reply.on('error', () => undefined).destroy();
    const { statusCode: status = 0 } = reply;
    const redirect = status >= 300 && status < 400 ? ', and a redirect is not followed' : '';
    const problem = status >= 200 && status < 300 ? null : `it answers with status ${status}${redirect}`;
    return { status, problem, retryAfterMs: retryAfterOf(reply.headers['retry-after'], LONGEST_RETRY_AFTER_MS) };
  } catch (error) {
    // The message of a TLS error lists host names.
    const cause = isTlsError(error) ? `TLS failed (${codeOf(error)})` : networkCause(error);
    return { status: 0, problem: cause.replaceAll(url.hostname, 'HOST'), retryAfterMs: 0 };
  } finally {
    connector?.close();
  }
}
