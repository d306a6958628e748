'use client';

import { useRouter } from 'next/navigation';
import { useEffect, useEffectEvent, useState } from 'react';
import { NewObjections, useNewObjections } from '@/components/actions/new-objections';
import { ChangesPanel } from '@/components/changes/changes-panel';
import { findingsTitle, RunFindings } from '@/components/evidence/findings';
import { useRunEvidence } from '@/components/evidence/run-evidence';
import { FreezeBanners } from '@/components/freezes/freeze-banner';
import { StartDialog, StartEffect } from '@/components/runs/run-dialogs';
import { Button, Denial } from '@/components/ui/button';
import { Alert, Callout } from '@/components/ui/callout';
import { Link } from '@/components/ui/link';
import type { Tone } from '@/components/ui/looks';
import { ObjectLink } from '@/components/ui/object-link';
import { Section } from '@/components/ui/page';
import { Ago, Headline } from '@/components/ui/time';
import { Journey } from '@/components/ui/version-title';
import { at } from '@/lib/client/api-urls';
import { useLive } from '@/lib/client/live';
import { sources } from '@/lib/client/sources';
import { useAction } from '@/lib/client/use-action';
import { isSettled, useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import { startsUnseen } from '@/lib/rollouts/planning/release';
import { fullName, placementOf } from '@/lib/rollouts/ref';
import { versionTitle } from '@/lib/rollouts/versions/names';
import type { Readiness } from '@/lib/rollouts/views/evidence';
import type { ActionResult, RunDetail } from '@/lib/rollouts/views/run';
import { ownersText } from '@/lib/rollouts/words/wording';
import { Steps } from './release-steps';

const TONES: Partial<Record<Readiness['state'], Tone>> = { unchanged: 'neutral', failed: 'danger' };

const START_TEXTS: Partial<Record<Readiness['state'], string>> = {
  unchanged: 'Start it all the same',
  unknown: 'Start without that check',
};

interface Props {
  run: RunDetail;
  readiness: Readiness;
  unseen: boolean;
  /** Discards the run, and makes it of what is on the hub by now. */
  onAgain: () => void;
}

export function Review({ run, readiness, unseen, onAgain }: Props) {
  const { outcomes } = useLive();
  const router = useRouter();
  const { findings, settled, objections } = useRunEvidence(run);
  const changes = useSource(sources.changes(run));
  const start = useAction('POST /api/runs/{scope}/{name}/start', at(run));
  const discard = useAction('POST /api/runs/{scope}/{name}/discard', at(run));
  const { state } = readiness;
  const blocked = objections.length > 0;
  const isBarred = run.barriers.length > 0;
  const news = useNewObjections(objections, settled);
  const isDiffShown = changes.data ? changes.data.to === run.version : isSettled(changes);
  const isReady = run.phase === 'ready';
  const isOver = start.pending || discard.pending || Boolean(start.answer?.data ?? discard.answer?.data);

  async function act(verb: 'Start' | 'Discard') {
    const about = { title: `${verb} ${fullName(run)}`, path: paths.run(run) };
    const report = { about, outcomeOf: ({ message }: ActionResult) => ({ tone: 'good', message }) as const };
    const sent = await (verb === 'Start'
      ? start.send({ uid: run.uid, saw: objections }, report)
      : discard.send({ uid: run.uid, ifUnstarted: true }, report));
    if (!sent?.data) return;
    outcomes.add(report.outcomeOf(sent.data));
    router.push(verb === 'Start' ? about.path : paths.placement(placementOf(run)));
  }

  // Decided once, on the first findings. A blocker that goes away later starts nothing.
  const [byItself, setByItself] = useState(unseen ? null : false);
  if (byItself === null && settled && run.phase !== 'initializing')
    setByItself(
      isReady &&
        !blocked &&
        !isBarred &&
        !run.denials.change &&
        findings.data !== undefined &&
        startsUnseen(readiness, findings.data.items),
    );
  const startByItself = useEffectEvent(() => void act('Start'));
  useEffect(() => {
    if (byItself) startByItself();
  }, [byItself]);

  const failure = start.answer?.failure ?? discard.answer?.failure;
  return (
    <>
      <Steps current={start.pending || start.answer?.data ? 2 : 1} />
      <p className="text-base">
        {run.placement} <Journey of={run} />, as run <ObjectLink page="run" to={run} short />
      </p>
      {state !== 'new' && !isOver && <Alert text={readiness.message} tone={TONES[state] ?? 'attention'} />}
      {state === 'unchanged' && (
        <p className="text-muted">
          The hub compared its content when the run was made, <Ago at={run.createdAt} />. Check again after a change.
        </p>
      )}
      {unseen && byItself === false && isReady && (
        <Callout role="status" tone="attention">
          It was not started by itself. See what speaks against it, and decide.
        </Callout>
      )}
      <FreezeBanners of={run.freezes} />
      <Section title={findingsTitle(findings.data?.items)}>
        <RunFindings reading={findings} />
      </Section>
      {run.stages.length > 0 && (
        <Section title="What changes">
          <ChangesPanel sourceOf={(chosen) => sources.changes(run, chosen)} />
        </Section>
      )}
      {isReady && (
        <Section title="What a start does">
          <StartEffect run={run} />
        </Section>
      )}
      {isReady && !isOver && <NewObjections of={news} />}
      {isReady && isBarred && (
        <Callout tone="attention">{`A start is refused by ${ownersText(run.barriers)}. The run can wait, unstarted.`}</Callout>
      )}
      <Alert text={failure?.message} />
      {!isReady && !isOver && (
        <p>
          <Headline of={run} />
        </p>
      )}
      <div className="flex flex-wrap items-center gap-2">
        {isReady && state !== 'old' && state !== 'pending' && (
          <Button
            variant={state === 'new' && !blocked && !isBarred ? 'primary' : 'plain'}
            denial={run.denials.change}
            disabled={isOver || !settled || !isDiffShown || !news.isClear}
            onClick={isBarred ? undefined : () => act('Start')}
            opens={<StartDialog seen={run} />}
          >
            {start.pending
              ? 'Sending…'
              : isBarred
                ? 'Start…'
                : blocked
                  ? 'Start anyway'
                  : (START_TEXTS[state] ?? `Start ${versionTitle(run)}`)}
          </Button>
        )}
        {isReady && (state === 'old' || state === 'unchanged') && (
          <Button
            variant={state === 'old' ? 'primary' : 'plain'}
            denial={run.denials.discard}
            disabled={isOver}
            onClick={onAgain}
          >
            {state === 'old' ? 'Discard it, and prepare again' : 'Check again'}
          </Button>
        )}
        {run.state === 'Initialize' && run.discardable && (
          <Button
            variant={state === 'unchanged' ? 'primary' : 'plain'}
            denial={run.denials.discard}
            disabled={isOver}
            onClick={() => act('Discard')}
          >
            Discard the run
          </Button>
        )}
        <Link href={paths.run(run)} className="button">
          {isReady ? 'Leave it unstarted' : 'Open the run'}
        </Link>
      </div>
      {isReady && <Denial action="start it" denial={run.denials.change} />}
      {isReady && <Denial action="discard it" denial={run.denials.discard} />}
    </>
  );
}
