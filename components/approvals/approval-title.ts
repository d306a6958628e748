import { fullName, sibling } from '@/lib/rollouts/ref';
import type { ApprovalRow } from '@/lib/rollouts/views/approval';
import { gateName } from '@/lib/rollouts/words/wording';

/** People know a request by its run and gate. One that cannot be read has only its name. */
export const approvalTitle = (approval: ApprovalRow): string =>
  approval.run
    ? `${fullName(sibling(approval, approval.run))} ${gateName(approval.when, approval.stage)}`
    : fullName(approval);
