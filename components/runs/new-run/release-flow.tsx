'use client';

import { useState } from 'react';
import { Button } from '@/components/ui/button';
import { Alert, Callout } from '@/components/ui/callout';
import { Loaded } from '@/components/ui/loaded';
import { Countdown } from '@/components/ui/time';
import { sources } from '@/lib/client/sources';
import type { useRelease } from '@/lib/client/use-release';
import { useSource } from '@/lib/client/use-source';
import type { Prepared } from '@/lib/rollouts/planning/release';
import type { Ref } from '@/lib/rollouts/ref';
import type { RunDetail } from '@/lib/rollouts/views/run';
import { Review } from './release-review';
import { Steps } from './release-steps';

interface Props {
  /** The one in the address. */
  run: Ref;
  release: ReturnType<typeof useRelease>;
  /** The viewer chose to start without seeing the diff. */
  unseen: boolean;
  onBack: () => void;
}

/** `prepared` is absent after a reload or a link. Its verdict holds only until the next is read. */
function MadeRun({ run: address, release, prepared, unseen, onBack }: Props & { prepared?: Prepared }) {
  const reading = useSource(sources.run(address));
  const judging = useSource(sources.readiness(address));
  const [uid, setUid] = useState(prepared?.run.uid);
  if (!uid && reading.data) setUid(reading.data.uid);
  const latest = judging.data?.uid === uid ? judging.data : undefined;
  const readiness = !latest || latest.state === prepared?.readiness.state ? prepared?.readiness : latest;

  function again({ namespace, name, uid, placement, strategy, history, link }: RunDetail) {
    const comment = history.entries[0]?.comment ?? '';
    const request = { namespace, name, placement, strategy, comment, link: link ?? undefined };
    void release.drive({ request, outdated: { namespace, name, uid } });
  }
  const isGone = reading.failure?.status === 404;
  if (isGone || (reading.data && uid && reading.data.uid !== uid))
    return (
      <>
        <Callout tone="attention">
          {isGone
            ? `There is no run ${address.name}. It was discarded, or not made.`
            : `Run ${address.name} is no longer the one that was made here.`}
        </Callout>
        <Button onClick={onBack}>Back to the form</Button>
      </>
    );
  return (
    <Loaded reading={reading}>
      {(run) =>
        readiness ? (
          <Review run={run} readiness={readiness} unseen={unseen} onAgain={() => again(run)} />
        ) : (
          <Loaded reading={judging}>{() => null}</Loaded>
        )
      }
    </Loaded>
  );
}

/** A release of what is on the hub now, from its first run to its start. */
export function ReleaseFlow(props: Props) {
  const { state, drive } = props.release;
  if (!state) return <MadeRun {...props} />;
  if (state.step === 'prepared') return <MadeRun key={state.run.uid} {...props} prepared={state} />;
  return (
    <>
      <Steps current={0} />
      {state.step === 'failed' ? (
        <>
          <Alert text={state.message} />
          <div className="flex flex-wrap gap-2">
            <Button onClick={() => drive({ request: state.request, from: { step: 'creating' } })}>Try again</Button>
            <Button onClick={props.onBack}>Back to the form</Button>
          </div>
        </>
      ) : (
        <Callout tone="active">
          <p role="status">
            {state.step === 'creating' && 'Making a run, which is not started.'}
            {state.step === 'checking' && `Checking which content run ${state.run.name} got.`}
            {state.step === 'waiting' && `${state.message} That run was discarded, and no cluster has changed.`}
          </p>
          {state.step === 'waiting' && (
            <p>
              It is made again in <Countdown until={state.until} />. Keep this page open.
            </p>
          )}
        </Callout>
      )}
      {state.step === 'waiting' && <Button onClick={props.onBack}>Cancel</Button>}
    </>
  );
}
