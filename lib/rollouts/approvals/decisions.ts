import { doneAlready, proceed, refuse, type Decision, type Obstacle } from '@/lib/rollouts/decision';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import { activeStage, approvalAt, approvalState, isParked, type FindApproval } from '@/lib/rollouts/runs/phase';
import { needsApproving, REMOVAL_STAGE } from '@/lib/rollouts/states';
import type { ApprovalDetail } from '@/lib/rollouts/views/approval';
import { despite, listNames } from '@/lib/rollouts/words/wording';
import { approverName } from './record';

export const APPROVAL_SENT = 'Approval sent.';

/** `run` is null when it is gone. */
export function decideApproval(approval: Approval, run: Run | null, comment: string): Decision {
  const state = approvalState(approval, run);
  if (state === 'accepted' || state === 'approved') {
    const who = approval.record ? ` by ${approverName(approval.record)}${despite(approval.record.overrode)}` : '';
    return doneAlready(`This was already approved${who}.`, comment);
  }
  if (state === 'obsolete') {
    const fate = !run ? 'no longer exists' : run.result?.succeeded ? 'has finished' : 'has failed';
    return refuse('obsolete', `Run ${approval.run} ${fate}, so there is nothing to approve.`);
  }
  return proceed(isParked(run) ? `${APPROVAL_SENT} The hub accepts it when the run is resumed.` : APPROVAL_SENT);
}

/** Why a dialog that was opened on the request with `uid` may no longer be confirmed. */
export function approvalObstacle(approval: ApprovalDetail, uid: string): string | null {
  if (approval.uid !== uid)
    return 'This request was made again since you opened it. Close this, and review the new one.';
  if (needsApproving(approval.state)) return null;
  if (approval.state === 'obsolete' || approval.state === 'unreadable') return approval.summary;
  return `This has been approved${approval.record ? ` by ${approverName(approval.record)}${despite(approval.record.overrode)}` : ''}.`;
}

/** What commands call a gate. A stage's own name has no hyphen, so none can pass for the removal. */
export const gateId = (when: string | null, stage: string): string =>
  stage === REMOVAL_STAGE ? 'before-the-removal' : `${when}-${stage}`;

type Found = { approval: Approval; obstacle?: undefined } | { approval?: undefined; obstacle: Obstacle };

/** The request where a run stands. `named`, such as `before-canary`, keeps a repeated command from approving the next. */
export function requestToApprove(run: Run, find: FindApproval, named?: string): Found {
  const gates = stagesWithRemoval(run).flatMap((stage) =>
    stage.gates
      .filter(({ type }) => type === 'approval')
      .map((gate) => ({ stage, gate, name: gateId(gate.when, stage.name) })),
  );
  const open = gates.find(({ stage, gate }) => stage === activeStage(run) && gate.opened && !gate.passed);
  const meant = named === undefined ? open : gates.find(({ name }) => name === named);
  const approval = meant?.gate.opened ? approvalAt(meant.gate, find) : undefined;
  if (approval) return { approval };

  const lacks = (why: string) => ({ obstacle: { code: 'not-applicable', message: `Run ${run.name} ${why}.` } });
  if (named === undefined) return lacks('waits for no approval');
  if (meant) return lacks(`has not reached the gate ${named}`);
  const names = gates.map(({ name }) => name);
  return lacks(`has no approval ${named}. It has ${listNames(names, 10) || 'none'}`);
}
