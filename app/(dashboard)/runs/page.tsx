import { listPage } from '@/app/(dashboard)/_page/pages';
import { RunList } from '@/components/runs/run-list';
import { sources } from '@/lib/client/sources';

export default listPage(sources.runs, RunList);
