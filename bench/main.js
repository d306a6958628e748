// npm run bench [-- PART...]. It prints a Markdown table, and asserts nothing.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpus, totalmem } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from '@playwright/test';
import pLimit from 'p-limit';
import { servedKind } from '@/demo/crds/kinds';
import { launchOptions } from '@/e2e/support/browser';
import { bind } from '@/e2e/support/chart';
import { startControlPlane } from '@/e2e/support/control-plane';
import { startDashboard } from '@/e2e/support/dashboard';
import { tool } from '@/e2e/support/tools.mjs';
import { resourcePath } from '@/lib/kube/discovery';
import { measureBrowser } from './browser';
import { measureCrowded } from './crowded';
import { measureGrowth } from './growth';
import { measureLive } from './live';
import { figure, median, ms, ratio, replyTime, residentMiB, timed } from './measure';
import { member, range, requestsOf, run, wideRun } from './scale';

const HEADERS = { 'x-forwarded-user': 'bench', 'x-forwarded-groups': 'viewers' };

/** Writes straight to the API server. A watch of our own would compete with the dashboard's. */
function writerFor(plane) {
  const send = (call) => plane.client.json({ timeoutMs: 60_000, ...call });
  const pathOf = (family, { namespace }, ...rest) =>
    resourcePath(servedKind(family, namespace), namespace ?? null, ...rest);
  const patch = (family, place, body, ...subresource) =>
    send({ method: 'PATCH', path: pathOf(family, place, place.name, ...subresource), body });
  async function create(family, { status, ...object }) {
    const { group, version, kind } = servedKind(family, object.metadata.namespace);
    await send({
      method: 'POST',
      path: pathOf(family, object.metadata),
      body: { apiVersion: `${group}/${version}`, kind, ...object },
    });
    if (status) await patch(family, object.metadata, { status }, 'status');
  }
  return {
    patch,
    fill: (family, objects) => pLimit(4).map(objects, (object) => create(family, object)),
    addNamespace: (name) => send({ method: 'POST', path: '/api/v1/namespaces', body: { metadata: { name } } }),
    async plainList(plural) {
      const args = [
        `--kubeconfig=${plane.kubeconfig}`,
        'get',
        '--raw',
        `/apis/placement.kubernetes-fleet.io/v1beta1/${plural}`,
      ];
      const [status] = await once(spawn(tool('kubectl'), args, { stdio: 'ignore' }), 'exit');
      if (status !== 0) throw new Error(`kubectl could not list ${plural}`);
    },
  };
}

async function measureServer({ plainList, site, serve }) {
  const plain = await median(5, () => timed(() => plainList('clusterstagedupdateruns')));
  const ready = await median(3, async () => {
    let other;
    const time = await timed(async () => (other = await serve()));
    await other.stop();
    return time;
  });
  figure(
    'From start to ready',
    `${ms(ready)}, ${ratio(ready / plain)}`,
    `plain list ${ms(plain)}`,
    '4×',
    ready <= 4 * plain,
  );
  for (const [path, times] of Object.entries({ '/api/runs': 100, '/runs': 15 })) {
    const time = await replyTime(site.url + path, HEADERS);
    figure(
      `\`GET ${path}\`, median`,
      `${ms(time)}, ${ratio(plain / time)} faster`,
      `plain list ${ms(plain)}`,
      `${times}× faster`,
      plain / time >= times,
    );
  }
  const memory = Math.round(residentMiB(site.pid));
  figure(
    'Memory once loaded and used',
    `${memory} MiB`,
    `on an empty hub ${site.emptyMiB} MiB`,
    '300 MiB',
    memory <= 300,
  );
}

async function onRealServer(parts) {
  const plane = await startControlPlane();
  const writer = writerFor(plane);
  const serve = () => startDashboard(['serve', '--kubeconfig', plane.kubeconfig, '--auth', 'proxy']);
  await bind(plane, 'cluster-admin', { kind: 'Group', name: 'viewers' });
  const empty = await serve();
  await replyTime(`${empty.url}/runs`, HEADERS, 20);
  const emptyMiB = Math.round(residentMiB(empty.pid));
  await empty.stop();

  const runs = range(1000).map((index) => run(index));
  await writer.fill('MemberCluster', range(1000).map(member));
  await writer.fill('StagedUpdateRun', [...runs, wideRun()]);
  await writer.fill('ApprovalRequest', [...runs, wideRun()].flatMap(requestsOf));
  await sleep(10_000);

  const site = { ...(await serve()), emptyMiB };
  const browser = await chromium.launch(await launchOptions());
  for (const measure of parts) await measure({ ...writer, plane, site, serve, browser, headers: HEADERS });
  await Promise.all([browser.close(), site.stop(), plane.stop()]);
}

const PARTS = { server: measureServer, browser: measureBrowser, live: measureLive, crowded: measureCrowded };
const ALL = [...Object.keys(PARTS), 'growth'];
const wanted = process.argv.length > 2 ? process.argv.slice(2) : ALL;
if (wanted.some((part) => !ALL.includes(part))) throw new Error(`The parts are ${ALL.join(', ')}.`);

console.log(
  `${cpus().length} cores (${cpus()[0].model}), ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}\n`,
);
console.log('| Figure | Measured | Baseline | Target | Met |\n|---|---|---|---|---|');
const onServer = wanted.flatMap((part) => PARTS[part] ?? []);
if (onServer.length) await onRealServer(onServer);
if (wanted.includes('growth')) await measureGrowth();
