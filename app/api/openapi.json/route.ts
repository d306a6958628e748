import { ROUTES } from '@/lib/api/routes';
import { openApiDocument } from '@/lib/http/openapi';
import { jsonReply, viewerRoute } from '@/lib/http/replies';
import { runtime } from '@/lib/http/runtime';

export const GET = viewerRoute(() => jsonReply(openApiDocument(ROUTES, runtime().settings.basePath)));
