import { useRouter } from 'next/navigation';
import { useState } from 'react';
import { useLive } from '@/lib/client/live';
import { sources } from '@/lib/client/sources';
import { useAction } from '@/lib/client/use-action';
import { useComment } from '@/lib/client/use-comment';
import { useRelease } from '@/lib/client/use-release';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import { fullName, sibling } from '@/lib/rollouts/ref';
import type { RuleCode } from '@/lib/rollouts/states';
import type { NewRunReply } from '@/lib/rollouts/views/evidence';
import type { Draft } from './use-draft';

/** Previews the draft, and makes its run: at once, or through the steps of a release. */
export function useSubmission(current: Draft) {
  const { outcomes } = useLive();
  const router = useRouter();
  const { namespace, placement, filters, rollback } = current;
  const released = placement && filters.run ? sibling(placement, filters.run) : null;
  const creation = useAction('POST /api/runs', {});
  const release = useRelease(released);
  // A rollback goes on with what was typed into its dialog.
  const keptAs = rollback ? `roll back ${fullName({ namespace, name: rollback })}` : 'new run';
  const { comment, setComment, forget } = useComment(keptAs, 'new run');
  const [sent, setSent] = useState<Draft>();
  // Once the run exists, a new preview would find it in its own way.
  const sending = creation.pending || Boolean(creation.answer?.data) || released !== null;
  const draft = sending && sent ? sent : current;
  const preview = useSource(draft.request && sources.preview(draft.request), { smooth: true, paused: sending });
  const title = rollback
    ? `Roll back ${rollback}`
    : released && placement
      ? `Release ${fullName(placement)}`
      : 'New run';
  const outcomeOf = ({ message, run, outcome }: NewRunReply) =>
    ({ message, tone: outcome === 'held' ? 'attention' : 'good', about: { title, path: paths.run(run) } }) as const;

  async function create(name: string, despite?: RuleCode[]) {
    const { request, link, edit } = draft;
    if (!request) return;
    setSent(draft);
    if (draft.isRelease) {
      const { strategy } = request;
      edit({ run: name, strategy });
      return release.drive({
        request: { namespace, name, placement: request.placement, strategy, comment, link },
        onMade: forget,
      });
    }
    const about = { title: `${title} · ${name}`, path: paths.newRun({ ...filters, name }) };
    const answer = await creation.send(
      { ...request, name, comment, link, despite },
      { about, comment, onReply: forget, outcomeOf },
    );
    if (!answer) return;
    const { data, failure } = answer;
    // A second try must use the same name, or a run whose reply was lost would be made twice.
    if (failure) return edit({ name });
    outcomes.add({ tone: outcomeOf(data).tone, message: data.message });
    router.push(paths.run(data.run));
  }

  function back() {
    const dropped = release.cancel();
    if (dropped?.comment) setComment(dropped.comment);
    // As after a failed create, a second try uses the same name.
    current.edit({ run: '', name: released?.name });
  }

  // Once the run is there, the finding says what came of it, and that it must not be tried again.
  const isThere = preview.data?.findings.some(({ code }) => code === 'name-taken');
  const failure = creation.answer?.failure;
  const isSettledSince = isThere && (failure?.code === 'outcome-unknown' || failure?.code === 'name-taken');
  return {
    ...{ title, draft, preview, sending, comment, setComment, released, release, create, back },
    failure: isSettledSince ? undefined : failure,
  };
}

export type Submission = ReturnType<typeof useSubmission>;
