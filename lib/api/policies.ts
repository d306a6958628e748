import { operation } from '@/lib/http/operation';
import { getCharts, getChecks } from '@/lib/hub/queries/checks';
import { getPolicy, listPolicies } from '@/lib/hub/queries/policies';
import { charts, checks, policyDetail, policyList } from '@/lib/rollouts/views/checks';
import { checksQuery, namePath, pageQuery, searchQuery } from '@/lib/rollouts/views/inputs';
import { ofObject } from './of-object';

export const POLICY_ROUTES = {
  'GET /api/runs/{scope}/{name}/checks': operation({
    id: 'getChecks',
    summary: "What the policies' checks say of a run's updated clusters, and what the guard does about it",
    query: checksQuery,
    reply: checks,
    ...ofObject(getChecks),
  }),
  'GET /api/runs/{scope}/{name}/charts': operation({
    id: 'getCharts',
    summary: 'Each check over time, on the updated clusters and on the rest',
    reply: charts,
    ...ofObject(getCharts),
  }),
  'GET /api/policies': operation({
    id: 'listPolicies',
    summary: 'Rollout policies',
    query: pageQuery.extend(searchQuery.shape),
    reply: policyList,
    answer: (viewpoint, { query }) => listPolicies(viewpoint, query),
  }),
  'GET /api/policies/{name}': operation({
    id: 'getPolicy',
    summary: 'One policy, with what it applies to and its faults',
    params: namePath,
    reply: policyDetail,
    answer: (viewpoint, { params }) => getPolicy(viewpoint, params.name),
  }),
};
