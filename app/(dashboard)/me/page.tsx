import { listPage } from '@/app/(dashboard)/_page/pages';
import { ViewerPage } from '@/components/shell/viewer-page';
import { sources } from '@/lib/client/sources';

export default listPage(sources.viewer, ViewerPage);
