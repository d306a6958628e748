import { z } from 'zod';
import type { Call, KubeClient } from './client';

/** Asks for objects in another form. A server that does not know it sends them whole. */
export const acceptAs = (form: 'PartialObjectMetadata' | 'PartialObjectMetadataList' | 'Table'): string =>
  `application/json;as=${form};g=meta.k8s.io;v=v1,application/json`;

// Large pages: with small ones a hub of 1,000 runs takes four times as long.
const PAGE_SIZE = '1000';
const PAGE_TIMEOUT_MS = 30_000;

const page = z.object({
  metadata: z.object({ resourceVersion: z.string().catch(''), continue: z.string().nullish() }),
  items: z.array(z.unknown()).nullish(),
});

/** `next` is the token of the following page, if there may be one. The call's query may set another `limit`. */
export async function listPage(client: KubeClient, call: Call, token?: string) {
  const query = { limit: PAGE_SIZE, ...call.query, continue: token };
  const { metadata, items } = page.parse(await client.json({ timeoutMs: PAGE_TIMEOUT_MS, ...call, query }));
  return { items: items ?? [], next: metadata.continue || undefined, resourceVersion: metadata.resourceVersion };
}

/** Hands over each item as its page arrives, and returns the list's resourceVersion. */
export async function listPages(client: KubeClient, call: Call, onItem: (item: unknown) => void): Promise<string> {
  let token: string | undefined;
  for (;;) {
    const { items, next, resourceVersion } = await listPage(client, call, token);
    items.forEach((item) => onItem(item));
    if (!next) return resourceVersion;
    token = next;
  }
}
