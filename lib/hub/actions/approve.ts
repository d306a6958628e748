import { toApprove, toGet } from '@/lib/hub/needs';
import { objectionsTo } from '@/lib/hub/reads/findings';
import { fetchExisting, fetchRun } from '@/lib/hub/reads/objects';
import { requirePolicies } from '@/lib/hub/reads/policies';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { Call } from '@/lib/kube/client';
import { APPROVAL_SENT, decideApproval } from '@/lib/rollouts/approvals/decisions';
import { unseenObjections } from '@/lib/rollouts/approvals/objections';
import { approvalCondition, readApprovalRecord } from '@/lib/rollouts/approvals/record';
import { havingOverridden, notTheOneSeen } from '@/lib/rollouts/decision';
import { readApproval, type Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { sibling, type Ref } from '@/lib/rollouts/ref';
import type { DecisionInput } from '@/lib/rollouts/views/inputs';
import type { ActionResult } from '@/lib/rollouts/views/run';
import { hubTime } from '@/lib/rollouts/words/duration';
import { audited } from './audit';
import { refuseOn, stepFor, writeOnce, type Step } from './write';

type Condition = ReturnType<typeof approvalCondition>;

const isRecordOf = ({ record }: Approval, { reason, message, lastTransitionTime: at }: Condition) =>
  JSON.stringify(readApprovalRecord({ reason, message, at })) === JSON.stringify(record);

function statusPatch(viewpoint: Viewpoint, approval: Approval, condition: Condition): Call {
  // A merge patch replaces the whole list of conditions.
  const body = {
    metadata: { resourceVersion: approval.resourceVersion },
    status: { conditions: [...approval.otherConditions, condition] },
  };
  return { ...viewpoint.callFor('approvals', approval.namespace, approval.name, 'status'), method: 'PATCH', body };
}

/** `judge` gives the objections at this moment, or refuses. */
export function approve(
  viewpoint: Viewpoint,
  ref: Ref,
  { uid, comment, saw }: DecisionInput,
  judge = (run: Run, approval: Approval) => objectionsTo(viewpoint, run, approval),
): Promise<ActionResult> {
  const sent: Condition[] = [];
  let overrode: string[] | undefined;

  async function readAndDecide(mayHaveLanded: boolean): Promise<Step> {
    const raw = await fetchExisting(viewpoint, 'approvals', ref);
    const approval = readApproval(raw);
    // On every try: the API server ignores a UID in a status patch.
    refuseOn(notTheOneSeen(approval, uid, 'approval'));
    if (mayHaveLanded && sent.some((condition) => isRecordOf(approval, condition)))
      return { result: { changed: true, message: APPROVAL_SENT } };

    const runRef = sibling(ref, approval.run);
    await viewpoint.requireForWrite(toGet('runs', runRef));
    const run = await fetchRun(viewpoint, runRef);
    return stepFor(decideApproval(approval, run, comment), async () => {
      await requirePolicies(viewpoint);
      overrode ??= run ? await judge(run, approval) : [];
      refuseOn(saw && unseenObjections(overrode, saw, 'approved'));
      const { generation } = approval;
      const condition = approvalCondition({
        by: viewpoint.viewer.name,
        comment,
        overrode,
        generation,
        at: hubTime(Date.now()),
      });
      sent.push(condition);
      return statusPatch(viewpoint, approval, condition);
    });
  }

  return audited(viewpoint, { action: 'approve', ...ref, uid, comment }, async () => {
    // The run's name is not known yet, so the right to read it is checked later.
    await viewpoint.requireForWrite(...toApprove(ref, ref).filter(({ kind }) => kind === 'approvals'));
    return havingOverridden(await writeOnce(viewpoint.client, readAndDecide), overrode);
  });
}
