import { z } from 'zod';

export const GUARD_ANNOTATION = 'fleet-rollouts/guard';

const stored = z.object({
  version: z.literal(1),
  /** The run's, so that a record which was copied with its YAML counts for nothing. */
  uid: z.string(),
  at: z.iso.datetime(),
  policy: z.string(),
  evidence: z.string(),
  stopped: z.boolean(),
  /** A restore is decided and not yet settled. The next leader completes it. */
  restoring: z.boolean(),
  /** The run with which it restored this one. */
  restore: z.string().nullable(),
  /** It did so in an earlier spell. */
  restoredBefore: z.boolean(),
  /** Why it did less than the policy asks. */
  note: z.string().nullable(),
  /** The last entry of the history in which a person resumed the run despite its health. */
  resume: z.string().nullable(),
  /** Null until the run has been healthy again. */
  endedAt: z.iso.datetime().nullable(),
});

/** A run's last unhealthy spell, and what the guard did in it. */
export type Spell = Omit<z.infer<typeof stored>, 'version' | 'uid'>;

/** Null for a text that is not of this format. */
export function readSpell(annotation: string | undefined, runUid: string): Spell | null {
  if (!annotation) return null;
  try {
    const { version, uid, ...spell } = stored.parse(JSON.parse(annotation));
    return uid === runUid ? spell : null;
  } catch {
    return null;
  }
}

export const spellAnnotation = (uid: string, spell: Spell): Record<string, string> => ({
  [GUARD_ANNOTATION]: JSON.stringify({ version: 1, uid, ...spell }),
});
