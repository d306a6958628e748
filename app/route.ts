import { redirectReply } from '@/lib/http/route';
import { runtime } from '@/lib/http/runtime';

export const GET = (request: Request) =>
  redirectReply(`${runtime().settings.basePath}/runs${new URL(request.url).search}`);
