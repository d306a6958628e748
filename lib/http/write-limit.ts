import { LRUCache } from 'lru-cache';
import { Refusal } from '@/lib/auth/refusal';
import type { Viewer } from '@/lib/auth/viewer';

export class WriteLimit {
  private readonly minutes = new LRUCache<string, { writes: number }>({ max: 10_000, ttl: 60_000 });

  constructor(private readonly perMinute: number) {}

  count({ name }: Viewer): void {
    let minute = this.minutes.get(name);
    if (!minute) this.minutes.set(name, (minute = { writes: 0 }));
    if (++minute.writes <= this.perMinute) return;
    const seconds = Math.ceil(this.minutes.getRemainingTTL(name) / 1000);
    throw new Refusal(
      429,
      'too-many-writes',
      `You may send ${this.perMinute} writes a minute. Try again in ${seconds} s.`,
    );
  }
}
