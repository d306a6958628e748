import type { Settings } from './definitions';

const USUAL_MS = 400 * 86_400_000;

/** How long a record is kept. Anyone's own dashboard must not delete what the hosted one keeps for longer. */
export function retentionOf({ keepRecords, auth, lease }: Settings): number {
  return keepRecords ?? (auth === 'local' && !lease ? Infinity : USUAL_MS);
}
