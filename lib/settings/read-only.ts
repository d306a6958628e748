import type { Settings } from './definitions';

/** Why a dashboard makes no write at all, or null. */
export function whyReadOnly({
  command,
  auth,
  readOnly,
}: Pick<Settings, 'command' | 'auth' | 'readOnly'>): string | null {
  if (command === 'view') return 'These are saved files, so nothing can be changed.';
  if (auth === 'anonymous') return 'This dashboard has no sign-in, so it is read-only.';
  return readOnly ? 'This dashboard is read-only.' : null;
}
