import { z } from 'zod';
import type { Trait, Traits } from './traits';

// The traits in a downloaded run.

const trait = z.object({ holds: z.boolean(), guessed: z.boolean(), why: z.string().max(500) });

export const savedTraits = z.object({ version: z.literal(1), skipsEmptyStages: trait, patchesInsideEnvelopes: trait });

const TOLD = 'From the download: ';

const saved = ({ holds, guessed, why }: Trait) => ({ holds, guessed, why: why.replace(TOLD, '') });

export const toSavedTraits = (traits: Traits): z.infer<typeof savedTraits> => ({
  version: 1,
  skipsEmptyStages: saved(traits.skipsEmptyStages),
  patchesInsideEnvelopes: saved(traits.patchesInsideEnvelopes),
});

const told = (each: Trait): Trait => ({ ...each, why: TOLD + each.why });

/** Null for another version of the format. */
export function readSavedTraits(value: unknown): Traits | null {
  const read = savedTraits.safeParse(value).data;
  if (!read) return null;
  return { skipsEmptyStages: told(read.skipsEmptyStages), patchesInsideEnvelopes: told(read.patchesInsideEnvelopes) };
}
