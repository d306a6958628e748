import type { Condition } from '@/lib/rollouts/objects/wire';
import type { ConsentView } from '@/lib/rollouts/views/rules';
import type { ApprovalRecord } from '@/lib/rollouts/views/run';

const OVERRIDDEN = / \[overrode: ([a-z, -]+)\]$/;

/** The reason marks an override, so that a comment which ends like one is still only a comment. */
export function approvalCondition(given: {
  by: string;
  comment: string;
  overrode: string[];
  generation: number;
  at: string;
}) {
  const comment = given.comment && `: ${given.comment}`;
  const overrode = given.overrode.length ? ` [overrode: ${given.overrode.join(', ')}]` : '';
  return {
    type: 'Approved',
    status: 'True',
    reason: overrode ? 'ApprovedAnyway' : 'Approved',
    message: `Approved by ${given.by}${comment}${overrode}`,
    observedGeneration: given.generation,
    lastTransitionTime: given.at,
  };
}

/** Approvals made elsewhere have any message and no name. */
export function readApprovalRecord({
  reason,
  message,
  at,
}: Pick<Condition, 'reason' | 'message' | 'at'>): ApprovalRecord {
  const override = reason === 'ApprovedAnyway' ? OVERRIDDEN.exec(message) : null;
  const text = override ? message.slice(0, override.index) : message;
  const signed = /^Approved by ([^\n]+?)(?:: ([^]*))?$/.exec(text);
  return {
    by: signed?.[1] ?? null,
    comment: (signed ? signed[2] : text) || null,
    at,
    automatic: reason === 'AllWorkloadsHealthy',
    overrode: override?.[1]?.split(', ') ?? [],
  };
}

export function approverName(record: ApprovalRecord): string {
  return record.automatic ? 'the metric add-on' : (record.by ?? 'someone outside the dashboard');
}

export const consentViewOf = ({ by, at, comment, overrode, passes, takenBack }: ConsentView): ConsentView => ({
  ...{ by, at, comment },
  ...{ overrode, passes, takenBack },
});

// A request has room for one `Approved`. One that the hub ignored moves to a type of our own, which the hub passes over.
const IGNORED = 'fleet-rollouts/ignored-approval-v1-';

export const isIgnoredApproval = ({ type }: { type: string }): boolean => type.startsWith(IGNORED);

/** What must be written beside a new approval, since a merge patch replaces the whole list. */
export function conditionsBesideApproval<Each extends { type: string }>(all: Each[], isApproved: boolean): Each[] {
  const numbers = all.filter(isIgnoredApproval).map(({ type }) => Number(type.slice(IGNORED.length)) || 0);
  const type = IGNORED + (Math.max(0, ...numbers) + 1);
  return all.flatMap((each) => (each.type !== 'Approved' ? each : isApproved ? { ...each, type } : []));
}
