import { missing, note, printed, type Check } from '@/bin/doctor/check';
import { checkPolicies, checkSource } from '@/bin/doctor/checks';
import { checkConnection, checkKinds, checkUser } from '@/bin/doctor/hub';
import { checkHubRelease } from '@/bin/doctor/hub-release';
import { checkLease, checkTargets } from '@/bin/doctor/notifications';
import { checkProvider } from '@/bin/doctor/provider';
import { checkRecords } from '@/bin/doctor/records';
import { checkRights } from '@/bin/doctor/rights';
import { checkRules } from '@/bin/doctor/rules';
import { print, requireWholeOutput } from '@/bin/output';
import { Hub } from '@/lib/hub/hub';
import { KubeClient } from '@/lib/kube/client';
import { credentialsFor } from '@/lib/kube/credentials';
import { sourcesIn, type MetricSource } from '@/lib/prometheus/source';
import type { Settings } from '@/lib/settings/definitions';
import { parseSettings } from '@/lib/settings/parse';
import { noLog } from '@/lib/telemetry/log';
import { Metrics } from '@/lib/telemetry/metrics';
import { messageOf } from '@/lib/text/file-error';

const NOT_CHECKED = note('Kinds and rights', 'Not checked, since they need a working connection and user.');

async function* checkHub(settings: Settings, sources: MetricSource[]): AsyncGenerator<Check, void, void> {
  const client = new KubeClient(credentialsFor(settings));
  try {
    const reached = await checkConnection(client);
    yield reached.check;
    const user = reached.check.result === 'ok' ? await checkUser(client) : null;
    if (user) yield user;
    if (!user || user.result === 'missing') return yield NOT_CHECKED;
    const hub = new Hub({ client, settings, log: noLog(), metrics: new Metrics(), sources });
    const { catalog } = hub;
    await catalog.refresh();
    hub.index.loaded = true;
    yield* checkKinds(catalog);
    yield* catalog.unshownRuns().map((text) => note('Runs', text));
    if (!catalog.failure) yield* await checkHubRelease(settings);
    const { checks, isGuarded } = await checkPolicies(hub, settings);
    yield* await checkRights({ client, catalog, settings, minor: reached.minor, isGuarded });
    yield* checks;
    yield* await checkRules(hub, settings);
    const records = await checkRecords(hub, settings);
    yield* records.checks;
    if (settings.notify || isGuarded || (records.areOn && settings.lease)) yield await checkLease(client, settings);
  } finally {
    client.credentials.close();
  }
}

/** Checks what `serve` would need with the same flags. It changes nothing, and listens nowhere. */
export async function doctor(args: string[]): Promise<void> {
  const { settings, positionals } = parseSettings('serve', args, process.env);
  if (positionals.length)
    throw new Error(`doctor takes no argument, but got "${positionals[0]}". See \`fleet-rollouts doctor --help\`.`);
  let faults = 0;
  const report = (check: Check) => {
    if (check.result === 'missing') faults++;
    print(printed(check));
  };
  const provider = settings.auth === 'oidc' ? checkProvider(settings) : null;
  let sources: MetricSource[] = [];
  try {
    sources = sourcesIn(settings.metricSources);
  } catch (error) {
    report(missing('Metric sources', messageOf(error)));
  }
  const tried = Promise.all(sources.map(checkSource));
  try {
    for await (const check of checkHub(settings, sources)) report(check);
  } catch (error) {
    report(missing('Hub', messageOf(error)));
  }
  for (const check of await tried) report(check);
  if (settings.notify) report(checkTargets(settings.notify));
  if (provider) report(await provider);
  const summary = faults ? `${faults} ${faults === 1 ? 'check' : 'checks'} failed.` : 'All that is needed is there.';
  print(`\n${summary}`);
  await requireWholeOutput();
  // A connection to a silent proxy would hold the process for a while.
  process.exit(faults ? 1 : 0);
}
