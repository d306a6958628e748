import { operation } from '@/lib/http/operation';
import { runtime } from '@/lib/http/runtime';
import { searchEverything } from '@/lib/hub/queries/search';
import { describeViewer, getStatus } from '@/lib/hub/queries/status';
import { scopeQuery, searchQuery } from '@/lib/rollouts/views/inputs';
import { searchResults, status, viewerDetail } from '@/lib/rollouts/views/status';

export const DASHBOARD_ROUTES = {
  'GET /api/search': operation({
    id: 'search',
    summary: 'A few runs, approvals, placements, clusters and options that match',
    query: searchQuery,
    reply: searchResults,
    answer: (viewpoint, { query }) => searchEverything(viewpoint, runtime().options.all(), query.q),
  }),
  'GET /api/status': operation({
    id: 'getStatus',
    summary: 'Whether the hub is being followed, and how many approvals wait',
    reply: status,
    answer: getStatus,
  }),
  'GET /api/viewer': operation({
    id: 'getViewer',
    summary: "Who the viewer is, what they may do in one scope, and which release's behaviour is taken for the hub",
    query: scopeQuery,
    reply: viewerDetail,
    answer: (viewpoint, { query }) => describeViewer(viewpoint, query),
  }),
};
