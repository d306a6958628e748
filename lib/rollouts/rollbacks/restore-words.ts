import type { RestoreReply } from '@/lib/rollouts/views/rollback';
import { agree, listNames } from '@/lib/rollouts/words/wording';

export function behindApprovalText({ changes, removes }: RestoreReply['behindApproval']): string | null {
  const parts = [
    changes.length > 0 && `change ${listNames(changes)}`,
    removes.length > 0 && `remove the resources from ${listNames(removes)}`,
  ].filter(Boolean);
  return parts.length
    ? `The run would also ${parts.join(', and ')}. That waits for an approval after the restore.`
    : null;
}

export const newOverrideText = ({ name, clusters }: RestoreReply['newOverrides'][number]): string =>
  `${listNames(clusters)} ${agree(clusters, 'gets', 'get')} override snapshot ${name}, which ${agree(clusters, 'it has', 'they have')} never run with.`;
