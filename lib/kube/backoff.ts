import { setTimeout as sleep } from 'node:timers/promises';

/** Doubles up to a cap. The jitter keeps replicas and watches from all returning at once. */
export function backoffMs(failures: number, { first = 250, cap = 5000 } = {}): number {
  return Math.min(cap, first * 2 ** Math.max(0, failures - 1)) * (0.5 + Math.random() / 2);
}

/** Ends early, without an error, when the signal is aborted. */
export async function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  await sleep(milliseconds, null, { signal }).catch(() => undefined);
}
