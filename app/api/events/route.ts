import { viewerRoute } from '@/lib/http/route';
import { runtime } from '@/lib/http/runtime';

export const GET = viewerRoute((hub, request) => runtime().streams.open(hub, request.signal));
