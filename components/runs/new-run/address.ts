import { withQuery } from '@/lib/rollouts/ref';
import type { RunRow } from '@/lib/rollouts/views/run';

type Prefill = Pick<RunRow, 'namespace' | 'placement'> & Partial<Pick<RunRow, 'strategy' | 'version'>>;

export const newRunPath = ({ namespace, placement, strategy, version }: Prefill): string =>
  withQuery('/runs/new', { namespace, placement, strategy, version });

export const rollbackPath = ({ namespace, placement, strategy, name }: RunRow): string =>
  withQuery('/runs/new', { namespace, placement, strategy, rollback: name });
