import { viewerRoute } from '@/lib/http/replies';
import { runtime } from '@/lib/http/runtime';

export const GET = viewerRoute(
  () => new Response(runtime().options.configurationYaml, { headers: { 'content-type': 'text/plain; charset=utf-8' } }),
);
