import type { Server } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { loadWebApp } from '#web-app';
import { rendersDocument, setPageStatus } from '@/bin/server/next/whole-pages';
import { createAuthenticator } from '@/lib/auth/identify';
import { EventStreams } from '@/lib/http/event-streams';
import { installRuntime, type HubInfo, type Runtime } from '@/lib/http/runtime';
import { WriteLimit } from '@/lib/http/write-limit';
import { Hub } from '@/lib/hub/hub';
import { OptionSources } from '@/lib/hub/option-sources';
import { observeFleet } from '@/lib/hub/queries/gauges';
import { keepSweeping } from '@/lib/hub/sweeper';
import { KubeClient } from '@/lib/kube/client';
import type { Credentials } from '@/lib/kube/credentials';
import { causeOf } from '@/lib/kube/errors';
import { readTargets } from '@/lib/notify/targets';
import { sourcesIn, type MetricSource } from '@/lib/prometheus/source';
import type { Traits } from '@/lib/rollouts/traits/traits';
import configuration from '@/lib/settings/configuration.yaml';
import type { Settings } from '@/lib/settings/definitions';
import { whyReadOnly } from '@/lib/settings/read-only';
import { createLog } from '@/lib/telemetry/log';
import { Metrics } from '@/lib/telemetry/metrics';
import { frontDoor } from './front-door';
import { listen } from './listen';
import { logSilence } from './log-silence';
import { answerProbe, sendText } from './probes';
import { unattendedWork } from './unattended';

const SHUTDOWN_MS = 1200;
const HEAD_START_MS = 500;

interface Start {
  settings: Settings;
  credentials: Credentials;
  hubInfo: HubInfo;
  frozenAt?: number;
  told?: Traits;
  hadPolicies?: boolean;
  /** Beside those of `--metric-sources`. */
  sources?: MetricSource[];
}

function createRuntime({ settings, credentials, hubInfo, sources: own = [], ...known }: Start): Runtime {
  const log = createLog(settings.logLevel);
  const metrics = new Metrics();
  const client = new KubeClient(credentials);
  const sources = [...sourcesIn(settings.metricSources), ...own];
  const hub = new Hub({ client, settings, log, metrics, sources, ...known });
  const streams = new EventStreams(hub.index, settings.maxStreams);
  metrics.observeProcess();
  observeFleet(hub);
  metrics.gauge('event_streams', 'Open event streams.', [], () => [[{}, streams.count]]);
  return {
    settings,
    hubInfo: { ...hubInfo, name: settings.hubName ?? hubInfo.name },
    hub,
    authenticator: createAuthenticator(settings, client, log),
    options: new OptionSources(hub, configuration, settings.options),
    streams,
    writeLimit: new WriteLimit(settings.writeLimit),
    log,
    setPageStatus,
    rendersDocument,
  };
}

/** Wrong credentials will not heal, so they end the start. A hub that is down may come back. */
async function checkHub({ catalog, client }: Hub, url: string): Promise<void> {
  await catalog.refresh();
  const error = catalog.failure?.error;
  if (!error) return;
  const { address, context } = client.credentials;
  const problem = `Cannot use the hub at ${address}: ${causeOf(error)}.`;
  if (error.failure === 'tls')
    throw new Error(`${problem} Check the server and certificate authority of the context "${context}".`);
  if (error.failure === 'credentials' || error.status === 401 || error.status === 403) {
    throw new Error(`${problem} Sign in again, or check the user of the context "${context}".`);
  }
  console.error(
    `${problem} Check that it is up, and that "${context}" is the right context. Retrying; ${url} shows the state.`,
  );
}

function stopOnSignal({ streams }: Runtime, server: Server, handOver: () => Promise<void>): void {
  const stop = () => {
    streams.endAll();
    // Actions in flight get a moment to finish.
    const handedOver = handOver();
    server.close(() => void handedOver.then(() => process.exit(0)));
    setInterval(() => server.closeIdleConnections(), 50);
    setTimeout(() => process.exit(0), SHUTDOWN_MS);
  };
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.once(signal, stop);
}

export async function startDashboard(start: Start): Promise<void> {
  const { host, basePath, opsAddress, publicUrl, notify } = start.settings;
  const targets = notify === undefined ? undefined : readTargets(notify, process.env);
  const runtime = createRuntime(start);
  const { hub } = runtime;
  installRuntime(runtime);

  const ops =
    opsAddress && (await listen(opsAddress.host, opsAddress.port, { host: '--ops-address', port: '--ops-address' }));
  const { server, port } = await listen(host, start.settings.port, { host: '--host', port: '--port' });
  const hostname = /^(0\.0\.0\.0|::)$/.test(host) ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  const url = (publicUrl ? new URL(publicUrl).origin : `http://${hostname}:${port}`) + basePath;
  const unattended = unattendedWork(hub, start.settings, targets, { hub: runtime.hubInfo.name, url });
  stopOnSignal(runtime, server, () => unattended.handOver(SHUTDOWN_MS / 2));

  // On a large machine V8 lets garbage grow to several times the live heap before it collects.
  setFlagsFromString('--heap-growing-percent=40');
  const checked = checkHub(hub, url).then(() => {
    hub.start();
    if (start.settings.command === 'serve') void logSilence(hub.client, runtime.log);
  });
  // Loading the pages blocks the process, so the watches are sent first and the hub works meanwhile.
  const app = Promise.race([checked, sleep(HEAD_START_MS)])
    .then(() => sleep(50))
    .then(() => loadWebApp({ server, hostname, port, basePath }));
  server.on('request', frontDoor(runtime, app));
  ops?.server.on('request', async (request, response) => {
    if (!(await answerProbe(hub, request.url?.split('?')[0] ?? '', response, true)))
      sendText(response, 404, 'not found\n');
  });
  await Promise.all([checked, app]);

  for (const problem of runtime.options.files.sources().flatMap(({ problems }) => problems))
    runtime.log.warn({ problem }, 'option file');
  await hub.index.whenLoaded();
  await unattended.start();
  if (!whyReadOnly(start.settings)) void keepSweeping(hub);
  console.log(`Fleet Rollouts is ready at ${url}`);
}
