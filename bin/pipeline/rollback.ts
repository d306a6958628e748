import { z } from 'zod';
import { restore } from '@/lib/hub/actions/restore';
import { rollBack } from '@/lib/hub/actions/roll-back';
import { focusOnRun } from '@/lib/hub/reads/focus';
import { fullName, placementOf, sibling } from '@/lib/rollouts/ref';
import { behindApprovalText, newOverrideText } from '@/lib/rollouts/rollbacks/restore-words';
import { judgeStart } from '@/lib/rollouts/runs/pipeline-verdicts';
import { versionTitle } from '@/lib/rollouts/versions/names';
import { newRunBody, restoreBody } from '@/lib/rollouts/views/inputs';
import { listNames, oneLine, ownersText, saysSomething } from '@/lib/rollouts/words/wording';
import { findingLines, printJson, printLines } from './print';
import {
  checked,
  commentFrom,
  connect,
  DESPITE,
  despiteFrom,
  EXIT,
  parseCommand,
  rulesAmong,
  TEXT,
  versionFrom,
  type Deciding,
} from './session';

const FLAGS = {
  now: { type: 'boolean' },
  'dry-run': { type: 'boolean' },
  version: TEXT,
  strategy: TEXT,
  comment: TEXT,
  ...DESPITE,
} as const;

interface Asked extends Deciding {
  version: string | undefined;
  dryRun: boolean;
}

async function atOnce({ viewpoint, run, version, comment, despite, dryRun, asJson }: Asked): Promise<number> {
  const reply = await restore(
    viewpoint,
    sibling(run, run.name),
    checked(restoreBody, { uid: run.uid, comment, version, despite, dryRun }),
  );
  const { outcome, restores, stops, obstacle, denial } = reply;
  const { findings, isBlocked } = judgeStart([], reply.barriers, despite);
  const isPlan = outcome === 'previewed' && !obstacle;
  const lines = [
    isPlan && stops.length > 0 && `It would stop ${listNames(stops, 10)}.`,
    isPlan && restores.length > 0 && `It would restore ${versionTitle(reply)} on ${listNames(restores, 10)}, at once.`,
    isPlan && behindApprovalText(reply.behindApproval),
    ...(isPlan ? reply.newOverrides.map(newOverrideText) : []),
    ...reply.warnings,
    reply.exempt.length > 0 && `As a restore, it is exempt from ${ownersText(reply.exempt)}.`,
    ...findings.map(({ message }) => message),
    obstacle?.message ?? denial,
    reply.message,
    outcome !== 'previewed' && reply.run && fullName(reply.run),
  ];
  if (asJson) printJson(reply);
  else printLines(lines.map((line) => line && oneLine(line)));
  if (obstacle) return obstacle.code === 'rollback-exists' ? EXIT.asAsked : EXIT.rollout;
  return denial ? EXIT.usage : isBlocked ? EXIT.rollout : EXIT.asAsked;
}

async function throughGates(
  { viewpoint, run, asJson, ...asked }: Asked,
  strategy: string | undefined,
): Promise<number> {
  const result = await rollBack(viewpoint, run, { ...asked, strategy });
  const { outcome, message, findings, unchecked } = result;
  const name = outcome !== 'previewed' && result.run && fullName(result.run);
  if (asJson) printJson(result);
  else printLines([...findingLines({ items: findings, unchecked }), oneLine(message), name]);
  return outcome === 'blocked' ? EXIT.rollout : EXIT.asAsked;
}

export async function rollback(args: string[]): Promise<number> {
  const { values, ref, hub, asJson } = parseCommand('rollback', 'run', args, FLAGS);
  const { now, strategy, 'dry-run': dryRun = false } = values;
  const [comment, despite] = [commentFrom(values.comment), despiteFrom(values.despite)];
  const rules = rulesAmong(despite);
  if (now && (strategy !== undefined || rules.length < despite.length))
    throw new Error(
      '--now takes neither --strategy nor --despite, but for a rule or a freeze: it passes no gate, and takes only a good version.',
    );
  if (rules.length && !dryRun && !saysSomething(comment))
    throw new Error('--despite needs --comment, with the reason.');
  if (now && !dryRun && !saysSomething(comment)) throw new Error('--now needs --comment, with the reason.');

  const viewpoint = await connect(hub);
  const run = await focusOnRun(viewpoint, ref);
  const version = await versionFrom(viewpoint, placementOf(run), values.version);
  const { shape } = newRunBody;
  checked(z.object({ version: shape.version, strategy: shape.strategy.optional() }), { version, strategy });
  const asked = { viewpoint, run, version, comment, despite, dryRun, asJson };
  return now ? atOnce(asked) : throughGates(asked, strategy);
}
