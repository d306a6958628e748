'use client';

import { useRouter } from 'next/navigation';
import { useState } from 'react';
import { RollBackButton } from '@/components/runs/rollback/roll-back-dialog';
import { Button, Denial } from '@/components/ui/button';
import { Callout, Notices } from '@/components/ui/callout';
import { Checkbox } from '@/components/ui/checkbox';
import { CommentField, isTooLong } from '@/components/ui/comment-field';
import { FailureNotice, Loaded } from '@/components/ui/loaded';
import { Empty, Page } from '@/components/ui/page';
import { useKeptText } from '@/lib/client/drafts';
import { useLive } from '@/lib/client/live';
import { sources } from '@/lib/client/sources';
import { useAction } from '@/lib/client/use-action';
import { useRelease } from '@/lib/client/use-release';
import { useSource } from '@/lib/client/use-source';
import { refusesCreate, riskOf, submitLabel } from '@/lib/rollouts/planning/draft';
import { keyOf, labelOf, pathOf, withQuery } from '@/lib/rollouts/ref';
import type { NewRunReply } from '@/lib/rollouts/views/evidence';
import { Fields } from './fields';
import { Preview } from './preview';
import { ReleaseFlow } from './release-flow';
import { useDraft, type Draft } from './use-draft';

export function NewRunPage() {
  const { session, outcomes } = useLive();
  const { hub, viewer } = session;
  const router = useRouter();
  const current = useDraft();
  const creation = useAction('POST /api/runs', {});
  const [comment, setComment] = useKeptText('new run', viewer);
  const release = useRelease();
  // Not in the address, since a link must not choose this for whoever opens it.
  const [unseen, setUnseen] = useState(false);
  const [sent, setSent] = useState<Draft>();
  // Once the run exists, a new preview would find it in its own way.
  const sending = creation.pending || Boolean(creation.answer?.data) || release.state !== null;
  const draft = sending && sent ? sent : current;
  const preview = useSource(draft.request && sources.preview(draft.request), { smooth: true, paused: sending });
  const plan = preview.data;
  const blocked = plan?.findings.some(refusesCreate);
  const risk = plan && riskOf(plan);
  const [accepted, setAccepted] = useState<string>();

  const title = draft.rollback
    ? `Roll back ${draft.rollback}`
    : release.state && draft.placement
      ? `Release ${labelOf(draft.placement)}`
      : 'New run';
  const outcomeOf = ({ message, run }: NewRunReply) =>
    ({
      message,
      tone: 'good',
      about: { title, path: pathOf('runs', run) },
    }) as const;

  async function create(name: string) {
    if (!draft.request) return;
    setSent(draft);
    const about = {
      title: [title, name].filter(Boolean).join(' · '),
      path: withQuery('/runs/new', { ...draft.filters, name }),
    };
    if (draft.isRelease) return release.begin({ ...draft.request, namespace: draft.namespace, name, comment }, about);
    const answer = await creation.send({ ...draft.request, name, comment }, { about, comment, outcomeOf });
    if (!answer) return;
    const { data, failure } = answer;
    // A second try must use the same name, or a run whose reply was lost would be made twice.
    if (failure) return draft.edit({ name });
    outcomes.add({ tone: 'good', message: data.message });
    router.push(pathOf('runs', data.run));
  }

  const labels = Object.fromEntries(
    draft.versions.data?.items.map(({ version, versionLabel }) => [version, versionLabel]) ?? [],
  );
  function back() {
    // As after a failed create, a second try uses the same name.
    draft.edit({ name: plan?.run.name });
    release.reset();
  }
  return (
    <Page title={title} parent={{ label: 'Runs', path: '/runs' }}>
      {draft.undone.data && !sending && (
        <div className="card flex flex-wrap items-center gap-x-4 gap-y-2 px-3 py-2">
          <RollBackButton run={draft.undone.data} variant="primary">
            Restore now…
          </RollBackButton>
          <p className="min-w-56 flex-1">
            The affected clusters at once, with no gate. The form below goes through the gates.
          </p>
        </div>
      )}
      {release.state ? (
        <ReleaseFlow state={release.state} unseen={unseen} onBack={back} />
      ) : (
        <div className="grid items-start gap-x-8 gap-y-5 lg:grid-cols-[26rem_minmax(0,1fr)] lg:grid-rows-[auto_1fr]">
          <fieldset disabled={sending} className="min-w-0 space-y-4">
            {draft.undone.failure && <FailureNotice failure={draft.undone.failure} />}
            <Fields draft={draft} suggestedName={plan?.run.name} />
          </fieldset>
          <div aria-busy={preview.lagging} className="min-w-0 space-y-5 lg:row-span-2">
            {draft.request && draft.placement ? (
              <Loaded reading={preview}>
                {(shown) =>
                  draft.placement && <Preview key={keyOf(draft.placement)} plan={shown} placement={draft.placement} />
                }
              </Loaded>
            ) : (
              <Empty>Choose a placement, a strategy and a version to see what the run would do.</Empty>
            )}
          </div>
          <div className="min-w-0 space-y-3">
            {draft.rollback && (
              <Callout>
                {`${draft.toStop ? `Run ${draft.toStop.name} is stopped first. ` : ''}A rollback is a new run of an earlier version, and passes every gate again. It takes today's overrides, so it does not undo a change of an override.`}
              </Callout>
            )}
            {risk && !blocked && (
              <label data-tone="danger" className="tinted flex items-start gap-2 rounded-lg border px-3 py-2">
                <input
                  type="checkbox"
                  checked={risk.id === accepted}
                  className="mt-0.5 size-4 shrink-0 accent-ink"
                  onChange={({ target }) => setAccepted(target.checked ? risk.id : undefined)}
                />
                Make the run anyway, although {risk.text}.
              </label>
            )}
            {draft.isRelease && draft.placement && (
              <>
                <Notices notices={plan?.gaps ?? []} tone="attention" />
                <Checkbox checked={unseen} onChange={setUnseen}>
                  Start it without showing me the diff
                </Checkbox>
              </>
            )}
            <CommentField value={comment} onChange={setComment} />
            {creation.answer?.failure && (
              <Callout role="alert" tone="danger">
                {creation.answer.failure.message}
              </Callout>
            )}
            <Button
              variant="primary"
              denial={plan?.denial}
              disabled={
                !plan ||
                preview.lagging ||
                Boolean(preview.failure) ||
                blocked ||
                (risk !== undefined && risk.id !== accepted) ||
                sending ||
                isTooLong(comment)
              }
              className="w-full"
              onClick={() => plan && create(plan.run.name)}
            >
              {sending
                ? 'Sending…'
                : !draft.isRelease
                  ? submitLabel(draft, labels)
                  : unseen
                    ? 'Prepare and start'
                    : 'Prepare the release'}
            </Button>
            <p className="text-xs text-muted">{blocked ? 'A blocker stands in the way.' : `On hub ${hub.name}.`}</p>
            <Denial denial={plan?.denial ?? null} />
          </div>
        </div>
      )}
    </Page>
  );
}
