import { listPage } from '@/app/(dashboard)/_page/pages';
import { PlacementList } from '@/components/placements/placement-list';
import { sources } from '@/lib/client/sources';

export default listPage(sources.placements, PlacementList);
