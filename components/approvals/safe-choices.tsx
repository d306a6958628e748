'use client';

import { Square } from 'lucide';
import { RollBackButton } from '@/components/runs/rollback/roll-back-dialog';
import { StopDialog } from '@/components/runs/run-dialogs';
import { Button } from '@/components/ui/button';
import { Icon } from '@/components/ui/icon';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import type { Ref } from '@/lib/rollouts/ref';

/** What else there is to do when the evidence is bad. Stopping comes first, since it changes no cluster. */
export function SafeChoices({ run: address, className }: { run: Ref; className?: string }) {
  const run = useSource(sources.run(address)).data;
  if (!run) return null;
  return (
    <>
      {run.actions.includes('stop') && (
        <Button variant="primary" denial={run.denials.change} className={className} opens={<StopDialog seen={run} />}>
          <Icon of={Square} className="size-3.5" />
          Stop…
        </Button>
      )}
      <RollBackButton run={run} className={className} />
    </>
  );
}
