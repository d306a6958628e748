'use client';

import type { OpenDialog } from '@/components/actions/open-dialog';
import { useOverlays } from '@/components/ui/overlays';
import { useReturnedDraft } from '@/lib/client/drafts';
import { useSession } from '@/lib/client/live';

async function dialogOf(kept: OpenDialog) {
  if (kept.action === 'approve') {
    const { ApproveDialog } = await import('@/components/approvals/approve-dialog');
    return <ApproveDialog request={kept.request} />;
  }
  if (kept.action === 'stop many') {
    const { StopManyDialog } = await import('@/components/runs/stop-many-dialog');
    return <StopManyDialog runs={kept.runs} />;
  }
  if (kept.action === 'roll back') {
    const { RollBackDialog } = await import('@/components/runs/rollback/roll-back-dialog');
    return <RollBackDialog seen={kept.seen} />;
  }
  const { StartDialog, StopDialog, DiscardDialog } = await import('@/components/runs/run-dialogs');
  const Dialog = { start: StartDialog, stop: StopDialog, discard: DiscardDialog }[kept.action];
  return <Dialog seen={kept.seen} />;
}

/** Opens the dialog again that was open when the sign-in had to be renewed. It sends nothing. */
export function ReopenedDialog() {
  const { open } = useOverlays();
  useReturnedDraft<OpenDialog>('dialog', useSession().viewer, (kept) => void dialogOf(kept).then(open));
  return null;
}
