import { randomUUID } from 'node:crypto';
import { get } from 'node:http';
import pLimit from 'p-limit';
import { fateOf } from '@/demo/fleet/past';
import { recordObject, recordsOf } from '@/demo/fleet/past-records';
import { until } from '@/e2e/support/processes';
import { OWN_GROUP } from '@/lib/rollouts/kinds';
import { recordCrd } from '@/lib/rollouts/policies/crd';
import { DAY } from '@/lib/rollouts/words/duration';
import { inColdPage, timeToRows } from './cold-page';
import { download, figure, median, ms, observation, percentile, ratio, replyTime, residentMiB, timed } from './measure';
import { range } from './scale';
import type { Bench } from './site';
import { RUNS, settle, sized } from './size';

const RECORDS = sized(20_000, 200);
const PLACEMENTS = sized(200, 5);
const PATH = `/apis/${OWN_GROUP}/v1/rolloutrecords`;

type Site = Bench['site'];

/** A year of releases with two approvals each, in 20 namespaces. */
function sampleRecords() {
  const releaseOf = (seed: number) => {
    const [place, number] = [seed % PLACEMENTS, Math.floor(seed / PLACEMENTS) + 2];
    const startedAt = Math.round((Date.now() - 364 * DAY * (1 - seed / RECORDS) - 2 * DAY) / 1000) * 1000;
    const placement = { name: `service-${place}`, namespace: `team-${place % 20}` };
    return { placement, seed, number, label: `2.${number}.0`, startedAt, fate: fateOf(number + place) };
  };
  const specs = range(RECORDS).flatMap((seed) => recordsOf(releaseOf(seed), releaseOf(seed - PLACEMENTS)));
  // Real ids are random, and so take more memory.
  const withRealIds = JSON.stringify(specs.slice(-RECORDS)).replace(/(?<="id":")sample-(?!discard)[a-z]+/g, () =>
    randomUUID(),
  );
  return (JSON.parse(withRealIds) as typeof specs).map(recordObject);
}

/** When its first bytes come, when its last, and how many there are. */
const streamed = (url: string, headers: Record<string, string>) =>
  new Promise<{ first: number; last: number; bytes: number }>((resolve, reject) => {
    const start = performance.now();
    let [first, bytes] = [0, 0];
    get(url, { headers }, (reply) => {
      if (reply.statusCode !== 200) reject(new Error(`${url}: ${reply.statusCode}`));
      reply.on('data', (chunk: Buffer) => ((first ||= performance.now() - start), (bytes += chunk.length)));
      reply.on('end', () => resolve({ first, last: performance.now() - start, bytes }));
    }).on('error', reject);
  });

export async function measureRecords(bench: Bench): Promise<void> {
  const { plane, serve, headers } = bench;
  async function historyOn(site: Site) {
    return (await (await fetch(`${site.url}/api/history?limit=0`, { headers })).json()) as {
      total: number;
      lag: string | null;
    };
  }
  async function replyTimes(site: Site) {
    const times: Record<string, number> = {};
    for (const path of ['/api/runs', '/runs', '/api/history', '/history'])
      times[path] = await replyTime(site.url + path, headers, 100);
    return times;
  }
  /** Of five starts. Memory is read once the dashboard has loaded all and has been used. */
  async function starts() {
    const seen = { ready: [] as number[], loaded: [] as number[], memory: [] as number[] };
    for (const round of range(sized(5, 1))) {
      const began = performance.now();
      const site = await serve();
      seen.ready.push(performance.now() - began);
      await until('the records', async () => !(await historyOn(site)).lag);
      seen.loaded.push(performance.now() - began);
      if (round < 3) seen.memory.push((await replyTimes(site), residentMiB(site.pid)));
      await site.stop();
      await settle(1000);
    }
    return {
      ready: percentile(seen.ready, 0.5),
      loaded: percentile(seen.loaded, 0.5),
      memory: percentile(seen.memory, 0.5),
    };
  }

  const without = await starts();
  await plane.apply(recordCrd());
  await plane.kubectl('wait', '--for=condition=Established', 'crd', '--all');
  await pLimit(4).map(sampleRecords(), (body) =>
    plane.client.json({ method: 'POST', path: PATH, body, timeoutMs: 60_000 }),
  );
  const first = await serve();
  const isWritten = async () => {
    const reply = await fetch(`${first.url}/api/history?limit=1000&namespace=_`, { headers });
    const { items, lag } = (await reply.json()) as { items: { recorded: boolean }[]; lag: string | null };
    return (await settle(1000), !lag && items.length >= RUNS && items.every(({ recorded }) => recorded));
  };
  const backlog = await timed(() => until('the first records', isWritten, 300_000));
  await first.stop();
  await settle(10_000);
  const { ready, loaded, memory } = await starts();

  const site = await serve();
  await until('the records', async () => !(await historyOn(site)).lag);
  const times = await replyTimes(site);
  const of = `With ${RECORDS.toLocaleString('en-US')} records`;
  for (const [path, baseline] of [
    ['/api/history', '/api/runs'],
    ['/history', '/runs'],
  ] as const) {
    const [time = NaN, runs = NaN] = [times[path], times[baseline]];
    figure(
      `${of}: \`GET ${path}\`, median`,
      `${ms(time)}, ${ratio(time / runs)}`,
      `\`${baseline}\` ${ms(runs)}`,
      '2×',
      time <= 2 * runs,
    );
  }
  const rows = { '/runs': [] as number[], '/history': [] as number[] };
  while (rows['/runs'].length < sized(21, 1))
    for (const [path, seen] of Object.entries(rows))
      seen.push(await inColdPage(bench, (page) => timeToRows(page, site.url + path)));
  const [ofRuns = NaN, ofHistory = NaN] = Object.values(rows).map((seen) => percentile(seen, 0.5));
  figure(
    `${of}: first rows`,
    `${ms(ofHistory)}, ${ratio(ofHistory / ofRuns)}`,
    `the run list ${ms(ofRuns)}`,
    '2×',
    ofHistory <= 2 * ofRuns,
  );

  let day = 0;
  const newFilter = () => `${site.url}/history?q=production&to=${new Date(Date.now() - day++ * DAY).toISOString()}`;
  const filtered = await median(21, () => inColdPage(bench, (page) => timeToRows(page, newFilter())));
  figure(
    `${of}: first rows of a new filter`,
    `${ms(filtered)}, ${ratio(filtered / ofRuns)}`,
    `the run list ${ms(ofRuns)}`,
    '2×',
    filtered <= 2 * ofRuns,
  );
  const reply = await median(21, () => timed(() => download(newFilter(), headers)));
  observation(`${of}: \`GET /history\` with a new filter`, ms(reply));

  const before = residentMiB(site.pid);
  let most = before;
  const sampling = setInterval(() => (most = Math.max(most, residentMiB(site.pid))), 100);
  const csv = await streamed(`${site.url}/api/history.csv`, headers).finally(() => clearInterval(sampling));
  const exported = `first bytes ${ms(csv.first)}, all ${(csv.bytes / 1e6).toFixed(0)} MB ${ms(csv.last)}, +${Math.round(most - before)} MiB`;
  figure(`${of}: a year's export`, exported, '', 'streamed', csv.first < csv.last / 4);
  figure(
    `${of}: from start to ready`,
    `${ms(ready)}, ${ratio(ready / without.ready)}`,
    `without the CRD ${ms(without.ready)}`,
    'no slower',
    ready <= 1.05 * without.ready,
  );
  observation(`${of}: from start until all are loaded`, ms(loaded));
  observation(`${of}: the first start records ${RUNS.toLocaleString('en-US')} runs`, ms(backlog));
  const growth = Math.round(memory - without.memory);
  figure(
    `${of}: memory`,
    `${Math.round(memory)} MiB, +${growth} MiB`,
    `without the CRD ${Math.round(without.memory)} MiB`,
    '+60 MiB',
    growth <= 60,
  );
  await site.stop();
}
