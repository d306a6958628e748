'use client';

import { RunRows } from '@/components/runs/run-rows';
import { StopManyDialog } from '@/components/runs/stop-many-dialog';
import { Button, Denial } from '@/components/ui/button';
import { Callout, Notices } from '@/components/ui/callout';
import { Link } from '@/components/ui/link';
import { Loaded } from '@/components/ui/loaded';
import { Facts, Page, Section } from '@/components/ui/page';
import { State } from '@/components/ui/state';
import { Ago } from '@/components/ui/time';
import { useSession } from '@/lib/client/live';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import type { FreezeDetail } from '@/lib/rollouts/views/freezes';
import { count } from '@/lib/rollouts/words/wording';
import { FreezeTimes } from './freeze-banner';
import { FREEZE_LOOK, scopeWords, weeklyWords } from './freeze-facts';
import { LiftDialog } from './lift-dialog';

function GoingOn({ freeze: { runs, runCount, state } }: { freeze: FreezeDetail }) {
  const { readOnly } = useSession();
  return (
    <Section title="Runs that go on by themselves">
      <p className="text-muted">
        A freeze stops nothing that is under way.{' '}
        {runs.length
          ? `These update its clusters with no further approval${state === 'planned' ? ', and may not be done when it begins' : ''}.`
          : 'At present no run would update its clusters without a person.'}
        {runCount > runs.length && ` They are the first ${runs.length} of ${runCount}.`}
      </p>
      {runs.length > 0 && (
        <>
          <Button variant="danger" denial={readOnly} opens={<StopManyDialog runs={runs} />}>
            Stop {count(runs.length, 'run')}…
          </Button>
          <RunRows label="Runs that go on" runs={runs} />
        </>
      )}
    </Section>
  );
}

function Freeze({ freeze }: { freeze: FreezeDetail }) {
  const { state, reason, made, fault, notices, denial } = freeze;
  return (
    <>
      <div className="space-y-1.5">
        <Facts>
          <span role="status">
            <State look={FREEZE_LOOK[state]} />
          </span>
          {made && (
            <span>
              made by {made.by} <Ago at={made.at} />
            </span>
          )}
          <Link href={paths.optionGroup('hub', 'RolloutFreeze')}>What each field means</Link>
        </Facts>
        <p className="text-base font-medium whitespace-pre-wrap">{reason}</p>
        <p>
          It <FreezeTimes of={freeze} />.{' '}
          {freeze.weekly && `${weeklyWords(freeze)}, by the clocks in ${freeze.timeZone}.`}
        </p>
        <p>It applies to {scopeWords(freeze, 100)}.</p>
        <Denial action="lift it" denial={denial} />
      </div>
      {fault && <Callout tone="danger">{fault}</Callout>}
      <Notices notices={notices} tone="attention" />
      {state !== 'over' && <GoingOn freeze={freeze} />}
    </>
  );
}

export function FreezePage({ name }: { name: string }) {
  const reading = useSource(sources.freeze(name));
  const lift = reading.data && (
    <Button denial={reading.data.denial} opens={<LiftDialog seen={reading.data} />}>
      Lift…
    </Button>
  );
  return (
    <Page title={name} parent={{ label: 'Freezes', path: paths.freezes() }} path={paths.freeze(name)} actions={lift}>
      <Loaded reading={reading}>{(freeze) => <Freeze freeze={freeze} />}</Loaded>
    </Page>
  );
}
