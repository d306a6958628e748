import type { PolicyRow } from '@/lib/rollouts/views/checks';
import { formatSpan, SECOND } from '@/lib/rollouts/words/duration';
import { count } from '@/lib/rollouts/words/wording';

export const REACTION_WORDS = {
  Warn: 'Only warns',
  Stop: 'Stops the run',
  Restore: 'Stops the run, and restores the last good version',
} satisfies Record<PolicyRow['whenUnhealthy'], string>;

export function approvalWords({ approveAfterSeconds: seconds, approval }: PolicyRow): string {
  const otherwise =
    seconds === null ? 'A person' : `The guard, after ${formatSpan(seconds * SECOND)} of healthy checks`;
  if (!approval) return otherwise;
  const { people, groups, notByReleaser, clusters } = approval;
  const who = [
    count(people, 'person', 'people') + (groups ? ` in ${groups.join(' or ')}` : ''),
    notByReleaser && 'other than the releaser',
    clusters && `before clusters with ${clusters}`,
  ];
  return (
    who.filter(Boolean).join(', ') + (clusters && seconds !== null ? `. Elsewhere: ${otherwise.toLowerCase()}` : '')
  );
}
