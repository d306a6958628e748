'use client';

import { Callout } from '@/components/ui/callout';
import { Disclosure } from '@/components/ui/disclosure';
import { Link } from '@/components/ui/link';
import { Message } from '@/components/ui/message';
import { useIsReady } from '@/lib/client/early-fields';
import { wallText } from '@/lib/rollouts/freezes/wall-clock';
import { paths } from '@/lib/rollouts/paths';
import type { FreezeNotice, FreezeTime } from '@/lib/rollouts/views/rules';

const MOST_SHOWN = 2;

/** In the freeze's own zone, and in the viewer's as far as that differs. The server does not know the latter. */
function Moment({ time: { at, text }, zone }: { time: FreezeTime; zone: string }) {
  const date = new Date(at);
  const own = useIsReady() ? wallText(date.getTime() - date.getTimezoneOffset() * 60_000) : text;
  return (
    <time dateTime={at}>
      {text} {zone}
      {own !== text && ` (${own.replace(text.slice(0, -5), '')} your time)`}
    </time>
  );
}

/** What follows a freeze's name. */
export function FreezeTimes({ of: { state, begins, ends, timeZone } }: { of: FreezeNotice }) {
  if (state === 'over') return 'is over';
  return (
    <>
      {begins ? (
        <>
          begins <Moment time={begins} zone={timeZone} />, and lasts
        </>
      ) : (
        'is on'
      )}{' '}
      until {ends ? <Moment time={ends} zone={timeZone} /> : 'it is lifted'}
    </>
  );
}

function Banner(freeze: FreezeNotice) {
  const { name, reason, state, clusters, fault, mayOpen } = freeze;
  return (
    <Callout key={name} tone={state === 'on' ? 'attention' : 'neutral'}>
      <p>
        <strong>Freeze {mayOpen ? <Link href={paths.freeze(name)}>{name}</Link> : name}</strong>{' '}
        <FreezeTimes of={freeze} />: <q>{reason}</q>
      </p>
      {(clusters ?? fault) && (
        <p>
          <Message text={`${clusters ? `It is for the clusters with \`${clusters}\`. ` : ''}${fault ?? ''}`} />
        </p>
      )}
    </Callout>
  );
}

export function FreezeBanners({ of: freezes = [] }: { of: FreezeNotice[] | undefined }) {
  const rest = freezes.slice(MOST_SHOWN);
  return (
    freezes.length > 0 && (
      <section aria-label="Freezes" className="space-y-2">
        {freezes.slice(0, MOST_SHOWN).map(Banner)}
        {rest.length > 0 && <Disclosure summary={`${rest.length} more`}>{rest.map(Banner)}</Disclosure>}
      </section>
    )
  );
}
