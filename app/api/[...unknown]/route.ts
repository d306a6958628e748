import { Refusal } from '@/lib/auth/refusal';
import { errorReply } from '@/lib/http/route';

export const GET = () =>
  errorReply(new Refusal(404, 'no-such-route', 'There is no such route. /api/openapi.json lists them.'));
export const POST = GET;
