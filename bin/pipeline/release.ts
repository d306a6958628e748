import { print } from '@/bin/output';
import { releaseNow, type Released } from '@/lib/hub/actions/release-now';
import type { ReleaseStep } from '@/lib/rollouts/planning/release';
import { fullName } from '@/lib/rollouts/ref';
import { newRunBody } from '@/lib/rollouts/views/inputs';
import { formatSpan } from '@/lib/rollouts/words/duration';
import { oneLine } from '@/lib/rollouts/words/wording';
import { changeLines, findingLines, printJson } from './print';
import { checked, connect, DESPITE, despiteFrom, EXIT, parseCommand, rulesAmong, TEXT, versionFrom } from './session';

const EXITS = {
  ...{ previewed: EXIT.asAsked, started: EXIT.asAsked, 'started-before': EXIT.asAsked, unchanged: EXIT.asAsked },
  ...{ blocked: EXIT.rollout, failed: EXIT.rollout, 'timed-out': EXIT.timeOut },
} satisfies Record<Released['outcome'], number>;

function report(step: ReleaseStep): void {
  if (step.step === 'waiting')
    console.error(
      `${oneLine(step.message)} That run was discarded, and is made again in ${formatSpan(step.until - Date.now())}.`,
    );
}

export async function release(args: string[]): Promise<number> {
  const own = {
    strategy: TEXT,
    version: TEXT,
    name: TEXT,
    comment: TEXT,
    link: TEXT,
    'dry-run': { type: 'boolean' },
    ...DESPITE,
  } as const;
  const { values, ref, hub, asJson } = parseCommand('release', 'placement', args, own);
  const { strategy, name, comment, link, 'dry-run': dryRun } = values;
  const despite = despiteFrom(values.despite);
  const given = {
    ...{ namespace: ref.namespace, placement: ref.name, strategy, name },
    ...{ comment, link, dryRun, despite: rulesAmong(despite) },
  };
  // Bad usage is said before the hub is asked.
  checked(newRunBody, given);

  const viewpoint = await connect(hub);
  const wanted = checked(newRunBody, { ...given, version: await versionFrom(viewpoint, ref, values.version) });
  const released = await releaseNow(viewpoint, wanted, despite, report);
  const { outcome, message, run, changes, findings, unchecked } = released;
  if (asJson) printJson(released);
  else {
    const lines = [
      ...(changes ? changeLines(changes) : []),
      ...findingLines({ items: findings, unchecked }),
      oneLine(message),
    ];
    print([...lines, ...(run && outcome !== 'previewed' ? [fullName(run)] : [])].join('\n'));
  }
  return EXITS[outcome];
}
