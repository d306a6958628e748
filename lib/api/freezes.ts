import { operation } from '@/lib/http/operation';
import { createFreeze, liftFreeze } from '@/lib/hub/actions/freezes';
import { getFreeze, listFreezes } from '@/lib/hub/queries/freezes';
import { freezeDetail, freezeList, newFreezeBody, newFreezeReply } from '@/lib/rollouts/views/freezes';
import { actionBody, namePath, pageQuery, searchQuery } from '@/lib/rollouts/views/inputs';
import { actionResult } from '@/lib/rollouts/views/run';

export const FREEZE_ROUTES = {
  'GET /api/freezes': operation({
    id: 'listFreezes',
    summary: 'Freezes, those that are on first, and when they are on in the coming weeks',
    query: pageQuery.extend(searchQuery.shape),
    reply: freezeList,
    answer: (viewpoint, { query }) => listFreezes(viewpoint, query),
  }),
  'POST /api/freezes': operation({
    id: 'createFreeze',
    summary: 'Freeze now or plan a freeze, or preview that with dryRun',
    body: newFreezeBody,
    reply: newFreezeReply,
    writes: ({ dryRun }) => !dryRun,
    answer: (viewpoint, { body }) => createFreeze(viewpoint, body),
  }),
  'GET /api/freezes/{name}': operation({
    id: 'getFreeze',
    summary: 'One freeze, with the runs that will go on by themselves',
    params: namePath,
    reply: freezeDetail,
    answer: (viewpoint, { params }) => getFreeze(viewpoint, params.name),
  }),
  'POST /api/freezes/{name}/lift': operation({
    id: 'liftFreeze',
    summary: 'Delete a freeze',
    params: namePath,
    body: actionBody,
    reply: actionResult,
    answer: (viewpoint, { params, body }) => liftFreeze(viewpoint, params.name, body),
  }),
};
