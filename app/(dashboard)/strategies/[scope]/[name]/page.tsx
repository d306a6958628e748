import { objectPage } from '@/app/(dashboard)/_page/pages';
import { StrategyPage } from '@/components/strategies/strategy-page';
import { sources } from '@/lib/client/sources';

export default objectPage(sources.strategy, StrategyPage);
