'use client';

import { useRouter } from 'next/navigation';
import { ActionDialog } from '@/components/actions/action-dialog';
import { useKeptDialog } from '@/components/actions/open-dialog';
import { Callout } from '@/components/ui/callout';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import type { FreezeRow } from '@/lib/rollouts/views/freezes';
import { scopeWords } from './freeze-facts';

/** `seen` is the freeze as it was on screen at the click. */
export function LiftDialog({ seen }: { seen: FreezeRow }) {
  const router = useRouter();
  const { data, failure } = useSource(sources.freeze(seen.name));
  useKeptDialog({ action: 'lift', seen });
  const isGone = failure?.status === 404 || (data && data.uid !== seen.uid);
  return (
    <ActionDialog
      title={`Lift freeze ${seen.name}`}
      route="POST /api/freezes/{name}/lift"
      object={{ namespace: null, name: seen.name, uid: seen.uid }}
      path={paths.freeze(seen.name)}
      confirm="Lift the freeze"
      variant="danger"
      ready={Boolean(data)}
      obstacle={isGone ? 'This freeze has been lifted already.' : null}
      denial={data?.denial ?? null}
      footnote="The comment goes into the dashboard's log only."
      onDone={() => router.push(paths.freezes())}
    >
      <p>
        This deletes the freeze from the hub{seen.weekly && <strong>, for all the weeks to come</strong>}. It then no
        longer holds for {scopeWords(data ?? seen)}. No run is started or approved by that, except that the guard goes
        on approving where a policy asks it to.
      </p>
      {!seen.made && <Callout>It was not made in the dashboard. If it comes from Git, remove it there too.</Callout>}
    </ActionDialog>
  );
}
