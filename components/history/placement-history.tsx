'use client';

import { Notices } from '@/components/ui/callout';
import { Link } from '@/components/ui/link';
import { Loaded } from '@/components/ui/loaded';
import { Section } from '@/components/ui/page';
import { historySources } from '@/lib/client/history-sources';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import { scopeText, type Ref } from '@/lib/rollouts/ref';
import { count } from '@/lib/rollouts/words/wording';
import { HistoryRows } from './history-rows';

/** Nothing for a placement that has never run, or for a viewer who has been told already that its runs are not shown. */
export function PlacementHistory({ placement }: { placement: Ref }) {
  const reading = useSource(historySources.ofPlacement(placement));
  if (reading.failure?.status === 403 || (!reading.failure && !reading.data?.total)) return null;
  return (
    <Section title="History">
      <Loaded reading={reading}>
        {({ items, total, lag }) => (
          <>
            <Notices notices={lag ? [lag] : []} />
            <HistoryRows label="History" runs={items} />
            <Link href={paths.history({ namespace: scopeText(placement.namespace), placement: placement.name })}>
              Its whole history: {count(total, 'run')}
            </Link>
          </>
        )}
      </Loaded>
    </Section>
  );
}
