import { listPage } from '@/app/(dashboard)/_page/pages';
import { ClusterList } from '@/components/clusters/cluster-list';
import { sources } from '@/lib/client/sources';

export default listPage(sources.clusters, ClusterList);
