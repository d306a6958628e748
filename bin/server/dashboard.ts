import type { Server } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { KEEPS_RAW_OBJECTS, loadWebApp } from '#web-app';
import { createAuthenticator } from '@/lib/auth/identify';
import { EventStreams } from '@/lib/http/event-streams';
import { installRuntime, type HubLabel, type Runtime } from '@/lib/http/runtime';
import { WriteLimit } from '@/lib/http/write-limit';
import { FleetIndex } from '@/lib/hub/fleet-index';
import { OptionSources } from '@/lib/hub/option-sources';
import { fleetSamples } from '@/lib/hub/queries/samples';
import { keepSweeping } from '@/lib/hub/sweeper';
import { KubeClient } from '@/lib/kube/client';
import type { Credentials } from '@/lib/kube/credentials';
import { causeOf } from '@/lib/kube/errors';
import { Notifier } from '@/lib/notify/notifier';
import { readTargets } from '@/lib/notify/targets';
import type { Traits } from '@/lib/rollouts/traits/traits';
import configuration from '@/lib/settings/configuration.yaml';
import type { Settings } from '@/lib/settings/definitions';
import { whyReadOnly } from '@/lib/settings/read-only';
import { createLog } from '@/lib/telemetry/log';
import { Metrics } from '@/lib/telemetry/metrics';
import { frontDoor } from './front-door';
import { listen } from './listen';
import { logSilence } from './log-silence';
import { isWholePage, setPageStatus } from './page-status';
import { answerProbe, sendText } from './probes';

const SHUTDOWN_MS = 1200;
const HEAD_START_MS = 500;

interface Start {
  settings: Settings;
  credentials: Credentials;
  label: HubLabel;
  frozenAt?: number;
  told?: Traits;
}

function createRuntime({ settings, credentials, label, frozenAt, told }: Start): Runtime {
  const log = createLog(settings.logLevel);
  const metrics = new Metrics();
  const client = new KubeClient(credentials);
  const index = new FleetIndex({ client, settings, log, metrics, frozenAt, told, keepsRaw: KEEPS_RAW_OBJECTS });
  const streams = new EventStreams(index, settings.maxStreams);
  metrics.observe(fleetSamples(index, () => streams.count));
  return {
    settings,
    label: { ...label, name: settings.hubName ?? label.name },
    index,
    authenticator: createAuthenticator(settings, client, log),
    options: new OptionSources(index, configuration, settings.options),
    streams,
    writeLimit: new WriteLimit(settings.writeLimit),
    log,
    setPageStatus,
    isWholePage,
  };
}

/** Wrong credentials will not heal, so they end the start. A hub that is down may come back. */
async function checkHub({ index }: Runtime, url: string): Promise<void> {
  await index.catalog.refresh();
  const error = index.catalog.failure?.error;
  if (!error) return;
  const { address, context } = index.options.client.credentials;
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

function stopOnSignal({ streams }: Runtime, server: Server, notifier: Notifier | undefined): void {
  const stop = () => {
    streams.endAll();
    // Actions in flight get a moment to finish.
    const handedOver = notifier?.stop(SHUTDOWN_MS / 2);
    server.close(() => void Promise.resolve(handedOver).then(() => process.exit(0)));
    setInterval(() => server.closeIdleConnections(), 50);
    setTimeout(() => process.exit(0), SHUTDOWN_MS);
  };
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.once(signal, stop);
}

export async function startDashboard(start: Start): Promise<void> {
  const { host, basePath, opsAddress, publicUrl, notify, notifyLease } = start.settings;
  const targets = notify === undefined ? undefined : readTargets(notify, process.env);
  const runtime = createRuntime(start);
  const { index } = runtime;
  installRuntime(runtime);

  const ops =
    opsAddress && (await listen(opsAddress.host, opsAddress.port, { host: '--ops-address', port: '--ops-address' }));
  const { server, port } = await listen(host, start.settings.port, { host: '--host', port: '--port' });
  const hostname = /^(0\.0\.0\.0|::)$/.test(host) ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  const url = (publicUrl ? new URL(publicUrl).origin : `http://${hostname}:${port}`) + basePath;
  const notifier = targets && new Notifier(index, targets, { hub: runtime.label.name, url }, notifyLease);
  stopOnSignal(runtime, server, notifier);

  // On a large machine V8 lets garbage grow to several times the live heap before it collects.
  setFlagsFromString('--heap-growing-percent=40');
  const checked = checkHub(runtime, url).then(() => {
    index.start();
    if (start.settings.command === 'serve') void logSilence(index.options.client, runtime.log);
  });
  // Loading the pages blocks the process, so the watches are sent first and the hub works meanwhile.
  const app = Promise.race([checked, sleep(HEAD_START_MS)])
    .then(() => sleep(50))
    .then(() => loadWebApp({ server, hostname, port, basePath }));
  server.on('request', frontDoor(runtime, app));
  ops?.server.on('request', async (request, response) => {
    if (!(await answerProbe(index, request.url?.split('?')[0] ?? '', response, true)))
      sendText(response, 404, 'not found\n');
  });
  await Promise.all([checked, app]);

  for (const problem of runtime.options.files.sources().flatMap(({ problems }) => problems))
    runtime.log.warn({ problem }, 'option file');
  await index.whenLoaded();
  // A notification cannot be corrected once the hub's traits are known.
  if (notifier) await index.traits.read();
  notifier?.start();
  if (!whyReadOnly(start.settings)) void keepSweeping(index);
  console.log(`Fleet Rollouts is ready at ${url}`);
}
