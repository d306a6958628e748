'use client';

import { useOverlays } from '@/components/ui/overlays';
import { useReturnedDraft } from '@/lib/client/drafts';
import { useSession } from '@/lib/client/live';
import type { Ref } from '@/lib/rollouts/ref';
import type { RunDetail, RunRow } from '@/lib/rollouts/views/run';

/** An action's dialog, with the very object that it was opened for. */
export type OpenDialog =
  | { action: 'approve'; request: Ref & { uid: string } }
  | { action: 'start' | 'stop' | 'discard' | 'roll back'; seen: RunDetail }
  | { action: 'stop many'; runs: RunRow[] };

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
