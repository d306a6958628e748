import { redirectReply } from '@/lib/http/replies';
import { runtime } from '@/lib/http/runtime';
import { paths } from '@/lib/rollouts/paths';

export const GET = (request: Request) =>
  redirectReply(`${runtime().settings.basePath}${paths.runs()}${new URL(request.url).search}`);
