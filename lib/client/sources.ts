import type { BodyOf, QueryOf, RouteOf } from '@/lib/api/routes';
import type { WatchedKind } from '@/lib/rollouts/kinds';
import { scopeText, sibling, withQuery, type Parameters, type Ref } from '@/lib/rollouts/ref';
import { REMOVAL_STAGE } from '@/lib/rollouts/states';
import type { ApprovalDetail } from '@/lib/rollouts/views/approval';
import { at, pathIn, source, type Follows, type Source } from './api-urls';
import type { Filters } from './filters';

const any =
  (...kinds: WatchedKind[]): Follows =>
  ({ kind }) =>
    kinds.includes(kind);

const only =
  (kind: WatchedKind, ref: Ref): Follows =>
  (change) =>
    change.kind === kind && change.namespace === ref.namespace && change.name === ref.name;

const ofRules = any('rolloutPolicies', 'freezes');

const runAndGates =
  (run: Ref): Follows =>
  (change) =>
    only('runs', run)(change) || ofRules(change) || (change.kind === 'approvals' && change.namespace === run.namespace);

type ListRoute = RouteOf<{ total: number }> & `GET ${string}`;

/** A list, filtered by those of a page's filters that are meant for it. */
function list<R extends ListRoute>(route: R, names: (keyof QueryOf<R> & string)[], follows?: Follows) {
  return (filters: Partial<QueryOf<R>>): Source<R> => {
    const query = Object.entries(filters as Parameters).filter(([name]) =>
      [...names, 'q', 'limit', 'offset'].includes(name),
    );
    return { route, params: {}, url: withQuery(pathIn(route), Object.fromEntries(query)), follows };
  };
}

/** A diff other than that of all clusters against what they have. */
export interface DiffChoice {
  from?: string;
  cluster?: string;
}

/** The clusters whose label `by` has a value, or else has none. */
interface Column {
  by?: string;
  column?: string;
}

/** In a page's address, `cluster` already filters its table. */
export const diffChoiceIn = ({ from, diff }: Filters): DiffChoice => ({ from, cluster: diff });

export const WAITING = 'pending,ignored';

const approvals = list(
  'GET /api/approvals',
  ['state', 'namespace', 'run', 'placement', 'mine'],
  any('approvals', 'runs', 'freezes'),
);

/** What the pages read, and which changes concern each. */
export const sources = {
  runs: list('GET /api/runs', ['phase', 'namespace', 'placement', 'strategy', 'sort'], any('runs', 'approvals')),
  newestRuns: () => source('GET /api/runs', {}, { limit: 5, sort: 'newest' }, any('runs')),
  run: (run: Ref) => source('GET /api/runs/{scope}/{name}', at(run), {}, runAndGates(run)),
  runHealth: (run: Ref) => source('GET /api/runs/{scope}/{name}/health', at(run), {}, runAndGates(run)),
  checks: (run: Ref) => source('GET /api/runs/{scope}/{name}/checks', at(run), { clusters: 20 }, runAndGates(run)),
  charts: (run: Ref) => source('GET /api/runs/{scope}/{name}/charts', at(run), {}, only('runs', run)),
  runYaml: (run: Ref) => source('GET /api/runs/{scope}/{name}/yaml', at(run), {}, only('runs', run)),
  findings: (run: Ref) => source('GET /api/runs/{scope}/{name}/findings', at(run), {}, runAndGates(run)),
  changes: (run: Ref, { from, cluster }: DiffChoice = {}, stages: string[] = []) =>
    source('GET /api/runs/{scope}/{name}/changes', at(run), { from, cluster, stage: stages.join() }),
  rollback: (run: Ref) => source('GET /api/runs/{scope}/{name}/rollback', at(run), {}, any('runs')),
  restorePreview: (run: Ref & { uid: string }, version?: string) => ({
    ...source('POST /api/runs/{scope}/{name}/restore', at(run), {}),
    body: { uid: run.uid, version, dryRun: true } satisfies BodyOf<'POST /api/runs/{scope}/{name}/restore'>,
  }),
  changeCount: (run: Ref) => source('GET /api/runs/{scope}/{name}/changes', at(run), { limit: 0 }),
  stopPreview: (runs: BodyOf<'POST /api/stops'>['runs']) => ({
    ...source('POST /api/stops', {}, {}),
    body: { runs, dryRun: true } satisfies BodyOf<'POST /api/stops'>,
  }),
  readiness: (run: Ref) => source('GET /api/runs/{scope}/{name}/readiness', at(run), {}),
  preview: (run: BodyOf<'POST /api/runs'>) => ({
    ...source('POST /api/runs', {}, {}),
    body: { ...run, dryRun: true } satisfies typeof run,
  }),
  approvals: (filters: Filters) => approvals({ ...filters, state: filters.state ?? WAITING }),
  approval: (approval: Ref) =>
    source(
      'GET /api/approvals/{scope}/{name}',
      at(approval),
      {},
      (change) => only('approvals', approval)(change) || ofRules(change),
    ),
  health: (approval: Ref) =>
    source('GET /api/approvals/{scope}/{name}/health', at(approval), {}, only('approvals', approval)),
  glance: (approval: Ref) => source('GET /api/approvals/{scope}/{name}/glance', at(approval), {}),
  historyEntry: (run: Ref, uid?: string) =>
    source('GET /api/history/{scope}/{name}', at(run), { uid }, runAndGates(run)),
  reports: list('GET /api/reports', ['namespace', 'run', 'cluster', 'health']),
  report: (report: Ref) => source('GET /api/reports/{scope}/{name}', at(report), {}, only('reports', report)),
  strategies: list('GET /api/strategies', ['namespace'], any('strategies')),
  strategy: (strategy: Ref) =>
    source('GET /api/strategies/{scope}/{name}', at(strategy), {}, only('strategies', strategy)),
  policies: list('GET /api/policies', [], any('rolloutPolicies')),
  policy: (name: string) =>
    source('GET /api/policies/{name}', { name }, {}, only('rolloutPolicies', { namespace: null, name })),
  freezes: list('GET /api/freezes', [], any('freezes')),
  freeze: (name: string) => source('GET /api/freezes/{name}', { name }, {}, any('freezes', 'runs')),
  freezePreview: (freeze: BodyOf<'POST /api/freezes'>) => ({
    ...source('POST /api/freezes', {}, {}),
    body: { ...freeze, dryRun: true } satisfies typeof freeze,
  }),
  placements: list('GET /api/placements', ['namespace', 'summaries']),
  matrix: list('GET /api/matrix', ['namespace', 'by', 'placement', 'cells', 'arrived']),
  placement: (placement: Ref) => source('GET /api/placements/{scope}/{name}', at(placement), {}),
  versions: (placement: Ref) => source('GET /api/placements/{scope}/{name}/versions', at(placement), {}),
  comparison: (placement: Ref, to: string, { from, cluster }: DiffChoice = {}, { by, column }: Column = {}) =>
    source('GET /api/placements/{scope}/{name}/changes', at(placement), { from, to, cluster, by, column }),
  clusters: list('GET /api/clusters', ['state']),
  cluster: (name: string) =>
    source('GET /api/clusters/{name}', { name }, {}, only('clusters', { namespace: null, name })),
  options: list('GET /api/options', ['source', 'group', 'key']),
  search: (q: string) => source('GET /api/search', {}, { q }),
  viewer: ({ namespace }: Filters) => source('GET /api/viewer', {}, { namespace }),
};

export function matrixSources({ namespace, by, q, limit, offset }: Filters) {
  const filters = { namespace, by, q, limit, offset };
  return {
    rows: sources.matrix({ ...filters, cells: 'false' }),
    arrived: sources.matrix({ ...filters, arrived: 'true' }),
    cells: sources.matrix(filters),
  };
}

/** The diff for the clusters that an approval updates or clears, or for all that are left if it releases none. */
export function changesAtGate(approval: ApprovalDetail, choice: DiffChoice) {
  const { stages = [], removes = [], nextGate } = approval.release ?? {};
  const removal = removes.length && !nextGate ? [REMOVAL_STAGE] : [];
  return sources.changes(sibling(approval, approval.run), choice, [...stages.map(({ name }) => name), ...removal]);
}

/** What the form for a new run offers. */
export const choices = {
  placements: (q: string) => sources.placements({ q, summaries: 'false', limit: 8 }),
  strategies: (namespace: string | null) => sources.strategies({ namespace: scopeText(namespace), limit: '1000' }),
  runsOf: ({ namespace, name }: Ref) => sources.runs({ namespace: scopeText(namespace), placement: name }),
};
