import { blockerOf } from '@/lib/rollouts/findings/rules';
import type { Run } from '@/lib/rollouts/objects/run';
import { refusesCreate } from '@/lib/rollouts/planning/draft';
import { isNamedIn } from '@/lib/rollouts/rules/barriers';
import { isRuleCode, type Phase } from '@/lib/rollouts/states';
import type { Finding } from '@/lib/rollouts/views/evidence';
import type { NewRun } from '@/lib/rollouts/views/inputs';
import type { BarrierView } from '@/lib/rollouts/views/rules';

// What a pipeline makes of a run.

export const hasEndedBadly = (phase: Phase): boolean =>
  phase === 'failed' || phase === 'stopped' || phase === 'unreadable';

/** Null while there is more to wait for. */
export function waitVerdict(phase: Phase, goal: 'gate' | 'done'): 'reached' | 'missed' | null {
  if (phase === 'succeeded' || (goal === 'gate' && phase === 'awaiting-approval')) return 'reached';
  return hasEndedBadly(phase) ? 'missed' : null;
}

/** The blockers that stand in the way of a start. One that refuses a create cannot be passed. */
export const standingBlockers = (findings: Finding[], despite: string[]): Finding[] =>
  findings.filter(
    (finding) => finding.severity === 'blocker' && (refusesCreate(finding) || !despite.includes(finding.code)),
  );

/** The findings with every barrier among them, a freeze too, and whether anything stands that `despite` does not pass. */
export function judgeStart(given: Finding[], barriers: BarrierView[], despite: string[]) {
  const others = given.filter(({ severity, code }) => severity !== 'blocker' || !isRuleCode(code));
  const said = barriers.map((barrier) => {
    const denial = isNamedIn(despite, barrier) && barrier.denial;
    return blockerOf(denial ? { ...barrier, message: `${barrier.message} ${denial}` } : barrier);
  });
  const isBarred = barriers.some((barrier) => !isNamedIn(despite, barrier) || barrier.denial);
  return { findings: [...said, ...others], isBlocked: isBarred || standingBlockers(others, despite).length > 0 };
}

/** Whether a run that exists is the one that a repeated command would make. */
export const isSameRelease = (run: Run, { placement, strategy, version }: NewRun): boolean =>
  run.placement === placement &&
  run.strategy === strategy &&
  (version === null ? run.askedVersion === null : (run.version ?? run.askedVersion) === version);
