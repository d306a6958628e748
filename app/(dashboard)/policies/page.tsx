import { listPage } from '@/app/(dashboard)/_page/pages';
import { PolicyList } from '@/components/policies/policy-list';
import { sources } from '@/lib/client/sources';

export default listPage(sources.policies, PolicyList);
