import { z } from 'zod';
import { operation } from '@/lib/http/operation';
import { streamedText } from '@/lib/http/streamed-text';
import { createRun } from '@/lib/hub/actions/create-run';
import { discardRun } from '@/lib/hub/actions/discard';
import { dryRunOf } from '@/lib/hub/actions/plan-run';
import { restore } from '@/lib/hub/actions/restore';
import { setRunState, startRun } from '@/lib/hub/actions/run-state';
import { previewStops, stopRuns } from '@/lib/hub/actions/stops';
import { getChanges, getManifests } from '@/lib/hub/queries/changes';
import { downloadRun } from '@/lib/hub/queries/download';
import { getFindings, getRollback, getRunHealth } from '@/lib/hub/queries/evidence';
import { getReadiness } from '@/lib/hub/queries/readiness';
import { getRun, getRunYaml, listRuns } from '@/lib/hub/queries/runs';
import { changes, clusterManifests } from '@/lib/rollouts/views/changes';
import { download, findingsOfRun, health, newRunReply, readiness } from '@/lib/rollouts/views/evidence';
import {
  actionBody,
  changesQuery,
  decisionBody,
  discardBody,
  manifestsQuery,
  newRunBody,
  objectPath,
  refOf,
  restoreBody,
  runQuery,
  stopsBody,
} from '@/lib/rollouts/views/inputs';
import { restoreReply, rollbackAdvice } from '@/lib/rollouts/views/rollback';
import { actionResult, objectYaml, runDetail, runList, stopResults } from '@/lib/rollouts/views/run';
import { ofObject } from './of-object';

export const RUN_ROUTES = {
  'GET /api/runs': operation({
    id: 'listRuns',
    summary: 'Runs of both scopes, those that need a person first',
    query: runQuery,
    reply: runList,
    answer: (viewpoint, { query }) => listRuns(viewpoint, query),
  }),
  'POST /api/runs': operation({
    id: 'createRun',
    summary: 'Create a run, or preview it with dryRun',
    body: newRunBody,
    reply: newRunReply,
    writes: ({ dryRun }) => !dryRun,
    answer: (viewpoint, { body }) => (body.dryRun ? dryRunOf(viewpoint, body) : createRun(viewpoint, body)),
  }),
  'GET /api/runs/{scope}/{name}': operation({
    id: 'getRun',
    summary: 'One run, with its stages, gates and clusters',
    reply: runDetail,
    ...ofObject(getRun),
  }),
  'GET /api/runs/{scope}/{name}/yaml': operation({
    id: 'getRunYaml',
    summary: 'A run as the hub has it',
    reply: objectYaml,
    ...ofObject(getRunYaml),
  }),
  'GET /api/runs/{scope}/{name}/findings': operation({
    id: 'getFindings',
    summary: 'What is wrong with a run, and what could not be checked',
    reply: findingsOfRun,
    ...ofObject(getFindings),
  }),
  'GET /api/runs/{scope}/{name}/health': operation({
    id: 'getRunHealth',
    summary: 'The health at the approval where a run stands, or else of the clusters that it has updated',
    reply: health,
    ...ofObject(getRunHealth),
  }),
  'GET /api/runs/{scope}/{name}/changes': operation({
    id: 'getChanges',
    summary: 'What a run changes on its next clusters',
    query: changesQuery,
    reply: changes,
    ...ofObject(getChanges),
  }),
  'GET /api/runs/{scope}/{name}/manifests': operation({
    id: 'getManifests',
    summary: 'What one cluster has, and what the run gives it, after overrides',
    params: objectPath,
    query: manifestsQuery,
    reply: clusterManifests,
    answer: (viewpoint, { params, query }) => getManifests(viewpoint, refOf(params), query.cluster),
  }),
  'GET /api/runs/{scope}/{name}/rollback': operation({
    id: 'getRollback',
    summary: 'The version to roll a run back to, if one is known to be good, and the clusters to restore',
    reply: rollbackAdvice,
    ...ofObject(getRollback),
  }),
  'GET /api/runs/{scope}/{name}/readiness': operation({
    id: 'getReadiness',
    summary: 'Whether an unstarted run got the current content, and would change anything',
    reply: readiness,
    ...ofObject(getReadiness),
  }),
  'GET /api/runs/{scope}/{name}/download': operation({
    id: 'downloadRun',
    summary: 'A run and its related objects, Secrets masked, as a List that `view` opens',
    params: objectPath,
    reply: z.instanceof(ReadableStream),
    streams: download,
    headers: ({ name }) => ({ 'content-disposition': `attachment; filename="${name.replace(/[^\w.-]/g, '_')}.json"` }),
    answer: (viewpoint, { params }) => streamedText((write) => downloadRun(viewpoint, refOf(params), write)),
  }),
  'POST /api/runs/{scope}/{name}/start': operation({
    id: 'startRun',
    summary: 'Start or resume a run',
    params: objectPath,
    body: decisionBody,
    reply: actionResult,
    answer: (viewpoint, { params, body }) => startRun(viewpoint, refOf(params), body),
  }),
  'POST /api/runs/{scope}/{name}/stop': operation({
    id: 'stopRun',
    summary: 'Stop a run',
    params: objectPath,
    body: actionBody,
    reply: actionResult,
    answer: (viewpoint, { params, body }) => setRunState(viewpoint, refOf(params), 'stop', body),
  }),
  'POST /api/runs/{scope}/{name}/restore': operation({
    id: 'restoreRun',
    summary: 'Stop a run and give the affected clusters an older, good version at once, or preview that with dryRun',
    params: objectPath,
    body: restoreBody,
    reply: restoreReply,
    writes: ({ dryRun }) => !dryRun,
    answer: (viewpoint, { params, body }) => restore(viewpoint, refOf(params), body),
  }),
  'POST /api/stops': operation({
    id: 'stopRuns',
    summary: 'Stop many runs, each by itself, or preview that with dryRun',
    body: stopsBody,
    reply: stopResults,
    writes: ({ dryRun }) => !dryRun,
    answer: (viewpoint, { body }) => (body.dryRun ? previewStops(viewpoint, body) : stopRuns(viewpoint, body)),
  }),
  'POST /api/runs/{scope}/{name}/discard': operation({
    id: 'discardRun',
    summary: 'Delete a run that is unstarted, stopped or finished',
    params: objectPath,
    body: discardBody,
    reply: actionResult,
    answer: (viewpoint, { params, body }) => discardRun(viewpoint, refOf(params), body),
  }),
};
