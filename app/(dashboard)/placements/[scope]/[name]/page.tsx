import { objectPage } from '@/app/(dashboard)/_page/pages';
import { PlacementPage } from '@/components/placements/placement-page';
import { sources } from '@/lib/client/sources';

export default objectPage(sources.placement, PlacementPage);
