import { OPERATIONS } from '@/app/api/_contract/operations';
import { route } from '@/lib/http/route';

export const POST = route(OPERATIONS.discardRun);
