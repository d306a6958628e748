'use client';

import { useState } from 'react';
import { Override, useOverride } from '@/components/rules/override';
import { Button, Denial } from '@/components/ui/button';
import { Alert, Callout, Notices } from '@/components/ui/callout';
import { Checkbox } from '@/components/ui/checkbox';
import { CommentField, isTooLong } from '@/components/ui/comment-field';
import { useIsReady } from '@/lib/client/early-fields';
import { useSession } from '@/lib/client/live';
import { refusesCreate, riskOf, submitText } from '@/lib/rollouts/planning/draft';
import { isLink } from '@/lib/rollouts/runs/link';
import { ownersText, saysSomething } from '@/lib/rollouts/words/wording';
import type { Submission } from './use-submission';

/** What the person says besides the draft. It is not in the address, since a link must not choose it for them. */
export function useConsent() {
  const [unseen, setUnseen] = useState(false);
  const [accepted, setAccepted] = useState<string>();
  return { unseen, setUnseen, accepted, setAccepted };
}

type Props = Submission & ReturnType<typeof useConsent>;

export function SubmitPanel({ draft, preview, sending, failure, comment, setComment, create, ...consent }: Props) {
  const { unseen, setUnseen, accepted, setAccepted } = consent;
  const { hub } = useSession();
  const plan = preview.data;
  const blocked = plan?.findings.some(refusesCreate);
  const override = useOverride(draft.start ? plan?.barriers : []);
  const isCommented = !override.question || saysSomething(comment);
  const isBadLink = draft.link !== undefined && !isLink(draft.link);
  const risk = plan && riskOf(plan);
  const labels = Object.fromEntries(
    draft.versions.data?.items.map(({ version, versionLabel }) => [version, versionLabel]) ?? [],
  );
  const isPreviewed = plan && !preview.lagging && !preview.failure;
  const releaseText = unseen ? 'Prepare and start' : 'Prepare the release';
  return (
    <fieldset disabled={!useIsReady()} className="min-w-0 space-y-3">
      {draft.rollback && (
        <Callout>
          {`${draft.toStop ? `Run ${draft.toStop.name} is stopped first. ` : ''}A rollback is a new run of an earlier version, and passes every gate again. It takes today's overrides, so it does not undo a change of an override.`}
        </Callout>
      )}
      {risk && !blocked && (
        <Checkbox
          data-tone="danger"
          className="tinted rounded-lg border px-3 py-2"
          checked={risk.id === accepted}
          onChange={(checked) => setAccepted(checked ? risk.id : undefined)}
        >
          Make the run anyway, although {risk.text}.
        </Checkbox>
      )}
      {draft.isRelease && draft.placement && (
        <>
          <Notices notices={plan?.gaps ?? []} tone="attention" />
          <Checkbox checked={unseen} onChange={setUnseen}>
            Start it without showing me the diff
          </Checkbox>
        </>
      )}
      {!blocked && !plan?.denial && <Override of={override} />}
      {!draft.start && Boolean(plan?.barriers.length) && (
        <Callout tone="attention">{`It can be made, but its start is refused by ${ownersText(plan?.barriers ?? [])}.`}</Callout>
      )}
      <CommentField value={comment} onChange={setComment} question={override.question} />
      <Alert text={failure?.message} />
      <Button
        variant="primary"
        denial={plan?.denial}
        disabled={
          !isPreviewed ||
          blocked ||
          (risk && risk.id !== accepted) ||
          sending ||
          isTooLong(comment) ||
          !override.isClear ||
          !isCommented ||
          isBadLink
        }
        className="w-full"
        onClick={() => plan && create(plan.run.name, override.despite)}
      >
        {sending ? 'Sending…' : draft.isRelease ? releaseText : submitText(draft, labels)}
      </Button>
      <p className="text-xs text-muted">{blocked ? 'A blocker stands in the way.' : `On hub ${hub.name}.`}</p>
      <Denial denial={plan?.denial ?? null} />
    </fieldset>
  );
}
