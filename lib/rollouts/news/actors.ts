import { standingIn } from '@/lib/rollouts/approvals/consent';
import { approverName } from '@/lib/rollouts/approvals/record';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import type { HistoryEntry } from '@/lib/rollouts/runs/history';
import { approvalAt, type FindApproval } from '@/lib/rollouts/runs/phase';
import { gateName } from '@/lib/rollouts/words/wording';
import type { Happening } from './happenings';

export interface Act {
  verb: string;
  /** Null for someone outside the dashboard. */
  by: string | null;
  comment?: string | null;
  overrode?: string[];
}

const VERBS: Partial<Record<string, string>> = { create: 'Created', start: 'Started', resume: 'Resumed' };

const actOf = ({ action, by, comment, overrode }: HistoryEntry): Act => ({
  verb: VERBS[action] ?? action,
  by,
  comment,
  overrode,
});

/** Who made the run and who set it going. One person who did both is named once. */
function releasers({ releasers: { entries } }: Run): Act[] {
  const [created, started] = ['create', 'start'].map((action) => entries.find((entry) => entry.action === action));
  if (!created || !started || created.by !== started.by || (created.comment && started.comment))
    return [created, started].flatMap((entry) => (entry ? actOf(entry) : []));
  return [actOf({ ...started, comment: started.comment ?? created.comment })];
}

/** The last of them is told as the approval. */
const consenters = (approval: Approval | undefined): Act[] =>
  standingIn(approval?.consents ?? []).flatMap((consent) =>
    consent.passes ? [] : { ...consent, verb: 'Consented to' },
  );

function approver(verb: string, { record }: Approval): Act[] {
  return record ? [{ ...record, verb, by: record.automatic ? approverName(record) : record.by }] : [];
}

function lastApprover(run: Run, find: FindApproval): Act[] {
  const passed = stagesWithRemoval(run).flatMap((stage) =>
    stage.gates.flatMap((gate) => {
      const approval = approvalAt(gate, find);
      return approval?.accepted ? approver(`Approved ${gateName(gate.when, stage.name)}`, approval) : [];
    }),
  );
  return passed.slice(-1);
}

/** Who is behind a happening, and the `actor` among them: who approved, consented or stopped, or else last set the run going. */
export function actsBehind(run: Run, { type, approval }: Happening, find: FindApproval) {
  const { rollback } = run;
  if (type === 'run-restored' && rollback)
    return { acts: [{ verb: 'Restored', by: rollback.by, comment: rollback.comment }], actor: rollback.by };
  const released = releasers(run);
  const last = run.history.entries.at(-1);
  if (type === 'approval-given' || type === 'run-stopped') {
    const stop = { ...(last?.action === 'stop' ? actOf(last) : { by: null }), verb: 'Stopped' };
    const own = approval ? approver('Approved', approval) : [stop];
    return { acts: [...released, ...consenters(approval), ...own], actor: own[0]?.by ?? null };
  }
  const resumed = run.history.entries.filter(({ action }) => action === 'resume').slice(-1);
  const going = [...released, ...resumed.map(actOf), ...consenters(approval)];
  const approved = type === 'run-stuck' || type === 'run-failed' ? lastApprover(run, find) : [];
  return { acts: [...going, ...approved], actor: going.at(-1)?.by ?? null };
}
