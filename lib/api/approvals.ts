import { operation } from '@/lib/http/operation';
import { approve, takeBack } from '@/lib/hub/actions/approve';
import { getApproval, listApprovals } from '@/lib/hub/queries/approvals';
import { getGlance, getHealth } from '@/lib/hub/queries/evidence';
import { approvalDetail, approvalList } from '@/lib/rollouts/views/approval';
import { glance, health } from '@/lib/rollouts/views/evidence';
import { actionBody, approvalQuery, decisionBody, objectPath, refOf } from '@/lib/rollouts/views/inputs';
import { actionResult } from '@/lib/rollouts/views/run';
import { ofObject } from './of-object';

export const APPROVAL_ROUTES = {
  'GET /api/approvals': operation({
    id: 'listApprovals',
    summary: 'Approval requests, oldest first',
    query: approvalQuery,
    reply: approvalList,
    answer: (viewpoint, { query }) => listApprovals(viewpoint, query),
  }),
  'GET /api/approvals/{scope}/{name}': operation({
    id: 'getApproval',
    summary: 'One request, with what it releases',
    reply: approvalDetail,
    ...ofObject(getApproval),
  }),
  'GET /api/approvals/{scope}/{name}/health': operation({
    id: 'getHealth',
    summary: "Whether the tracked workloads of a request's stage are healthy",
    reply: health,
    ...ofObject(getHealth),
  }),
  'GET /api/approvals/{scope}/{name}/glance': operation({
    id: 'getGlance',
    summary: "A request's health and blockers in a few words, as in the inbox",
    reply: glance,
    ...ofObject(getGlance),
  }),
  'POST /api/approvals/{scope}/{name}/approve': operation({
    id: 'approve',
    summary: 'Approve a request. Where a policy asks for more people, add a consent',
    params: objectPath,
    body: decisionBody,
    reply: actionResult,
    answer: (viewpoint, { params, body }) => approve(viewpoint, refOf(params), body),
  }),
  'POST /api/approvals/{scope}/{name}/take-back': operation({
    id: 'takeBackConsent',
    summary: "Take the viewer's own consent back",
    params: objectPath,
    body: actionBody,
    reply: actionResult,
    answer: (viewpoint, { params, body }) => takeBack(viewpoint, refOf(params), body),
  }),
};
