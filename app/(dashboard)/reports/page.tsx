import { listPage } from '@/app/(dashboard)/_page/pages';
import { ReportList } from '@/components/reports/report-list';
import { sources } from '@/lib/client/sources';

export default listPage(sources.reports, ReportList);
