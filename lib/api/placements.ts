import { operation } from '@/lib/http/operation';
import { getPlacementChanges, listVersions } from '@/lib/hub/queries/changes';
import { getMatrix } from '@/lib/hub/queries/matrix';
import { getPlacement, listPlacements } from '@/lib/hub/queries/placements';
import { changes } from '@/lib/rollouts/views/changes';
import { placementDetail, placementList, versionList } from '@/lib/rollouts/views/fleet';
import { comparisonQuery, matrixQuery, pageQuery, placementQuery } from '@/lib/rollouts/views/inputs';
import { matrix } from '@/lib/rollouts/views/matrix';
import { ofObject } from './of-object';

export const PLACEMENT_ROUTES = {
  'GET /api/matrix': operation({
    id: 'getMatrix',
    summary: 'What runs where: a row for each placement, and a column for each value of a cluster label',
    query: matrixQuery,
    reply: matrix,
    answer: (viewpoint, { query }) => getMatrix(viewpoint, query),
  }),
  'GET /api/placements': operation({
    id: 'listPlacements',
    summary: 'Placements',
    query: placementQuery,
    reply: placementList,
    answer: (viewpoint, { query }) => listPlacements(viewpoint, query),
  }),
  'GET /api/placements/{scope}/{name}': operation({
    id: 'getPlacement',
    summary: 'One placement, with the version, failures and drift of each cluster',
    reply: placementDetail,
    ...ofObject(getPlacement),
  }),
  'GET /api/placements/{scope}/{name}/versions': operation({
    id: 'listVersions',
    summary: 'The versions of a placement that the hub still has, newest first',
    query: pageQuery,
    reply: versionList,
    ...ofObject(listVersions),
  }),
  'GET /api/placements/{scope}/{name}/changes': operation({
    id: 'compareVersions',
    summary: 'What a run of one version would change, or what differs between two',
    query: comparisonQuery,
    reply: changes,
    ...ofObject(getPlacementChanges),
  }),
};
