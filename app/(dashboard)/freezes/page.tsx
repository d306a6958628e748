import { listPage } from '@/app/(dashboard)/_page/pages';
import { FreezeList } from '@/components/freezes/freeze-list';
import { sources } from '@/lib/client/sources';

export default listPage(sources.freezes, FreezeList);
