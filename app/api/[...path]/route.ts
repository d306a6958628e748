import { ROUTES } from '@/lib/api/routes';
import { dispatcher } from '@/lib/http/dispatcher';

const handler = dispatcher(ROUTES);

export { handler as GET, handler as POST };
