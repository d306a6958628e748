import { standingIn } from '@/lib/rollouts/approvals/consent';
import { waitsForPerson } from '@/lib/rollouts/approvals/inbox';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { timeOf } from '@/lib/rollouts/objects/wire';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import { approvalAt, approvalState, isParked, phaseOf, type FindApproval } from '@/lib/rollouts/runs/phase';
import type { Phase } from '@/lib/rollouts/states';
import { SECOND } from '@/lib/rollouts/words/duration';

export const EVENTS = [
  'approval-waiting',
  'approval-given',
  'run-stuck',
  'run-failed',
  'run-stopped',
  'run-succeeded',
  'run-unhealthy',
  'run-restored',
] as const;
export type EventType = (typeof EVENTS)[number];

/** Something about a run that people may want to be told. It is read from the run's state, so any replica finds the same. */
export interface Happening {
  type: EventType;
  /** The same for as long as it is the same happening, and short, since it is stored. */
  key: string;
  at: string | null;
  approval?: Approval;
  isReminder?: boolean;
}

/** It is no news once it is over, and so is not sent late. A run that was stopped and then deleted is still stopped. */
export const lapses = (type: EventType, isDeleted: boolean): boolean =>
  type === 'approval-waiting' ||
  type === 'run-stuck' ||
  type === 'run-unhealthy' ||
  (type === 'run-stopped' && !isDeleted);

export const shortUid = (uid: string): string => uid.replaceAll('-', '').slice(-12);

function ofRequest(approval: Approval, run: Run): Happening[] {
  const state = approvalState(approval, run);
  const uid = shortUid(approval.uid);
  if (state === 'accepted' || (state === 'approved' && !isParked(run)))
    return [{ type: 'approval-given', key: `g${uid}`, at: approval.record?.at ?? approval.acceptedAt, approval }];
  if (!waitsForPerson(approval, run)) return [];
  // Each consent is a new call for the next person.
  const consent = standingIn(approval.consents).at(-1);
  const key = `w${uid}${consent ? `-${consent.number}` : ''}`;
  return [{ type: 'approval-waiting', key, at: timeOf(consent?.at) ?? approval.createdAt, approval }];
}

function ofPhase(run: Run, phase: Phase): Happening[] {
  const at = run.result?.at ?? run.progressing?.at ?? null;
  if (phase === 'succeeded' || phase === 'failed') return [{ type: `run-${phase}`, key: 'end', at }];
  // Each stop and each resume is a new generation.
  if (phase === 'stopped') return [{ type: 'run-stopped', key: `p${run.generation}`, at }];
  return phase === 'stuck' ? [{ type: 'run-stuck', key: `s${Date.parse(at ?? '') / SECOND || 0}`, at }] : [];
}

/** It is found on the run that restores, since the one that is restored may have been settled long ago. */
const ofRestore = ({ rollback, state }: Run): Happening[] =>
  rollback?.kind === 'restore' && state !== 'Initialize' ? [{ type: 'run-restored', key: 'b', at: rollback.at }] : [];

/** In the order in which they happened. */
export function happeningsOf(run: Run, find: FindApproval): Happening[] {
  if (run.problem) return [];
  const requests = stagesWithRemoval(run).flatMap(({ gates }) => gates.flatMap((gate) => approvalAt(gate, find) ?? []));
  return [
    ...ofRestore(run),
    ...requests.flatMap((approval) => ofRequest(approval, run)),
    ...ofPhase(run, phaseOf(run, find)),
  ];
}
