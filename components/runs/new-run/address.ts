import { lastingStrategy } from '@/lib/rollouts/planning/draft';
import { withQuery } from '@/lib/rollouts/ref';
import type { RunRow } from '@/lib/rollouts/views/run';

type Prefill = Pick<RunRow, 'namespace' | 'placement'> & Partial<Pick<RunRow, 'strategy' | 'version' | 'rollback'>>;

export const newRunPath = (run: Prefill): string =>
  withQuery('/runs/new', {
    namespace: run.namespace,
    placement: run.placement,
    strategy: lastingStrategy(run),
    version: run.version,
  });

export const rollbackPath = (run: RunRow): string =>
  withQuery('/runs/new', {
    namespace: run.namespace,
    placement: run.placement,
    strategy: lastingStrategy(run),
    rollback: run.name,
  });
