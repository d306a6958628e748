'use client';

import { ActionDialog } from '@/components/actions/action-dialog';
import { useKeptDialog } from '@/components/actions/open-dialog';
import { approvalTitle } from '@/components/approvals/approval-title';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import type { ApprovalDetail } from '@/lib/rollouts/views/approval';

/** `seen` is the request as it was on screen at the click. */
export function TakeBackDialog({ seen }: { seen: ApprovalDetail }) {
  const approval = useSource(sources.approval(seen)).data;
  useKeptDialog({ action: 'take back', seen });
  const applies = approval?.uid === seen.uid && approval.rules?.mayTakeBack;
  return (
    <ActionDialog
      title={`Take back your consent to ${approvalTitle(seen)}`}
      route="POST /api/approvals/{scope}/{name}/take-back"
      path={paths.approval(seen)}
      object={seen}
      confirm="Take it back"
      variant="primary"
      ready={Boolean(approval)}
      obstacle={
        approval && !applies ? 'This no longer applies: the gate has passed, or you have no consent at it.' : null
      }
      denial={null}
    >
      <p>
        Your consent no longer counts{approval?.state === 'approved' && ', and the gate is no longer approved'}. The
        record keeps that you gave it and took it back. You can consent again.
      </p>
    </ActionDialog>
  );
}
