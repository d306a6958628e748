import { tick } from '@/demo/controller/controller';
import type { Mirror } from '@/demo/controller/mirror';
import { SIMULATE, timestamp } from '@/demo/controller/objects';
import { addOverride } from './builder';
import { addLayout, EUROPE, EVERYWHERE, SILENT_CLUSTER } from './layout';
import { add, GATEWAY, overrideOf, replace, rule, SETTINGS, WEB } from './overrides';
import type { Clock } from './player';
import { DAY, Story } from './story';

const RUNBOOK = { 'fleet-rollouts/runbook': 'https://runbooks.example/checkout' };

async function atGates(story: Story): Promise<void> {
  const checkout = await story.application('checkout', '2.13.0', { clusters: EVERYWHERE });
  await (await story.started(checkout, 1, 'guarded', 3 * DAY)).playTo();
  await (await story.started(checkout, 2, 'guarded', 17, '2.14.0', RUNBOOK)).playTo('before-canary');

  const orders = await story.application('orders', '5.1.2', { annotations: { [SIMULATE.unhealthyOn]: 'canary-eu' } });
  await (await story.started(orders, 1, 'unattended', 2 * DAY)).playTo();
  await story.track('orders-2', 'orders');
  await (await story.started(orders, 2, 'standard', 42, '5.2.0')).playTo('after-canary');

  const api = await story.application('api', '1.8.0', { namespace: 'payments' });
  const ignored = await (await story.started(api, 1, 'standard', 26)).playTo('after-staging');
  await ignored.approve('Patched by hand');

  const analytics = await story.application('analytics', '0.9.4', { leaving: ['prod-us-1', 'prod-us-2'] });
  await (await story.started(analytics, 1, 'sign-off-last', 75)).playTo('after-production');

  const gateway = await story.application('gateway', '3.0.1', { clusters: EVERYWHERE });
  await (await story.started(gateway, 1, 'soak', 50)).playTo();

  const annotations = { [SIMULATE.unhealthyOn]: 'staging-2' };
  const invoices = await story.application('invoices', '4.4.0', { namespace: 'billing', annotations });
  await story.track('invoices-1', 'billing', 'billing');
  const paused = await (await story.started(invoices, 1, 'standard', 190)).playTo('after-staging');
  await paused.set('Stop', 'sample-on-call', 'Holding until the month-end close is over.');
}

async function withOverrides(story: Story): Promise<void> {
  const { mirror } = story;
  const media = await story.application('media', '3.2.0', { clusters: EVERYWHERE });
  const inMedia = (name: string) => ({ name, namespace: 'media' });
  const replicas = (amount: number) => overrideOf(WEB, rule({ region: 'eu' }, replace('/spec/replicas', amount)));
  await addOverride(mirror, inMedia('web'), replicas(4));
  await (await story.started(media, 1, 'unattended', 2 * DAY)).playTo();
  await addOverride(mirror, inMedia('web'), replicas(9));
  const endpoint = add('/data/ENDPOINT', 'https://${MEMBER-CLUSTER-NAME}.media.example');
  await addOverride(mirror, inMedia('endpoint'), overrideOf(SETTINGS, rule({ region: 'us' }, endpoint)));
  const token = replace('/data/token', btoa('sample-token-ap'));
  await addOverride(mirror, inMedia('ap-token'), overrideOf(GATEWAY, rule({ region: 'ap' }, token)));
  await (await story.started(media, 2, 'standard', 21, '3.3.0')).playTo('after-canary');

  const pricing = await story.application('pricing', '8.0.3');
  await (await story.started(pricing, 1, 'unattended', DAY)).playTo();
  // The Deployment has no labels of its own, so there is nothing to add this one to.
  const tier = rule({ environment: 'production' }, add('/metadata/labels/tier', 'gold'));
  await addOverride(mirror, { name: 'tier', namespace: 'pricing' }, overrideOf(WEB, tier));
  await (await story.started(pricing, 2, 'standard', 19, '8.1.0')).playTo('after-canary');
}

async function inTrouble(story: Story): Promise<void> {
  const search = await story.application('search', '7.3.1');
  await (await story.started(search, 1, 'unattended', DAY)).playTo();
  await (await story.started(search, 2, 'unattended', 14, '7.4.0-broken')).playTo();

  // Its canary passed, and went down a few minutes later.
  const crashes = { [SIMULATE.crashes]: '4.1.0', [SIMULATE.crashesAfter]: '240', [SIMULATE.crashesOn]: 'canary-eu' };
  const wallet = await story.application('wallet', '4.0.2', { annotations: crashes });
  await (await story.started(wallet, 1, 'unattended', 2 * DAY)).playTo();
  await (await story.started(wallet, 2, 'standard', 16, '4.1.0')).playTo('after-canary');

  const inventory = await story.application('inventory', '1.2.0', {
    annotations: { [SIMULATE.refusedOn]: 'canary-eu' },
  });
  const refused = await (await story.started(inventory, 1, 'unattended', 33)).playTo();
  await refused.set('Stop', 'sample-on-call', 'The quota on canary-eu is too small.');

  const ledger = await story.application('ledger', '9.0.0');
  const relabelled = await (await story.started(ledger, 1, 'rings', 5 * 60)).playTo('after-inner');
  await story.mirror.patch('MemberCluster', { name: 'prod-eu-1' }, { metadata: { labels: { ring: 'inner' } } });
  await relabelled.playTo();

  const clusters = [...EUROPE, SILENT_CLUSTER];
  const notifier = await story.application('notifier', '2.0.0', {
    clusters,
    annotations: { [SIMULATE.hubImage]: 'registry.example/notifier:2.1.0' },
  });
  await story.run(notifier, 1, 'standard', 9);
  await story.run(ledger, 2, 'rings', 1, undefined, { [SIMULATE.silent]: 'true' });
}

async function underWay(story: Story): Promise<void> {
  const catalog = await story.application('catalog', '6.6.0', {
    clusters: EVERYWHERE,
    annotations: { [SIMULATE.updateSeconds]: '55' },
  });
  await (await story.started(catalog, 1, 'cautious', 11)).playTo();

  // Its content on the hub has changed since, so there is something to release.
  const website = await story.application('website', '1.4.0', {
    annotations: { [SIMULATE.hubImage]: 'registry.example/website:1.5.0' },
  });
  await (await story.started(website, 1, 'unattended', 3 * DAY, '1.4.2')).playTo();

  const audit = await story.application('audit', '1.0.0', { applyType: 'ReportDiff' });
  await (await story.started(audit, 1, 'unattended', 4 * DAY)).playTo();
}

async function addDrift(mirror: Mirror): Promise<void> {
  const placement = mirror.get('ResourcePlacement', { name: 'checkout' });
  const since = timestamp(mirror.now() - 3 * 3_600_000);
  const drift = (kind: string, name: string, observedDrifts: object[]) => ({
    ...{ version: 'v1', kind, name, namespace: 'checkout', observedDrifts },
    ...{ firstDriftedObservedTime: since, observationTime: since, targetClusterObservedGeneration: 1 },
  });
  const driftedPlacements = [
    drift('ConfigMap', 'settings', [
      { path: '/data/LOG_LEVEL', valueInHub: 'info', valueInMember: 'debug' },
      { path: '/metadata/labels/example.com~1owner', valueInMember: 'sample-on-call' },
    ]),
    drift('Secret', 'gateway', [
      { path: '/data/token', valueInHub: btoa('sample-token-0'), valueInMember: btoa('sample-token-local') },
    ]),
  ];
  const placementStatuses = placement?.status?.placementStatuses?.map((cluster) => ({
    ...cluster,
    ...(cluster.clusterName === 'prod-us-3' && { driftedPlacements }),
  }));
  if (placement) await mirror.patchStatus('ResourcePlacement', placement.metadata, { placementStatuses });
  await mirror.patchStatus('ResourceBinding', { name: 'checkout-prod-us-3' }, { driftedPlacements });
}

/** Runs in every phase and both scopes, each played by the simulated controller from its own start. */
export async function addSampleFleet(mirror: Mirror, clock: Clock): Promise<void> {
  const story = new Story(mirror, clock);
  clock.setBack(47);
  await addLayout(mirror);
  for (const chapter of [atGates, withOverrides, inTrouble, underWay]) await chapter(story);
  clock.setBack(0);
  await tick(mirror);
  await addDrift(mirror);
}
