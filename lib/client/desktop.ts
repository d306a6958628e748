import { useSyncExternalStore } from 'react';
import { BASE_PATH } from './api';
import { useSession } from './live';

// Whether a viewer wants desktop notifications, and which requests they have had. All their tabs share it.

const STORAGE_KEY = `fleet-rollouts.desktop${BASE_PATH}`;
const CHANGED = 'fleet-rollouts-desktop';

interface Stored {
  version: 1;
  viewer: string;
  /** UIDs, each with those who had consented. Null until the requests that waited at the time of turning it on are known. */
  seen: string[] | null;
}

export function readDesktop(viewer: string): Stored | null {
  try {
    const stored = JSON.parse(localStorage.getItem(STORAGE_KEY) ?? 'null') as Stored | null;
    return stored?.version === 1 && stored.viewer === viewer && Notification.permission === 'granted' ? stored : null;
  } catch {
    // A browser may refuse storage, or have no notifications.
    return null;
  }
}

export function writeDesktop(choice: Omit<Stored, 'version'> | null): void {
  if (choice) localStorage.setItem(STORAGE_KEY, JSON.stringify({ version: 1, ...choice } satisfies Stored));
  else localStorage.removeItem(STORAGE_KEY);
  window.dispatchEvent(new Event(CHANGED));
}

function subscribe(listener: () => void): () => void {
  const listening = new AbortController();
  for (const event of [CHANGED, 'storage']) window.addEventListener(event, listener, listening);
  return () => listening.abort();
}

export function useWantsDesktop(): boolean {
  const { viewer } = useSession();
  return useSyncExternalStore(
    subscribe,
    () => readDesktop(viewer) !== null,
    () => false,
  );
}
