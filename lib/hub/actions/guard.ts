import { asRefusal } from '@/lib/hub/errors';
import { toStop } from '@/lib/hub/needs';
import { checksOf } from '@/lib/hub/reads/checks';
import { objectionsOfGuard } from '@/lib/hub/reads/guard';
import { fetchExisting, fetchRun } from '@/lib/hub/reads/objects';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { notTheOneSeen } from '@/lib/rollouts/decision';
import { soakEvidence, soakOf } from '@/lib/rollouts/guard/approval';
import { commentOf, isUnderWay, overtakenSince, type Move } from '@/lib/rollouts/guard/decide';
import { spellAnnotation, type Spell } from '@/lib/rollouts/guard/record';
import {
  HAS_ROLLBACK,
  NO_GOOD_VERSION,
  overreachOf,
  rollbacksOf,
  type RestoreScope,
} from '@/lib/rollouts/guard/restore-limits';
import type { Approval } from '@/lib/rollouts/objects/approval';
import { readRun, type Run } from '@/lib/rollouts/objects/run';
import { placementOf, sibling } from '@/lib/rollouts/ref';
import { MINUTE } from '@/lib/rollouts/words/duration';
import { approve } from './approve';
import { restore } from './restore';
import { setRunState } from './run-state';
import { refuseOn, writeOnce } from './write';

// The guard's moves, through the same actions as a person's. `seen` is the run as it was when the move was decided.

// After so long its evidence is old, and people have had time to take over.
const RESTORE_WITHIN_MS = 5 * MINUTE;

const refOf = (run: Run) => sibling(run, run.name);

/** The stop and the spell are one write, so that no two leaders can both find the spell new. */
async function stop(dashboard: Viewpoint, seen: Run, spell: Spell): Promise<void> {
  const input = { uid: seen.uid, comment: commentOf(spell) };
  function annotate(run: Run) {
    refuseOn(overtakenSince(seen, run));
    return spellAnnotation(run.uid, spell);
  }
  await setRunState(dashboard, refOf(seen), 'stop', input, { annotate });
}

async function note(dashboard: Viewpoint, seen: Run, spell: Spell): Promise<void> {
  await dashboard.requireForWrite(...toStop(seen));
  await writeOnce(dashboard.client, async () => {
    const run = readRun(await fetchExisting(dashboard, 'runs', seen));
    refuseOn(notTheOneSeen(run, seen.uid, 'run') ?? overtakenSince(seen, run));
    const body = { metadata: { resourceVersion: run.resourceVersion, annotations: spellAnnotation(run.uid, spell) } };
    const write = { ...dashboard.callFor('runs', run.namespace, run.name), method: 'PATCH', body } as const;
    return { result: { changed: true, message: 'The spell was recorded.' }, write };
  });
}

type Outcome = Pick<Spell, 'restore' | 'note'>;

async function tryRestore(dashboard: Viewpoint, seen: Run, spell: Spell): Promise<Outcome> {
  const isLate = Date.now() - Date.parse(spell.at) > RESTORE_WITHIN_MS;
  let reason = null as string | null;
  function limit(scope: RestoreScope) {
    reason = isLate ? 'that could not be done within five minutes' : overreachOf(scope);
    return reason === null
      ? null
      : { code: 'beyond-the-guard', message: `The guard does not restore, because ${reason}.` };
  }
  const input = { uid: seen.uid, comment: commentOf(spell), version: null, dryRun: false };
  const known = () => dashboard.index.runsOf(placementOf(seen));
  /** An earlier leader may have started one, and died before it could say so. */
  function ownAmong(runs: Run[], otherwise: string): Outcome {
    const own = rollbacksOf(seen, runs).find(({ rollback }) => rollback?.by === dashboard.viewer.name);
    return own ? { restore: own.name, note: null } : { restore: null, note: otherwise };
  }
  try {
    const { outcome, run } = await restore(dashboard, refOf(seen), input, limit);
    if (outcome === 'started' && run) return { restore: run.name, note: null };
    const serving = run && (await fetchRun(dashboard, run));
    return ownAmong(serving ? [serving] : known(), HAS_ROLLBACK);
  } catch (error) {
    const refusal = asRefusal(error);
    if (!refusal || (!isLate && (refusal.status === 503 || refusal.code === 'conflict'))) throw error;
    const refused =
      refusal.code === 'version-not-good' ? NO_GOOD_VERSION : `it was refused: ${refusal.message.replace(/\.$/, '')}`;
    return ownAmong(known(), reason ?? refused);
  }
}

/** The evidence is judged again, of the run as the hub has it in the moment of the write. */
async function approveGate(dashboard: Viewpoint, seen: Run, request: Approval): Promise<void> {
  const checks = await checksOf(dashboard, seen, false);
  const soak = soakOf(seen, checks);
  // An objection that lasts is no attempt, and leaves no line in the audit log.
  if (!soak?.isOver || (await objectionsOfGuard(dashboard, seen, request)).length) return;
  const input = { uid: request.uid, comment: soakEvidence(soak, checks), saw: [] };
  await approve(dashboard, sibling(request, request.name), input, async (run, approval) => {
    const objected = await objectionsOfGuard(dashboard.afresh(), run, approval);
    const holds = run.uid === seen.uid && isUnderWay(run) && soakOf(run, await checksOf(dashboard, run, false))?.isOver;
    refuseOn(holds ? null : { code: 'evidence-changed', message: 'The evidence no longer holds.' });
    return objected;
  });
}

export async function makeMove(dashboard: Viewpoint, seen: Run, move: Move): Promise<void> {
  if (move.type === 'approve') return approveGate(dashboard, seen, move.approval);
  if (move.type === 'stop') return stop(dashboard, seen, move.spell);
  if (move.type === 'note') return note(dashboard, seen, move.spell);
  const outcome = await tryRestore(dashboard, seen, move.spell);
  return note(dashboard, seen, { ...move.spell, ...outcome, restoring: false });
}
