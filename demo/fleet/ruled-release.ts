import type { Mirror } from '@/demo/controller/mirror';
import { setCondition, timestamp, type HasConditions } from '@/demo/controller/objects';
import type { Clock } from './player';
import { DAY, Story } from './story';

const HOUR_MS = 3_600_000;
const PRODUCTION = { matchLabels: { environment: 'production' } };
const LINK = { 'fleet-rollouts/link': 'https://tickets.example/CHG-1042' };

/** Its spec, by name. */
export const RULED_POLICY = {
  payouts: {
    placements: ['payouts'],
    strategies: ['standard', 'guarded'],
    approval: { clusters: PRODUCTION, people: 2, notByReleaser: true },
  },
};

/** Their specs, by name. Neither is on while someone tries the demo, at whatever time of the week. */
export function sampleFreezes(now: number) {
  const inHours = (hours: number) => timestamp((Math.floor(now / HOUR_MS) + hours) * HOUR_MS);
  const both = { placements: ['payouts'], timeZone: 'Europe/Berlin' };
  return {
    'quarter-close': {
      ...both,
      reason: 'The books are being closed.',
      clusters: PRODUCTION,
      from: inHours(18),
      until: inHours(90),
    },
    weekends: {
      ...both,
      reason: 'Nobody is on call.',
      from: inHours(96),
      weekly: [{ from: 'Fri 16:00', until: 'Mon 08:00' }],
    },
  };
}

/** `payouts-2` waits before production, with the first of the two consents that it needs. */
export async function addRuledRelease(mirror: Mirror, clock: Clock): Promise<void> {
  const story = new Story(mirror, clock);
  const payouts = await story.application('payouts', '3.4.1');
  await (await story.started(payouts, 1, 'standard', 2 * DAY)).playTo();
  const run = await story.run(payouts, 2, 'standard', 15, '3.5.0', LINK);
  await (await run.set('Run', 'sample-owner', 'Adds instant payouts.')).playTo('after-canary');

  clock.setBack(4);
  const request = mirror.get('ApprovalRequest', { name: 'payouts-2-after-canary' });
  const consent = {
    ...{ version: 1, request: request?.metadata.uid, by: 'sample-lead', groups: [], at: timestamp(clock.now()) },
    ...{
      comment: 'The canary has settled its first payouts.',
      overrode: [],
      waived: [],
      passes: false,
      takenBack: null,
    },
  };
  const status: HasConditions = {};
  setCondition(status, clock.now(), 'fleet-rollouts/consent-1', 'True', 'Consented', JSON.stringify(consent));
  if (request) await mirror.patchStatus('ApprovalRequest', request.metadata, status);
  clock.setBack(0);
}
