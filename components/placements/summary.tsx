import { CircleX, GitCompare } from 'lucide-react';
import type { Look } from '@/components/ui/looks';
import { State } from '@/components/ui/state';
import type { PlacementRow } from '@/lib/rollouts/views/fleet';
import { count } from '@/lib/rollouts/wording';

type Summary = NonNullable<PlacementRow['summary']>;

export const FAILING: Look = { label: 'Failing', icon: CircleX, tone: 'danger' };
export const DIFFERING: Look = { label: 'Differs', icon: GitCompare, tone: 'attention' };

export const versionsText = ({ versions }: Summary): string =>
  versions
    .map(
      ({ version, clusters }) =>
        `${version === null ? 'nothing' : `version ${version}`} on ${count(clusters, 'cluster')}`,
    )
    .join(', ') || 'no cluster';

export function Trouble({ summary: { failing, differing } }: { summary: Summary }) {
  return (
    failing + differing > 0 && (
      <span className="inline-flex flex-wrap gap-x-4">
        {failing > 0 && <State look={FAILING} label={`Failing on ${failing}`} />}
        {differing > 0 && <State look={DIFFERING} label={`Differs on ${differing}`} />}
      </span>
    )
  );
}
