import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { exactJson } from '@/lib/text/exact-json';

/** What was worked out from snapshots, whose content never changes under a UID. It may hold no Secret value. */
export class DerivedResults {
  private readonly results = new LRUCache<string, object>({
    maxSize: 20e6,
    sizeCalculation: (value) => exactJson(value).length,
  });

  /** `inputs` must name all that the result depends on. */
  async get<Value extends object>(inputs: unknown[], compute: (key: string) => Promise<Value>): Promise<Value> {
    const key = createHash('sha256').update(JSON.stringify(inputs)).digest('hex');
    const value = (this.results.get(key) as Value | undefined) ?? (await compute(key));
    if (!this.results.has(key)) this.results.set(key, value);
    return value;
  }
}
