import { z } from 'zod';
import type { Call, KubeClient } from './client';

export const METADATA_ONLY = 'application/json;as=PartialObjectMetadataList;g=meta.k8s.io;v=v1,application/json';

// Large pages: with small ones a hub of 1,000 runs takes four times as long.
const PAGE_SIZE = '1000';
const PAGE_TIMEOUT_MS = 30_000;

const page = z.object({
  metadata: z.object({ resourceVersion: z.string().catch(''), continue: z.string().nullish() }),
  items: z.array(z.unknown()).nullish(),
});

/** Hands over each item as its page arrives, and returns the list's resourceVersion. */
export async function listPages(client: KubeClient, call: Call, onItem: (item: unknown) => void): Promise<string> {
  let token: string | undefined;
  for (;;) {
    const query = { ...call.query, limit: PAGE_SIZE, continue: token };
    const { metadata, items } = page.parse(await client.json({ timeoutMs: PAGE_TIMEOUT_MS, ...call, query }));
    items?.forEach((item) => onItem(item));
    if (!metadata.continue) return metadata.resourceVersion;
    token = metadata.continue;
  }
}
