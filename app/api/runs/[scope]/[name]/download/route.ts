import { OPERATIONS } from '@/app/api/_contract/operations';
import { route } from '@/lib/http/route';

export const GET = route(OPERATIONS.downloadRun, ({ name = 'run' }) => ({
  'content-disposition': `attachment; filename="${name.replace(/[^\w.-]/g, '_')}.json"`,
}));
