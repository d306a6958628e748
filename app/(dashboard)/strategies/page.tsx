import { listPage } from '@/app/(dashboard)/_page/pages';
import { StrategyList } from '@/components/strategies/strategy-list';
import { sources } from '@/lib/client/sources';

export default listPage(sources.strategies, StrategyList);
