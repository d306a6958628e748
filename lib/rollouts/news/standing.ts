import type { JudgedCheck } from '@/lib/rollouts/checks/judge';
import type { Condition } from '@/lib/rollouts/guard/condition';

/** Whether a run is in a bad spell, for telling people once in each. */
export interface Standing {
  health: 'unhealthy' | 'healthy' | 'unknown';
  /** The checks that have failed in the spell. Null if its beginning was not seen. */
  failed: string[] | null;
}

const keyOf = ({ policy, check }: JudgedCheck) => `${policy.name} ${check.name}`;

/** A spell is over once what failed is healthy. A check that never has data must not keep the next one quiet. */
export function standingOf({ checks, down }: Condition, isDownRead: boolean, before: Standing | null): Standing {
  const failed = before?.failed ?? null;
  const failing = checks.items.filter(({ verdict }) => verdict === 'unhealthy').map(keyOf);
  if (failing.length || down?.clusters.length)
    return { health: 'unhealthy', failed: [...new Set([...(failed ?? []), ...failing])] };
  const suspects = checks.items.filter((judged) => failed?.includes(keyOf(judged)) ?? true);
  const isOver = isDownRead && checks.policies.known && suspects.every(({ verdict }) => verdict === 'healthy');
  return isOver ? { health: 'healthy', failed: [] } : { health: 'unknown', failed };
}
