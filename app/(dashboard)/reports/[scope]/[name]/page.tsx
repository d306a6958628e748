import { objectPage } from '@/app/(dashboard)/_page/pages';
import { ReportPage } from '@/components/reports/report-page';
import { sources } from '@/lib/client/sources';

export default objectPage(sources.report, ReportPage);
