import { LRUCache } from 'lru-cache';
import type { Ref } from '@/lib/rollouts/ref';

/** The version that a run replaces, as its clusters last told it. An open page renews it, so it bridges a short outage. */
export class PreviousVersions {
  private readonly last = new LRUCache<string, { version: string | null; readAt: number }>({ max: 1000, ttl: 60_000 });

  constructor(private readonly onNews: (run: Ref) => void) {}

  get(key: string) {
    return this.last.get(key);
  }

  set(key: string, run: Ref, version: string | null): void {
    const isNews = this.last.get(key)?.version !== version;
    this.last.set(key, { version, readAt: Date.now() });
    if (isNews) this.onNews(run);
  }
}
