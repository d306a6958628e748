import type { Mirror } from '@/demo/controller/mirror';
import { SIMULATE } from '@/demo/controller/objects';
import { addStrategy } from './builder';
import { CANARY_FIRST, EVERYWHERE } from './layout';
import type { Clock } from './player';
import { DAY, Story } from './story';

export const SAMPLE_SOURCE = 'sample';

const check = (name: string, query: string, max: number) => ({ name, source: SAMPLE_SOURCE, query, max });
const ERRORS = check('errors', 'sum by (cluster) (rate(http_errors_total{app="$placement"}[1m]))', 0.5);
const LATENCY = check('latency', 'max by (cluster) (http_latency_seconds{app="$placement",quantile="0.95"})', 0.35);
const CONVERSION = {
  ...check('conversion', 'avg by (cluster) (shop_conversion_ratio{app="$placement"})', 1),
  min: 0.02,
};

/** The specs of the sample policies, by name. */
export const SAMPLE_POLICIES = {
  basket: { placements: ['basket'], checks: [ERRORS], whenUnhealthy: 'Restore' },
  profiles: { placements: ['profiles'], checks: [ERRORS, LATENCY], whenUnhealthy: 'Stop', approveAfter: '5m' },
  reviews: { placements: ['reviews'], checks: [CONVERSION], whenUnhealthy: 'Stop', approveAfter: '5m' },
  shipping: { placements: ['shipping'], checks: [ERRORS, LATENCY] },
};

/**
 * Four releases that wait after their canary. Within the demo's first minute, the guard restores `basket` and approves
 * `profiles`. `reviews` has no data, and `shipping` is slower, and waits for a person.
 */
export async function addCheckedReleases(mirror: Mirror, clock: Clock): Promise<void> {
  const story = new Story(mirror, clock);
  await addStrategy(mirror, { name: 'canary-first' }, CANARY_FIRST);
  async function release(name: string, [from, to]: [string, string], minutesAgo: number, degrades?: string) {
    const annotations = degrades ? { [SIMULATE.degrades]: degrades } : undefined;
    const application = await story.application(name, from, {
      annotations,
      ...(name === 'shipping' && { clusters: EVERYWHERE }),
    });
    await (await story.started(application, 1, 'unattended', 2 * DAY)).playTo();
    await (await story.started(application, 2, 'canary-first', minutesAgo, to)).playTo('after-canary');
  }
  await release('shipping', ['2.6.1', '2.7.0'], 18, 'http_latency_seconds 1 150 canary');
  await release('reviews', ['1.3.0', '1.4.0'], 24);
  await release('profiles', ['3.9.2', '3.10.0'], 9.5);
  await release('basket', ['5.0.4', '5.1.0'], 9, 'http_errors_total 1 320 canary');
  clock.setBack(0);
}
