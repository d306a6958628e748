import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { chromium } from '@playwright/test';
import { wholeBrowserOptions } from '@/e2e/support/browser';
import { startControlPlane } from '@/e2e/support/control-plane';
import { startDashboard } from '@/e2e/support/dashboard';
import { bind } from '@/e2e/support/rbac';
import { fillHub, writerFor } from './hub';
import { replyTime, residentMiB } from './measure';
import { range, runName } from './scale';
import { settle } from './size';

const HEADERS: Record<string, string> = { 'x-forwarded-user': 'bench', 'x-forwarded-groups': 'viewers' };

/** The least that a page can weigh: 50 names, with no styles and no scripts. */
async function serveStaticPage() {
  const names = range(50).map((index) => `<li>${runName(index)}</li>`);
  const server = createServer((_, response) =>
    response.setHeader('content-type', 'text/html').end(`<!doctype html><ul>${names.join('')}</ul>`),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, stop: () => server.close().closeAllConnections() };
}

/** A real API server at full scale, a dashboard and a browser. */
export async function startBench() {
  const plane = await startControlPlane();
  const writer = writerFor(plane);
  const serve = (...flags: string[]) =>
    startDashboard(['serve', '--kubeconfig', plane.kubeconfig, '--auth', 'proxy', ...flags]);
  await bind(plane, 'cluster-admin', { kind: 'Group', name: 'viewers' });
  const empty = await serve();
  await replyTime(`${empty.url}/runs`, HEADERS, 20);
  const emptyMiB = Math.round(residentMiB(empty.pid));
  await empty.stop();

  await fillHub(writer);
  await settle(10_000);

  const site = await serve();
  const browser = await chromium.launch(wholeBrowserOptions());
  const staticPage = await serveStaticPage();
  const stop = () => Promise.all([browser.close(), site.stop(), plane.stop(), staticPage.stop()]);
  return { ...writer, plane, site, emptyMiB, serve, browser, staticUrl: staticPage.url, headers: HEADERS, stop };
}

export type Bench = Awaited<ReturnType<typeof startBench>>;
