'use client';

import type { ReactNode } from 'react';
import type { Failure } from '@/lib/client/api';
import { useConnection, useLive } from '@/lib/client/live';
import type { Reading } from '@/lib/client/use-source';
import { Callout } from './callout';
import { Message } from './message';
import { Ago } from './time';

function Kept({ failure, readAt }: { failure: Failure; readAt: number }) {
  const { connection } = useLive();
  const { loss, stale } = useConnection();
  // The banner says so for the whole page.
  if (loss || stale) return null;
  return (
    <Callout tone="attention">
      <p>
        Stale: this was read <Ago at={connection.serverTime(readAt)} />. <Message text={failure.message} />
      </p>
    </Callout>
  );
}

export function FailureNotice({ failure, lead }: { failure: Failure; lead?: string }) {
  const refused = failure.status === 403 || failure.status === 404;
  return <Callout tone={refused ? 'neutral' : 'danger'}>{[lead, failure.message].filter(Boolean).join(' ')}</Callout>;
}

interface Props<Data> {
  reading: Reading<Data>;
  /** Said before the cause when there is nothing to show. */
  missing?: string;
  children: (data: Data) => ReactNode;
}

/** The four states of anything read: loading, failed, stale and current. An error is never an empty list. */
export function Loaded<Data>({ reading: { data, failure, readAt }, missing, children }: Props<Data>) {
  if (data === undefined) {
    return failure ? <FailureNotice failure={failure} lead={missing} /> : <p className="text-muted">Loading…</p>;
  }
  return (
    <>
      {failure && <Kept failure={failure} readAt={readAt} />}
      {children(data)}
    </>
  );
}
