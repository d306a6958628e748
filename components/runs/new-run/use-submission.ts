import { useRouter } from 'next/navigation';
import { useState } from 'react';
import { useLive } from '@/lib/client/live';
import { sources } from '@/lib/client/sources';
import { useAction } from '@/lib/client/use-action';
import { useRelease } from '@/lib/client/use-release';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import { fullName } from '@/lib/rollouts/ref';
import type { NewRunReply } from '@/lib/rollouts/views/evidence';
import type { Draft } from './use-draft';

/** Previews the draft, and makes its run: at once, or through the steps of a release. */
export function useSubmission(current: Draft) {
  const { outcomes } = useLive();
  const router = useRouter();
  const creation = useAction('POST /api/runs', {});
  const release = useRelease();
  const [sent, setSent] = useState<Draft>();
  // Once the run exists, a new preview would find it in its own way.
  const sending = creation.pending || Boolean(creation.answer?.data) || release.state !== null;
  const draft = sending && sent ? sent : current;
  const preview = useSource(draft.request && sources.preview(draft.request), { smooth: true, paused: sending });
  const title = draft.rollback
    ? `Roll back ${draft.rollback}`
    : release.state && draft.placement
      ? `Release ${fullName(draft.placement)}`
      : 'New run';
  const outcomeOf = ({ message, run }: NewRunReply) =>
    ({
      message,
      tone: 'good',
      about: { title, path: paths.run(run) },
    }) as const;

  async function create(name: string, comment: string) {
    if (!draft.request) return;
    setSent(draft);
    const about = {
      title: [title, name].filter(Boolean).join(' · '),
      path: paths.newRun({ ...draft.filters, name }),
    };
    if (draft.isRelease) return release.begin({ ...draft.request, namespace: draft.namespace, name, comment }, about);
    const answer = await creation.send({ ...draft.request, name, comment }, { about, comment, outcomeOf });
    if (!answer) return;
    const { data, failure } = answer;
    // A second try must use the same name, or a run whose reply was lost would be made twice.
    if (failure) return draft.edit({ name });
    outcomes.add({ tone: 'good', message: data.message });
    router.push(paths.run(data.run));
  }

  function back() {
    // As after a failed create, a second try uses the same name.
    draft.edit({ name: preview.data?.run.name });
    release.reset();
  }

  return { title, draft, preview, sending, failure: creation.answer?.failure, release: release.state, create, back };
}

export type Submission = ReturnType<typeof useSubmission>;
