import { randomUUID } from 'node:crypto';
import { print } from '@/bin/output';
import { messageId, payloadOf, type Message } from '@/lib/notify/formats';
import { post } from '@/lib/notify/post';
import { readTargets, type Target } from '@/lib/notify/targets';
import { NO_WARNINGS } from '@/lib/rollouts/news/warnings';
import { paths } from '@/lib/rollouts/paths';
import { hubTime } from '@/lib/rollouts/words/duration';
import { parseFlags } from '@/lib/settings/arguments';

function sampleFor({ events: [type = 'approval-waiting'] }: Target): Message {
  const uid = randomUUID();
  return {
    id: messageId(uid, 'sample'),
    type,
    time: hubTime(Date.now()),
    run: { namespace: null, name: 'sample-run', uid },
    ...{ placement: 'sample-placement', version: '1', versionLabel: null, stage: 'sample-stage', actor: null },
    link: null,
    ...NO_WARNINGS,
    title: 'This is a test of notifications',
    lines: ['No rollout needs you. It was sent with fleet-rollouts notify test.'],
    path: paths.runs(),
  };
}

/** Sends a sample to each target, once, and needs no hub. */
export async function notify(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags('notify', args, {
    'hub-name': { type: 'string' },
    'public-url': { type: 'string' },
  });
  const [verb, file, extra] = positionals;
  if (verb !== 'test' || !file || extra) throw new Error('Usage: fleet-rollouts notify test FILE');
  const { 'hub-name': hub = 'sample-hub', 'public-url': url = 'http://127.0.0.1:3000' } = values;
  const outcomes = readTargets(file, process.env).map(async (target) => {
    const { status, problem } = await post(
      target.url,
      payloadOf(target, [sampleFor(target)], { hub, url: url.replace(/\/$/, '') }),
    );
    print(`${target.name}: ${problem ? `failed, since ${problem}` : `sent (status ${status})`}`);
    return problem;
  });
  return (await Promise.all(outcomes)).some(Boolean) ? 1 : 0;
}
