import { toList } from '@/lib/hub/needs';
import { openList } from '@/lib/hub/reads/listing';
import { indexFact, requireObject } from '@/lib/hub/reads/objects';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { strategyDetailOf, strategyListOf } from '@/lib/rollouts/fleet/strategies';
import { byName } from '@/lib/rollouts/lists';
import type { Ref } from '@/lib/rollouts/ref';
import type { StrategyDetail, StrategyList } from '@/lib/rollouts/views/fleet';
import type { ListFilter } from '@/lib/rollouts/views/inputs';

export async function listStrategies(viewpoint: Viewpoint, filter: ListFilter): Promise<StrategyList> {
  const { visible, notices } = await openList(viewpoint, 'strategies', filter);
  const strategies = viewpoint.index.strategies
    .sorted('name', byName)
    .filter(({ namespace }) => visible.has(namespace));
  return { ...strategyListOf(strategies, filter), notices };
}

export async function getStrategy(viewpoint: Viewpoint, ref: Ref): Promise<StrategyDetail> {
  const strategy = await requireObject(viewpoint, viewpoint.index.strategies, ref);
  const fleet = await indexFact(viewpoint, toList('clusters', null), () => viewpoint.index.clusters.all());
  return strategyDetailOf(strategy, fleet);
}
