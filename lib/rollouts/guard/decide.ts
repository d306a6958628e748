import type { JudgedCheck } from '@/lib/rollouts/checks/judge';
import type { Obstacle } from '@/lib/rollouts/decision';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { approvalAt, gateAwaitingApproval, type FindApproval } from '@/lib/rollouts/runs/phase';
import { hubTime } from '@/lib/rollouts/words/duration';
import { soakOf } from './approval';
import { actingChecks, actingPolicies, isHealthy, troubleIn, type Condition, type Trouble } from './condition';
import type { Spell } from './record';
import { reasonToOnlyStop, wasRestored } from './restore-limits';

/** The guard's next move. All but `approve` and `restore` are one write, which holds the spell as it then is. */
export type Move =
  { type: 'stop' | 'note'; spell: Spell } | { type: 'restore'; spell: Spell } | { type: 'approve'; approval: Approval };

export interface Circumstances {
  condition: Condition;
  /** The placement's, newest first. */
  runs: Run[];
  find: FindApproval;
  now: number;
}

export const isUnderWay = ({ state, result }: Run): boolean => state === 'Run' && !result;

export const openSpellOf = ({ spell }: Run): Spell | null => (spell && !spell.endedAt ? spell : null);

const lastResumeDespite = ({ history }: Run) =>
  history.entries.findLast(
    ({ action, overrode = [] }) =>
      action === 'resume' && (overrode.includes('check-failing') || overrode.includes('went-down')),
  );

function spellOf(run: Run, now: number, more: Pick<Spell, 'policy' | 'evidence'> & Partial<Spell>): Spell {
  return {
    ...{ at: hubTime(now), stopped: false, restoring: false, restore: null, note: null, endedAt: null },
    ...{ restoredBefore: wasRestored(run), resume: lastResumeDespite(run)?.id ?? null, ...more },
  };
}

/** A run that stands still gets its spell too, so that whoever resumes it is left alone. */
function reactionTo(run: Run, { policy, evidence, failing }: Trouble, { runs, now }: Circumstances): Move {
  const wantsRestore = policy.whenUnhealthy === 'Restore';
  const note = wantsRestore ? reasonToOnlyStop(run, runs, failing) : null;
  const stopped = isUnderWay(run);
  const spell = spellOf(run, now, { policy: policy.name, evidence, stopped, restoring: wantsRestore && !note, note });
  return { type: stopped ? 'stop' : 'note', spell };
}

export function requestAwaiting(run: Run, find: FindApproval): Approval | undefined {
  const gate = isUnderWay(run) ? gateAwaitingApproval(run, find) : undefined;
  return gate && approvalAt(gate, find);
}

/** It follows from the run and its condition alone, so the next leader goes on where this one was. */
export function nextMove(run: Run, circumstances: Circumstances): Move | null {
  const { condition, find, now } = circumstances;
  const [open, resume] = [openSpellOf(run), lastResumeDespite(run)];
  if (open?.restoring) return { type: 'restore', spell: open };
  // Each replica asks at moments of its own, so a new leader's samples can be older than the last one's word.
  const lastWord = Date.parse(run.spell?.endedAt ?? run.spell?.at ?? '') || 0;
  const isNewer = ({ measured }: JudgedCheck) => (measured?.samples.end ?? 0) > lastWord;
  if (open && isHealthy(condition) && actingChecks(condition.checks).every(isNewer))
    return { type: 'note', spell: { ...open, endedAt: hubTime(now), resume: resume?.id ?? null } };

  const [policy] = actingPolicies(condition.checks);
  if (!open && policy && resume && resume.id !== run.spell?.resume) {
    const evidence = `${resume.by} resumed the run although it was unhealthy.`;
    return { type: 'note', spell: spellOf(run, now, { policy: policy.name, evidence }) };
  }
  const trouble = open ? null : troubleIn(condition, now);
  if (trouble?.failing.every(isNewer)) return reactionTo(run, trouble, circumstances);

  const approval = requestAwaiting(run, find);
  const isSound = condition.down?.clusters.length === 0 && soakOf(run, condition.checks)?.isOver;
  return approval && isSound ? { type: 'approve', approval } : null;
}

/** A move is only good for the run as it was seen: a person or another leader may have acted since. */
export function overtakenSince(seen: Run, run: Run): Obstacle | null {
  const standing = (each: Run) => JSON.stringify([each.spell, each.state, each.history.entries.at(-1)?.id]);
  return standing(seen) === standing(run)
    ? null
    : { code: 'conflict', message: `Someone else has acted on run ${run.name}.` };
}

/** For the history of the run, and for the rollback's record. */
export const commentOf = ({ policy, evidence, note }: Spell): string =>
  `Policy ${policy}: ${evidence}${note ? ` It is not restored, because ${note}.` : ''}`;
