import { print, write } from '@/bin/output';
import { checksViewFor } from '@/lib/hub/queries/checks';
import { downloadRun } from '@/lib/hub/queries/download';
import { detailOf } from '@/lib/hub/queries/runs';
import { findingsOf } from '@/lib/hub/reads/findings';
import { focusOnRun } from '@/lib/hub/reads/focus';
import { healthOfRun } from '@/lib/hub/reads/health';
import { clustersDown, nothingFound } from '@/lib/rollouts/approvals/objections';
import { fullName } from '@/lib/rollouts/ref';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import { hasEndedBadly, standingBlockers } from '@/lib/rollouts/runs/pipeline-verdicts';
import { hasUpdated } from '@/lib/rollouts/runs/tiles';
import { deedsOf } from '@/lib/rollouts/runs/deeds';
import { versionTitle } from '@/lib/rollouts/versions/names';
import { HUB_LAGS, oneLine } from '@/lib/rollouts/words/wording';
import { checkLines, deedLine, findingLines, healthLines, printJson, ruleLines, runLine, stageLines } from './print';
import { connect, EXIT, parseCommand } from './session';

export async function status(args: string[]): Promise<number> {
  const { ref, hub, asJson } = parseCommand('status', 'run', args, {});
  const viewpoint = await connect(hub, true);
  const read = await focusOnRun(viewpoint, ref, true);
  const [run, findings, health, checks] = await Promise.all([
    detailOf(viewpoint, read),
    findingsOf(viewpoint, read),
    healthOfRun(viewpoint, read),
    checksViewFor(viewpoint, read),
  ]);
  if (asJson) printJson({ ...run, findings: findings.items, unchecked: findings.unchecked, health, checks });
  else {
    const lines = findingLines(findings);
    const isWell = !lines.length && health.overall !== 'unhealthy';
    const title = oneLine(`Run ${fullName(run)}, of ${run.placement} ${versionTitle(run)}`);
    const parts = [
      [title, runLine(run), ...ruleLines(run)],
      stageLines(stagesWithRemoval(run), clustersDown(findings.items)),
      [
        ...lines,
        ...healthLines(health),
        ...checkLines(checks),
        ...(isWell ? [`${nothingFound(health, 'The checks')}${hasUpdated(run) ? ` ${HUB_LAGS}` : ''}`] : []),
      ],
      deedsOf(run).map(deedLine),
    ];
    print(
      parts
        .filter((part) => part.length)
        .map((part) => part.join('\n'))
        .join('\n\n'),
    );
  }
  return hasEndedBadly(run.phase) || standingBlockers(findings.items, []).length ? EXIT.rollout : EXIT.asAsked;
}

/** JSON with or without `-o json`. */
export async function dump(args: string[]): Promise<number> {
  const { ref, hub } = parseCommand('dump', 'run', args, {});
  const viewpoint = await connect(hub);
  await focusOnRun(viewpoint, ref, true);
  await downloadRun(viewpoint, ref, write);
  print('');
  return EXIT.asAsked;
}
