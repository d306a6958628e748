import { OPERATIONS } from '@/app/api/_contract/operations';
import { openApiDocument } from '@/lib/http/openapi';
import { jsonReply, viewerRoute } from '@/lib/http/route';
import { runtime } from '@/lib/http/runtime';

export const GET = viewerRoute(() => jsonReply(openApiDocument(OPERATIONS, runtime().settings.basePath)));
