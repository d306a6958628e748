import type { PolicyRow } from '@/lib/rollouts/views/checks';
import { formatSpan, SECOND } from '@/lib/rollouts/words/duration';

export const REACTION_WORDS = {
  Warn: 'Only warns',
  Stop: 'Stops the run',
  Restore: 'Stops the run, and restores the last good version',
} satisfies Record<PolicyRow['whenUnhealthy'], string>;

export const approvalWords = ({ approveAfterSeconds: seconds }: PolicyRow): string =>
  seconds === null ? 'A person' : `The guard, after ${formatSpan(seconds * SECOND)} of healthy checks`;
