import { z } from 'zod';

export const ref = z.object({ namespace: z.string().nullable(), name: z.string() });

export const moment = z.string().nullable().describe('An RFC 3339 time');

export const denial = z.string().nullable().describe('Why the viewer may not do this, or null if they may');

export const listOf = <T extends z.ZodType>(item: T) =>
  z.object({
    items: z.array(item),
    total: z.int(),
    notices: z.array(z.string()).describe('What the list leaves out, and why'),
  });

export interface List<Item> {
  items: Item[];
  total: number;
  notices: string[];
}

export const counts = z.record(z.string(), z.int());
