import { z } from 'zod';
import { Refusal } from '@/lib/auth/refusal';

const MAX_BODY_BYTES = 64_000;

export function parseInput<Schema extends z.ZodType>(schema: Schema, value: unknown, what: string): z.output<Schema> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const faults = parsed.error.issues
    .slice(0, 3)
    .map(({ path, message }) => `${z.core.toDotPath(path) || what}: ${message.slice(0, 200)}`);
  return fail(`${faults.join('; ')}.`);
}

function fail(message: string): never {
  throw new Refusal(400, 'bad-input', message);
}

/** An empty parameter counts as absent, and a repeated one as a list with commas. */
export function queryOf(parameters: URLSearchParams): Record<string, string> {
  const entries = [...parameters.keys()].map(
    (name) => [name, parameters.getAll(name).filter(Boolean).join(',')] as const,
  );
  return Object.fromEntries(entries.filter(([, value]) => value !== ''));
}

/** A form on another site cannot send JSON, and a script there is named by these headers. */
export function requireSameSite(headers: Headers, publicUrl: string | undefined): void {
  const [origin, site] = [headers.get('origin'), headers.get('sec-fetch-site')];
  const ours = publicUrl ? origin === new URL(publicUrl).origin : false;
  const hosts = [headers.get('host'), headers.get('x-forwarded-host')];
  const foreignOrigin = origin !== null && !ours && !(URL.canParse(origin) && hosts.includes(new URL(origin).host));
  if (foreignOrigin || (site !== null && site !== 'same-origin' && site !== 'none')) {
    throw new Refusal(403, 'cross-site', 'A write from another site is refused. Behind a proxy, set --public-url.');
  }
}

export async function readJsonBody(request: Request): Promise<unknown> {
  if (!/^application\/json\s*(;|$)/i.test(request.headers.get('content-type') ?? '')) {
    fail('Send the body as JSON, with Content-Type: application/json.');
  }
  const tooLarge = 'The body is larger than the limit of 64 kB.';
  if (Number(request.headers.get('content-length')) > MAX_BODY_BYTES) fail(tooLarge);
  const chunks: Uint8Array[] = [];
  const reader = request.body?.getReader();
  for (let size = 0, part = await reader?.read(); part?.value; part = await reader?.read()) {
    if ((size += part.value.length) > MAX_BODY_BYTES) fail(tooLarge);
    chunks.push(part.value);
  }
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(Buffer.concat(chunks)));
  } catch {
    return fail('The body is not valid JSON in UTF-8.');
  }
}
