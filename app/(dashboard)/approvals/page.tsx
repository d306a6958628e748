import { listPage } from '@/app/(dashboard)/_page/pages';
import { Inbox } from '@/components/approvals/inbox';
import { sources } from '@/lib/client/sources';

export default listPage(sources.approvals, Inbox);
