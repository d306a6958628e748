import { setMaxListeners } from 'node:events';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { timestamp } from '@/demo/controller/objects';
import { resourcePath } from '@/lib/kube/discovery';
import { recordAt } from '@/lib/rollouts/manifests/manifests';
import { servedKind } from '@/lib/stand-in/kinds';
import { inColdPage } from './cold-page';
import { atRate, figure, ms, percentile, residentMiB } from './measure';
import { range, runName } from './scale';
import type { Bench } from './site';
import { RUNS, settle, sized } from './size';

const MINUTES = Number(process.env.BENCH_MINUTES ?? sized(10, 0.05));

/** Sums the API server's own metric over the KubeFleet kinds. */
export async function hubMetric({ plane }: Bench, name: string, labels: RegExp) {
  const lines = (await plane.kubectl('get', '--raw=/metrics'))
    .split('\n')
    .filter((line) => line.startsWith(`${name}{`) && line.includes('kubernetes-fleet.io') && labels.test(line));
  return lines.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
}

/** Reads like a tab, and opens the stream again when the server ends it. */
export function keepStream(url: string, headers: Record<string, string>, signal: AbortSignal): void {
  const again = () => signal.aborted || keepStream(url, headers, signal);
  get(`${url}/api/events`, { headers, signal, agent: false }, (reply) => reply.resume().on('end', again)).on(
    'error',
    () => undefined,
  );
}

/** Without field management, which on two cores would leave the API server no time for anything else. */
function mark(bench: Bench, name: string, comment: string) {
  const entries = [{ id: comment, action: 'start', by: 'bench', at: timestamp(Date.now()), comment }];
  return bench.patch(
    'StagedUpdateRun',
    { name },
    {
      metadata: {
        managedFields: [{}],
        annotations: { 'fleet-rollouts/history': JSON.stringify({ version: 1, entries }) },
      },
    },
  );
}

/** From the hub's confirmation of a write to the frame that shows it on the run's page. */
const changeToScreen = (bench: Bench) =>
  inColdPage(bench, async (page) => {
    await page.goto(`${bench.site.url}/runs/_/${runName(0)}`);
    await page.evaluate(() => {
      window.seen = {};
      new MutationObserver(() => {
        const text = document.querySelector('q')?.textContent ?? '';
        requestAnimationFrame(() => (window.seen[text] ??= Date.now()));
      }).observe(document.body, { subtree: true, childList: true, characterData: true });
    });
    const confirmed: number[] = [];
    const watched: Record<string, number> = {};
    const closing = new AbortController();
    const query = { watch: 'true', fieldSelector: `metadata.name=${runName(0)}` };
    const call = { path: resourcePath(servedKind('StagedUpdateRun', undefined), null), query, signal: closing.signal };
    const note = (event: unknown) =>
      void (watched[/change \d+/.exec(JSON.stringify(recordAt(recordAt(event, 'object'), 'metadata')))?.[0] ?? ''] =
        Date.now());
    const watching = bench.plane.client.lines(call, 600_000, () => undefined, note).catch(() => undefined);
    await settle(10_000);
    for (const index of range(sized(100, 5))) {
      await mark(bench, runName(0), `change ${index}`);
      confirmed.push(Date.now());
      await sleep(500 + Math.random() * 100);
    }
    closing.abort();
    await watching;
    // A change that the next one overtook is on screen with that one.
    const lag = (times: Record<string, number>) =>
      percentile(
        confirmed.map((time, index) => (times[`change ${index}`] ?? times[`change ${index + 1}`] ?? Infinity) - time),
        0.95,
      );
    return { screen: lag(await page.evaluate(() => window.seen)), watch: lag(watched) };
  });

export async function measureLive(bench: Bench) {
  const { site } = bench;
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const viewers = range(sized(200, 5)).map((index) => ({ ...bench.headers, 'x-forwarded-user': `viewer-${index}` }));
  const watches = () => hubMetric(bench, 'apiserver_longrunning_requests', /verb="WATCH"/);
  const reads = () => hubMetric(bench, 'apiserver_request_total', /verb="(LIST|GET)"/);

  // The first list has its labels read, once for everyone.
  await (await fetch(`${site.url}/api/runs`, { headers: bench.headers })).arrayBuffer();
  await sleep(3000);
  for (const headers of viewers.slice(0, 1)) keepStream(site.url, headers, closing.signal);
  await sleep(1000);
  const [forOne, readsBefore] = [await watches(), await reads()];
  for (const headers of viewers.slice(1)) keepStream(site.url, headers, closing.signal);
  for (const headers of viewers) await (await fetch(`${site.url}/api/runs`, { headers })).arrayBuffer();
  const [forMany, listReads] = [await watches(), (await reads()) - readsBefore];
  figure('Watches on the hub, 200 viewers', forMany, `1 viewer ${forOne}`, 'the same', forMany === forOne);
  figure('Reads of the hub for 200 run lists', listReads, 'kubectl 200', 'none', listReads === 0);

  const started = Date.now();
  const stop = atRate(10, (index) => mark(bench, runName(1 + (index % (RUNS - 1))), `load ${index}`));
  const samples: number[] = [];
  const sampling = setInterval(() => samples.push(residentMiB(site.pid)), sized(5000, 250));
  const { screen, watch } = await changeToScreen(bench);
  await sleep(Math.max(0, started + MINUTES * 60_000 - Date.now()));
  clearInterval(sampling);
  const rate = await stop();
  closing.abort();

  figure(
    `Change to screen, p95, ${rate.toFixed(1)} updates/s and 200 streams`,
    `${ms(screen)}, +${ms(screen - watch)}`,
    `a plain watch ${ms(watch)}`,
    '+100 ms',
    screen <= watch + 100,
  );
  const fifth = Math.ceil(samples.length / 5);
  const [early = NaN, late = NaN] = [samples.slice(fifth, 2 * fifth), samples.slice(-fifth)].map((part) =>
    Math.round(percentile(part, 0.5)),
  );
  const peak = Math.round(Math.max(...samples));
  figure(
    `Memory after ${MINUTES} min of that`,
    `${late} MiB, peak ${peak}`,
    `second fifth ${early} MiB`,
    '300 MiB, flat',
    peak <= 300 && late <= 1.1 * early,
  );
}
