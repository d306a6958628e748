import { asRefusal } from '@/lib/hub/errors';
import { focusOn } from '@/lib/hub/reads/focus';
import { placementState } from '@/lib/hub/reads/placement-facts';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { Run } from '@/lib/rollouts/objects/run';
import type { PlacementState } from '@/lib/rollouts/placements/holdings';
import { notARollback, rollbackExists } from '@/lib/rollouts/planning/new-run';
import { placementOf, sibling, type Ref } from '@/lib/rollouts/ref';
import { existingRollback, rollbackAdvice } from '@/lib/rollouts/rollbacks/advice';
import { judgeStart } from '@/lib/rollouts/runs/pipeline-verdicts';
import { isRuleCode } from '@/lib/rollouts/states';
import type { NewRunReply } from '@/lib/rollouts/views/evidence';
import type { NewRun } from '@/lib/rollouts/views/inputs';
import { versionName } from '@/lib/rollouts/words/wording';
import { createRun } from './create-run';
import { dryRunOf, planRun } from './plan-run';
import { refuseOn } from './write';

// A rollback through the gates with nobody to ask, for a command whose index is focused and not watched.

interface Asked {
  version: string | undefined;
  strategy: string | undefined;
  comment: string;
  despite: string[];
  dryRun: boolean;
}

interface RolledBack extends Pick<NewRunReply, 'message' | 'version' | 'findings' | 'unchecked'> {
  outcome: 'previewed' | 'started' | 'started-before' | 'blocked';
  run: Ref | null;
}

const NOTHING_MADE = { run: null, version: null, findings: [], unchecked: [] };

/** Null if nobody has rolled the run back. */
function doneBefore(run: Run, state: PlacementState, { version }: Asked): RolledBack | null {
  const existing = existingRollback(run, state);
  if (!existing) return null;
  const outcome = (version ?? existing.version) === existing.version ? 'started-before' : 'blocked';
  return {
    ...NOTHING_MADE,
    outcome,
    message: rollbackExists(existing).message,
    run: sibling(existing, existing.name),
    version: existing.version,
  };
}

export async function rollBack(viewpoint: Viewpoint, run: Run, asked: Asked): Promise<RolledBack> {
  const placement = placementOf(run);
  const state = await placementState(viewpoint, placement);
  const before = doneBefore(run, state, asked);
  if (before) return before;
  const advice = rollbackAdvice(run, state);
  const [version, strategy] = [asked.version ?? advice.version, asked.strategy ?? advice.strategy];
  if (version === null)
    return { ...NOTHING_MADE, outcome: 'blocked', message: `${advice.reason} Name one with --version.` };
  if (strategy === null)
    return {
      ...NOTHING_MADE,
      outcome: 'blocked',
      message: 'No earlier run names a strategy. Name one with --strategy.',
    };

  const { comment, despite, dryRun } = asked;
  const wanted: NewRun = {
    ...{ namespace: run.namespace, placement: run.placement, strategy, version, comment, dryRun, start: true },
    despite: despite.filter(isRuleCode),
    stopFirst: advice.stopFirst ?? undefined,
    rollbackOf: { name: run.name, uid: run.uid },
  };
  refuseOn(notARollback(wanted, run));
  await focusOn(viewpoint, { placement, strategy, run });
  const plan = await (dryRun ? dryRunOf(viewpoint, wanted) : planRun(viewpoint, wanted));
  const { findings, isBlocked } = judgeStart(plan.findings, plan.barriers, despite);
  const facts = { version, findings, unchecked: plan.unchecked };
  if (isBlocked)
    return {
      ...facts,
      outcome: 'blocked',
      run: null,
      message: 'A blocker stands in the way, so nothing was stopped and no run was made.',
    };

  const made = { ...facts, run: sibling(run, plan.run.name) };
  const gates = `It rolls back to ${versionName(version)} through the gates of strategy ${strategy}.`;
  if (dryRun) {
    const stop = wanted.stopFirst ? `Run ${wanted.stopFirst.name} would be stopped. ` : '';
    return {
      ...made,
      outcome: 'previewed',
      message: `${stop}Run ${plan.run.name} would be made and started. ${gates} Nothing was written.`,
    };
  }
  try {
    const { outcome, message } = await createRun(viewpoint, { ...wanted, name: plan.run.name });
    if (outcome === 'held') return { ...made, outcome: 'blocked', message };
    return { ...made, outcome: 'started', message: `${message} ${gates}` };
  } catch (error) {
    if (asRefusal(error)?.code !== 'rollback-exists') throw error;
    await focusOn(viewpoint, { placement, strategy, run });
    return doneBefore(run, await placementState(viewpoint.afresh(), placement), asked) ?? Promise.reject(error);
  }
}
