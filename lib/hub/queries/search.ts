import { isRefusal } from '@/lib/auth/refusal';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { OptionSource } from '@/lib/options/model';
import { searchOptions } from '@/lib/options/search';
import { paths } from '@/lib/rollouts/paths';
import { fullName } from '@/lib/rollouts/ref';
import { versionTitle, type LabelledVersion } from '@/lib/rollouts/versions/names';
import type { SearchResults } from '@/lib/rollouts/views/status';
import { gateName } from '@/lib/rollouts/words/wording';
import { listApprovals } from './approvals';
import { listClusters } from './clusters';
import { listFreezes } from './freezes';
import { listPlacements } from './placements';
import { listPolicies } from './policies';
import { listReports } from './reports';
import { listRuns } from './runs';
import { listStrategies } from './strategies';

type Hit = SearchResults['items'][number];

/** What the viewer may not list, or the dashboard does not follow, is simply not found. Its own page says why. */
async function hits<Item>(
  type: Hit['type'],
  list: Promise<{ items: Item[] }>,
  hit: (item: Item) => Omit<Hit, 'type'>,
): Promise<Hit[]> {
  const { items } = await list.catch((error: unknown) =>
    isRefusal(error) && (error.status === 403 || error.code === 'not-followed') ? { items: [] } : Promise.reject(error),
  );
  return items.map((item) => ({ type, ...hit(item) }));
}

const withVersion = (row: LabelledVersion, text: string) =>
  row.version === null ? text : `${versionTitle(row)} · ${text}`;

/** A few of everything, for the command palette. */
export async function searchEverything(
  viewpoint: Viewpoint,
  sources: Promise<OptionSource[]>,
  q: string | undefined,
): Promise<SearchResults> {
  const filter = { q, limit: 5, offset: 0 };
  const rest = q ? filter : { ...filter, limit: 0 };
  const groups = await Promise.all([
    hits('run', listRuns(viewpoint, { ...filter, sort: 'attention' }), (run) => ({
      title: fullName(run),
      detail: withVersion(run, run.headline),
      path: paths.run(run),
    })),
    hits('approval', listApprovals(viewpoint, { ...filter, state: ['pending', 'ignored'] }), (approval) => ({
      title: `${fullName({ ...approval, name: approval.run })} ${gateName(approval.when, approval.stage)}`,
      detail: withVersion(approval, approval.summary),
      path: paths.approval(approval),
    })),
    hits('placement', listPlacements(viewpoint, { ...rest, summaries: false }), (placement) => ({
      title: fullName(placement),
      detail: '',
      path: paths.placement(placement),
    })),
    hits('strategy', listStrategies(viewpoint, rest), (strategy) => ({
      title: fullName(strategy),
      detail: strategy.stages.map(({ name }) => name).join(' → '),
      path: paths.strategy(strategy),
    })),
    hits('policy', listPolicies(viewpoint, rest), ({ name, checks }) => ({
      title: name,
      detail: checks.map((check) => check.name).join(', '),
      path: paths.policy(name),
    })),
    hits('freeze', q ? listFreezes(viewpoint, filter) : Promise.resolve({ items: [] }), ({ name, reason }) => ({
      title: name,
      detail: reason,
      path: paths.freeze(name),
    })),
    hits('cluster', listClusters(viewpoint, rest), ({ name }) => ({
      title: name,
      detail: '',
      path: paths.cluster(name),
    })),
    hits('report', q ? listReports(viewpoint, filter) : Promise.resolve({ items: [] }), (report) => ({
      title: report.run ? `${fullName(report.run)} on ${report.cluster}` : `${report.name} on ${report.cluster}`,
      detail: [report.stage, report.unhealthy > 0 && `${report.unhealthy} unhealthy`].filter(Boolean).join(' · '),
      path: paths.report(report),
    })),
    hits(
      'option',
      sources.then((all) => searchOptions(all, rest)),
      ({ key, source, group, summary, url }) => ({
        title: key,
        detail: [source, group, summary].filter(Boolean).join(' · '),
        path: url,
      }),
    ),
  ]);
  return { items: groups.flat(), total: groups.flat().length };
}
