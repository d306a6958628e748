import type { Settings } from './definitions';

/** Why this dashboard is no guard, or null. Without a Lease, anyone's own dashboard would act beside the hosted one. */
export function whyNoGuard({ command, guard, lease, readOnly }: Settings): string | null {
  if (guard === 'off') return 'This dashboard has `--guard off`, so only another one can.';
  if (readOnly || command === 'view') return 'This dashboard is read-only, so only another one can.';
  return lease || command === 'demo' ? null : 'This dashboard has no `--lease`, so only another one can.';
}
