import type { Query, QueryClient } from '@tanstack/react-query';
import type { StreamEvent } from '@/lib/rollouts/views/status';
import type { Follows } from './api-urls';

const HEAD_START_MS = 40;
const LEAST_GAP_MS = 50;
const LONGEST_GAP_MS = 2000;

const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** Reads again what a change concerns: one read at a time for each, and less often while the server is slow. */
export function rereader(queries: QueryClient): (changes: StreamEvent['changes']) => void {
  const due = new Set<Query>();
  const busy = new Set<Query>();

  async function drain(query: Query, isFirst: boolean): Promise<void> {
    busy.add(query);
    // The first is what the page is about, and would otherwise share the server with what is shown beside it.
    if (!isFirst) await pause(HEAD_START_MS);
    while (due.delete(query) && query.isActive()) {
      // A read that is under way may have begun before the change.
      if (query.state.fetchStatus === 'fetching') await query.promise?.catch(() => undefined);
      const start = performance.now();
      await query.fetch().catch(() => undefined);
      await pause(Math.min(LONGEST_GAP_MS, Math.max(LEAST_GAP_MS, performance.now() - start)));
    }
    busy.delete(query);
  }

  return (changes) => {
    const concerned = queries
      .getQueryCache()
      .findAll({ type: 'active' })
      .filter(({ meta }) => {
        const follows = meta?.follows as Follows | undefined;
        return changes === 'all' || (follows && changes.some(follows));
      });
    for (const query of concerned) {
      due.add(query);
      if (!busy.has(query)) void drain(query, query === concerned[0]);
    }
  };
}
