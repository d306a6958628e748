import { once, setMaxListeners } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '@/e2e/support/processes';
import { policyManifest, sourcesFile, startPrometheus } from '@/e2e/support/prometheus';
import { groupBy } from '@/lib/rollouts/lists';
import { policyCrd } from '@/lib/rollouts/policies/crd';
import { addBadRelease, addBadRun, initialize, type Application } from './bad-release';
import { keepStream } from './live';
import { atRate, download, figure, ms, percentile, ratio, replyTime, residentMiB, timed } from './measure';
import { clusterName, range, run, runName } from './scale';
import type { Bench } from './site';
import { RUNS, settle, sized } from './size';

const METRICS = ['errors', 'latency', 'saturation'];
const EVERY_MS = 15_000;
// From 30 s on, the step is at its coarsest.
const FOR_SECONDS = sized(30, 1);
const VIEWERS = sized(200, 10);
const VIEWING_MS = sized(180_000, 1000);

const UNDER_WAY = range(RUNS / 10).map((tenth) => run(10 * tenth));
const DOOMED: Application[] = range(sized(10, 1)).map((offset) => ({ index: 5000 + offset, clusters: range(100) }));
const placementOf = ({ index }: Application) => `app-${index}`;

const check = (name: string, query: string, source = 'central') => ({
  name,
  source,
  query,
  max: 0.5,
  warmUp: '0s',
  for: `${FOR_SECONDS}s`,
});

function specs() {
  const [placements, doomed] = [UNDER_WAY.map(({ spec }) => spec.placementName), DOOMED.map(placementOf)];
  // With `@ end()` a Prometheus that has just started still fills the whole range.
  const checks = METRICS.map((name) => check(name, `sum by (cluster) (${name}{app="$placement"} @ end())`));
  const failing = check('errors', 'time() >= bool fails_at{app="$placement"}');
  return {
    all: { placements, checks, whenUnhealthy: 'Stop' },
    doomed: { placements: doomed, checks: [failing], whenUnhealthy: 'Restore' },
    slow: {
      placements: [...placements.slice(0, placements.length / 2), ...doomed],
      checks: [check('slow', 'up{app="$placement"}', 'slow')],
    },
  };
}

/** `failsAt` has, for each doomed release, the moment from which its first cluster is out of bounds. */
function linesOf(failsAt: number[]): string[] {
  const usual = UNDER_WAY.flatMap(({ spec, status }) =>
    status.stagesStatus.flatMap(({ clusters }) =>
      clusters.flatMap(({ clusterName: cluster }) =>
        METRICS.map((name) => `${name}{app="${spec.placementName}",cluster="${cluster}"} ${Math.random() / 5}`),
      ),
    ),
  );
  const doomed = DOOMED.flatMap((each, place) =>
    each.clusters.map(
      (cluster) =>
        `fails_at{app="${placementOf(each)}",cluster="${clusterName(cluster)}"} ${(cluster ? 9e12 : (failsAt[place] ?? 9e12)) / 1000}`,
    ),
  );
  return [...usual, ...doomed];
}

/** Each has a stream, and asks for a run's checks and charts every 5 s, as an open page does. */
function startViewers({ headers }: Bench, url: string) {
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const headersOf = (viewer: number) => ({ ...headers, 'x-forwarded-user': `viewer-${viewer % VIEWERS}` });
  for (const viewer of range(VIEWERS)) keepStream(url, headersOf(viewer), closing.signal);
  const stop = atRate(VIEWERS / 5, (turn) => {
    const path = `${url}/api/runs/_/${runName(10 * (turn % UNDER_WAY.length))}`;
    return Promise.all(['checks?clusters=20', 'charts'].map((route) => download(`${path}/${route}`, headersOf(turn))));
  });
  return () => stop().finally(() => closing.abort());
}

/** The peak, while the viewers look and `meanwhile` goes on. */
async function underLoad(bench: Bench, site: Bench['site'], meanwhile: Promise<unknown>) {
  const stop = startViewers(bench, site.url);
  const samples = [residentMiB(site.pid)];
  const sampling = setInterval(() => samples.push(residentMiB(site.pid)), 1000);
  await Promise.all([meanwhile, sleep(VIEWING_MS)]);
  clearInterval(sampling);
  return { peak: Math.round(Math.max(...samples)), viewers: Math.round(5 * (await stop())) };
}

/** By the dashboard's audit lines, each of which is written once the hub has confirmed. */
async function reactionTo(bench: Bench, site: Bench['site'], application: Application, failsAt: number) {
  const [name, failedAt] = [`bad-${application.index}`, failsAt + FOR_SECONDS * 1000];
  const delayOf = async (action: string, object: string) => {
    const line = new RegExp(
      `"time":"([^"]+)","audit":true,"action":"${action}","outcome":"done"[^\\n]*"object":"${object}"`,
    );
    const [, time = ''] = await until(`the ${action} of ${object}`, () => line.exec(site.output()), 240_000);
    return Date.parse(time) - failedAt;
  };
  const stop = await delayOf('stop', name);
  await initialize(bench, application, `${name}-restore`);
  return { stop, restore: await delayOf('start', `${name}-restore`) };
}

function queryFigure(queries: { query: string; at: number }[]): void {
  const own = queries.filter(({ query }) => query.startsWith('sum'));
  const times = [...groupBy(own, ({ query }) => query).values()].map((each) => each.map(({ at }) => at));
  // The log has the end of each query, so a single gap varies with Prometheus's own time.
  const gaps = times
    .filter(({ length }) => length > 1)
    .map((each) => (Math.max(...each) - Math.min(...each)) / (each.length - 1));
  const least = Math.round(Math.min(...gaps, sized(Infinity, EVERY_MS)) / 100) / 10;
  figure(
    `Queries of each of ${times.length} checks, at the most`,
    `one in ${least} s`,
    'one for each viewer: one in 2.5 s',
    'one in 15 s',
    least >= 15,
  );
}

export async function measureChecks(bench: Bench) {
  const { plane, serve, headers } = bench;
  await bench.addPlacements();
  for (const application of DOOMED) await addBadRelease(bench, application);
  await settle(2000);
  for (const application of DOOMED) await addBadRun(bench, application, `bad-${application.index}`);
  const plain = await serve();
  const without = await underLoad(bench, plain, Promise.resolve());
  await plain.stop();

  const failsAt: number[] = [];
  const prometheus = await startPrometheus({ lines: () => linesOf(failsAt), everySeconds: sized(15, 1) });
  const silent = createServer((socket) => socket.resume().on('error', () => undefined));
  await once(silent.listen(0, '127.0.0.1'), 'listening');
  const sources = sourcesFile(
    { name: 'central', url: prometheus.url },
    { name: 'slow', url: `http://127.0.0.1:${(silent.address() as AddressInfo).port}` },
  );
  await plane.apply(policyCrd());
  await plane.kubectl('wait', '--for=condition=Established', 'crd', '--all');
  for (const [name, spec] of Object.entries(specs())) await plane.apply(policyManifest(name, spec));
  const site = await serve('--metric-sources', sources, '--lease', 'default/bench');

  // The first is the worst case, just after a step. The others are spread over the time between two.
  const first = sized(Math.ceil(Date.now() / EVERY_MS + 4) * EVERY_MS + 10, Date.now());
  failsAt.push(...DOOMED.map((_, place) => first + place * (EVERY_MS / 2 + 1000)));
  const reacting = Promise.all(DOOMED.map((each, place) => reactionTo(bench, site, each, failsAt[place] ?? 0)));
  const { peak, viewers } = await underLoad(bench, site, reacting);
  const reactions = await reacting;
  const patch = await timed(() =>
    bench.patch('StagedUpdateRun', { name: 'bad-5000' }, { metadata: { labels: { bench: 'done' } } }),
  );
  for (const [key, name, target] of [
    ['stop', 'its stop', 20],
    ['restore', "its restore's start", 25],
  ] as const) {
    const delays = reactions.map((each) => each[key]);
    const [middle, worst] = [percentile(delays, 0.5), Math.max(...delays)];
    figure(
      `From a failed check to ${name}, the slowest of ${delays.length}`,
      `${ms(worst)}, median ${ms(middle)}`,
      `a plain write ${ms(patch)}`,
      `${target} s`,
      worst <= target * 1000,
    );
  }
  queryFigure(prometheus.queries());
  figure(
    `Peak memory with those checks and ${viewers} viewers`,
    `${peak} MiB`,
    `with no policy ${without.peak} MiB`,
    '350 MiB',
    peak <= 350,
  );

  const pageOf = (tenth: number) => replyTime(`${site.url}/runs/_/${runName(10 * tenth)}?tab=health`, headers, 100);
  const [hanging, sound] = [await pageOf(0), await pageOf(UNDER_WAY.length - 2)];
  figure(
    "A run's page while one of its sources hangs",
    `${ms(hanging)}, ${ratio(hanging / sound)}`,
    `with none that does ${ms(sound)}`,
    '1.5×',
    hanging <= 1.5 * sound,
  );
  await Promise.all([site.stop(), prometheus.stop(), plane.deleteCrds(policyCrd().metadata.name)]);
  silent.close();
}
