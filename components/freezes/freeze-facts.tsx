import { CircleMinus, Clock, Snowflake } from 'lucide';
import type { Look } from '@/components/ui/looks';
import type { FreezeRow } from '@/lib/rollouts/views/freezes';
import { listNames } from '@/lib/rollouts/words/wording';

export const FREEZE_LOOK = {
  on: { label: 'On', icon: Snowflake, tone: 'attention' },
  planned: { label: 'Planned', icon: Clock, tone: 'neutral' },
  over: { label: 'Over', icon: CircleMinus, tone: 'neutral' },
} satisfies Record<FreezeRow['state'], Look>;

export const scopeWords = ({ placements, clusters }: FreezeRow, most?: number): string =>
  (placements ? listNames(placements, most) : 'all placements') +
  (clusters ? `, on the clusters with ${clusters}` : '');

export const weeklyWords = ({ weekly }: FreezeRow): string | null =>
  weekly &&
  `Every ${listNames(
    weekly.map(({ from, until }) => `${from} to ${until}`),
    28,
  )}`;
