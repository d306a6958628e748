import { timestamp } from '@/demo/controller/objects';
import { bind } from '@/e2e/support/rbac';
import { hubMetric } from './live';
import { atRate, download, figure, ms, ratio, replyTime, timed } from './measure';
import { besideRelease } from './released';
import { clusterName, range, report, requestsOf, run } from './scale';
import type { Bench } from './site';
import { RUNS, settle } from './size';

/** The run list on a hub that is busy with other things. Each case has its own baseline, taken just before it. */
export async function measureCrowded(bench: Bench) {
  const { site, plane, fill } = bench;
  const runList = (headers = bench.headers) => replyTime(`${site.url}/api/runs`, headers, 400);
  const compare = (name: string, time: number, before: number) =>
    figure(
      `Run list with ${name}`,
      `${ms(time)}, ${ratio(time / before)}`,
      `without ${ms(before)}`,
      '1.5×',
      time <= 1.5 * before,
    );

  const withoutPlacements = await runList();
  await bench.addPlacements();
  await settle(10_000);
  const gets = () => hubMetric(bench, 'apiserver_request_total', /resourceplacements.*verb="GET"/);
  const getsBefore = await gets();
  const listTime = await timed(async () =>
    (await fetch(`${site.url}/api/placements`, { headers: bench.headers })).arrayBuffer(),
  );
  const loaded = (await gets()) - getsBefore;
  const all = await timed(() => bench.plainList('clusterresourceplacements'));
  figure(
    'Placement list, 1,000 of 100 clusters',
    `${ms(listTime)}, ${loaded} single reads`,
    `plain list ${ms(all)}`,
    'never all',
    loaded < RUNS,
  );
  compare('1,000 placements', await runList(), withoutPlacements);

  const withoutReports = await runList();
  const reports = range(2 * RUNS).map(report);
  for (const index of range(20)) await bench.addNamespace(`fleet-member-${clusterName(index)}`);
  await fill('MetricCollectorReport', reports);
  const stop = atRate(reports.length / 30, (index) =>
    bench.patch(
      'MetricCollectorReport',
      report(index % reports.length).metadata,
      { status: { lastCollectionTime: timestamp(Date.now()) } },
      'status',
    ),
  );
  await settle(10_000);
  const withReports = await runList();
  compare(`2,000 reports at ${Math.round(await stop())} updates/s`, withReports, withoutReports);

  const withoutTeams = await runList();
  const teams = range(RUNS / 2).map((index) => run(index, { namespace: `team-${index}` }));
  for (const index of teams.keys()) await bench.addNamespace(`team-${index}`);
  await fill('StagedUpdateRun', teams);
  await fill('ApprovalRequest', teams.flatMap(requestsOf));
  for (const index of range(5)) await bind(plane, 'cluster-admin', { kind: 'Group', name: 'members' }, `team-${index}`);
  await settle(10_000);
  // Each has another name, so that nothing is known of their rights.
  let members = 0;
  const member = () => ({ 'x-forwarded-user': `member-${members++}`, 'x-forwarded-groups': 'members' });
  const firstList = (url: string) => settle(1000).then(() => timed(() => download(url, member())));
  await besideRelease(
    bench,
    'First list of a viewer of 5 in 500 namespaces',
    { path: '/api/runs', times: 21 },
    firstList,
  );
  compare('that viewer', await runList(member()), withoutTeams);
}
