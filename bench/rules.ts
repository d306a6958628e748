import { policyManifest } from '@/e2e/support/prometheus';
import { until } from '@/e2e/support/processes';
import { OWN_GROUP } from '@/lib/rollouts/kinds';
import { freezeCrd, policyCrd } from '@/lib/rollouts/policies/crd';
import { figure, ms, percentile, ratio, replyTime } from './measure';
import { range, run } from './scale';
import type { Bench } from './site';
import { RUNS, settle, sized } from './size';

const EACH = sized(200, 4);
const ROUNDS = sized(5, 1);
const ZONES = ['Europe/Berlin', 'Pacific/Auckland', 'America/Los_Angeles', 'Asia/Kolkata'];
const PRODUCTION = { matchLabels: { environment: 'production' } };
const WAITING = range(RUNS / 10).map((tenth) => run(10 * tenth).spec);
const PATHS = { 'its route': '/api/approvals?state=pending,ignored', 'its page': '/approvals' };

/** Two of each kind are for all placements. The others are spread over the runs that wait. */
const placementsOf = (index: number) =>
  index < 2 ? {} : { placements: [WAITING[index % WAITING.length]?.placementName, `team-${index}/*`] };

const policy = (index: number) =>
  policyManifest(`policy-${index}`, {
    ...placementsOf(index),
    strategies: [...new Set(WAITING.map((spec) => spec.stagedRolloutStrategyName))].slice(0, 100),
    approval: { clusters: PRODUCTION, people: 2, groups: ['viewers', `leads-${index}`], notByReleaser: true },
  });

/** Every other one is on, for most of the week. */
function freeze(index: number) {
  const weekly = [index % 2 ? { from: 'Mon 00:00', until: 'Sun 23:59' } : { from: 'Fri 16:00', until: 'Mon 08:00' }];
  const spec = {
    reason: 'The books are being closed.',
    clusters: PRODUCTION,
    weekly,
    timeZone: ZONES[index % ZONES.length],
  };
  return { ...policyManifest(`freeze-${index}`, { ...placementsOf(index), ...spec }), kind: 'RolloutFreeze' };
}

/** With and without in turns, on one server, so that both meet the same machine. */
export async function measureRules({ plane, serve, headers }: Bench): Promise<void> {
  const crds = [policyCrd(), freezeCrd()];
  await plane.apply({ apiVersion: 'v1', kind: 'List', items: crds });
  await plane.kubectl('wait', '--for=condition=Established', 'crd', '--all');
  const site = await serve();
  const pathOf = (plural: string) => `/apis/${OWN_GROUP}/v1/${plural}`;
  async function timesWith(amount: number): Promise<number[]> {
    for (const [plural, make] of [
      ['rolloutpolicies', policy],
      ['rolloutfreezes', freeze],
    ] as const) {
      await plane.client.json({ method: 'DELETE', path: pathOf(plural), timeoutMs: 60_000 });
      for (const index of range(amount))
        await plane.client.json({ method: 'POST', path: pathOf(plural), body: make(index) });
    }
    await until('the index', async () => {
      const reply = await fetch(`${site.url}/api/freezes?limit=0`, { headers });
      return ((await reply.json()) as { total: number }).total === amount;
    });
    await settle(2000);
    const times: number[] = [];
    for (const path of Object.values(PATHS)) times.push(await replyTime(site.url + path, headers));
    return times;
  }

  const rounds: Record<'none' | 'all', number[]>[] = [];
  while (rounds.length < ROUNDS) rounds.push({ none: await timesWith(0), all: await timesWith(EACH) });
  Object.keys(PATHS).forEach((name, index) => {
    const [none = NaN, all = NaN] = (['none', 'all'] as const).map((key) =>
      percentile(
        rounds.map((round) => round[key][index] ?? NaN),
        0.5,
      ),
    );
    figure(
      `Inbox with ${EACH} policies and ${EACH} freezes: ${name}`,
      `${ms(all)}, ${ratio(all / none)}`,
      `with none ${ms(none)}`,
      '1.2×',
      all <= 1.2 * none,
    );
  });
  await Promise.all([site.stop(), plane.deleteCrds(...crds.map(({ metadata }) => metadata.name))]);
}
