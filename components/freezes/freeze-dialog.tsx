'use client';

import { useRouter } from 'next/navigation';
import { useState } from 'react';
import { useKeptDialog } from '@/components/actions/open-dialog';
import { Button } from '@/components/ui/button';
import { Alert, Callout, Notices } from '@/components/ui/callout';
import { Dialog } from '@/components/ui/dialog';
import { OnHub, SessionEnded } from '@/components/ui/dialog-parts';
import { useOverlays } from '@/components/ui/overlays';
import { useLive } from '@/lib/client/live';
import { sources } from '@/lib/client/sources';
import { useAction } from '@/lib/client/use-action';
import { useKept } from '@/lib/client/use-kept';
import { useSource } from '@/lib/client/use-source';
import { blankFreeze, specOf, type FreezeDraft } from '@/lib/rollouts/freezes/draft';
import { paths } from '@/lib/rollouts/paths';
import type { NewFreezeReply } from '@/lib/rollouts/views/freezes';
import { saysSomething } from '@/lib/rollouts/words/wording';
import { viewersZone } from './calendar';
import { FreezeTimes } from './freeze-banner';
import { scopeWords } from './freeze-facts';
import { FreezeFields } from './freeze-fields';

function Effect({ freeze, notices }: NewFreezeReply) {
  return (
    <>
      <Callout>
        <p>
          It <FreezeTimes of={freeze} />
          {freeze.weekly && ', and comes back each week'}. It applies to {scopeWords(freeze, 10)}.
        </p>
        <p>
          It refuses starts, resumes and approvals. Stops and restores still work, and runs that are under way go on.
        </p>
      </Callout>
      <Notices notices={notices} tone="attention" />
    </>
  );
}

const outcomeOf = ({ message }: NewFreezeReply) => ({ message, tone: 'good' }) as const;

export function FreezeDialog({ isPlanned }: { isPlanned?: boolean }) {
  const { connection, outcomes } = useLive();
  const { close } = useOverlays();
  const router = useRouter();
  const [blank] = useState(() => blankFreeze(connection.serverTime(), viewersZone()));
  const [kept, keep] = useKept<FreezeDraft>(isPlanned ? 'planned freeze' : 'freeze');
  useKeptDialog({ action: 'freeze', isPlanned });
  const draft = kept ?? blank;
  const { name, reason } = draft;
  const spec = specOf(draft);
  const { send, pending, answer } = useAction('POST /api/freezes', {});
  const isSent = pending || Boolean(answer?.data);
  // Under a name of its own, so that a freeze whose reply was lost is not in its own way.
  const previewed = spec.known
    ? sources.freezePreview({ name: `${blank.name}-preview`, spec: { ...spec.value, reason: '…' } })
    : null;
  const preview = useSource(previewed, { smooth: true, paused: isSent });
  const plan = spec.known && !preview.failure ? preview.data : undefined;
  const title = isPlanned ? 'Plan a freeze' : 'Freeze now';

  async function submit() {
    if (!spec.known) return;
    const about = { title: `${title} · ${name}`, path: paths.freezes() };
    const sent = await send(
      { name, spec: spec.value },
      { about, comment: reason, outcomeOf, onReply: () => keep(null) },
    );
    if (!sent?.data) return;
    outcomes.add(outcomeOf(sent.data));
    close();
    router.push(paths.freeze(name));
  }

  const footer = (
    <>
      <SessionEnded />
      <Alert text={spec.known ? (preview.failure ?? answer?.failure)?.message : spec.reason} />
      <div className="flex flex-wrap items-center justify-end gap-2">
        <Button disabled={pending} onClick={() => (keep(null), close())}>
          Cancel
        </Button>
        <Button
          variant="primary"
          disabled={isSent || !plan || preview.lagging || !saysSomething(reason)}
          className="min-w-28 max-sm:flex-1"
          onClick={submit}
        >
          {pending ? 'Sending…' : (plan ? plan.freeze.state === 'on' : !isPlanned) ? 'Freeze now' : 'Plan the freeze'}
        </Button>
      </div>
    </>
  );
  return (
    <Dialog title={title} subtitle={<OnHub />} footer={footer} locked={pending}>
      <fieldset disabled={isSent} className="min-w-0">
        <FreezeFields draft={draft} isPlanned={isPlanned} edit={(changes) => keep({ ...draft, ...changes })} />
      </fieldset>
      {plan && <Effect {...plan} />}
    </Dialog>
  );
}
