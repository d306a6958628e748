'use client';

import { usePathname, useRouter } from 'next/navigation';
import { ActionDialog } from '@/components/actions/action-dialog';
import { useKeptDialog } from '@/components/actions/open-dialog';
import { ChangesPanel } from '@/components/changes/changes-panel';
import { overriddenText } from '@/components/evidence/finding-names';
import { FindingList, findingsTitle, RunFindings } from '@/components/evidence/findings';
import { HealthWithChecks } from '@/components/evidence/health';
import { useRunEvidence } from '@/components/evidence/run-evidence';
import { FreezeBanners } from '@/components/freezes/freeze-banner';
import { Callout } from '@/components/ui/callout';
import { Loaded } from '@/components/ui/loaded';
import { Names } from '@/components/ui/names';
import { Section } from '@/components/ui/page';
import { useSession } from '@/lib/client/live';
import { sources } from '@/lib/client/sources';
import { isSettled, useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import { fullName } from '@/lib/rollouts/ref';
import { runObstacle } from '@/lib/rollouts/runs/decisions';
import { stagesStarted, startEffectOf } from '@/lib/rollouts/runs/start';
import { stopEffect, stopRisks } from '@/lib/rollouts/runs/stop';
import { versionTitle } from '@/lib/rollouts/versions/names';
import type { RunDetail } from '@/lib/rollouts/views/run';
import { discardCommand, stateCommand } from '@/lib/rollouts/words/kubectl';
import { count, listNames, versionName } from '@/lib/rollouts/words/wording';
import { DownloadLink } from './download-link';
import { RollBackButton } from './rollback/roll-back-dialog';

/** `seen` is the run as it was on screen at the click. The dialog follows it, but never another of its name. */
function useRunAction(seen: RunDetail, action: 'start' | 'stop' | 'discard') {
  const reading = useSource(sources.run(seen));
  const run = reading.data;
  useKeptDialog({ action, seen });
  const obstacle = run ? runObstacle(run, seen.uid, action) : null;
  const denial = run?.denials[action === 'discard' ? 'discard' : 'change'] ?? null;
  const route = `POST /api/runs/{scope}/{name}/${action}` as const;
  return {
    reading,
    context: useSession().hub.context,
    dialog: { route, object: seen, path: paths.run(seen), obstacle, denial, ready: Boolean(run) },
  };
}

export function StartEffect({ run }: { run: RunDetail }) {
  const { clusters, gate, guess } = startEffectOf(run);
  const verb = run.applyType === 'ReportDiff' ? 'compares' : 'rolls out';
  if (!run.stages.length)
    return <p>The hub has not worked out the stages yet. Once it has, the run is checked and can be started.</p>;
  return (
    <>
      <p>
        {clusters.length
          ? `The run ${verb} ${versionTitle(run)} on ${count(clusters.length, 'cluster')}`
          : 'The run updates no cluster for now'}
        {gate ? `, and waits for the approval ${gate}.` : ', and goes on to its end with no approval.'}
      </p>
      <Names names={clusters} />
      {guess && <Callout tone="attention">{guess}</Callout>}
    </>
  );
}

export function StartDialog({ seen }: { seen: RunDetail }) {
  const { reading, context, dialog } = useRunAction(seen, 'start');
  const { findings, health, settled, objections } = useRunEvidence(seen);
  const run = reading.data ?? seen;
  const stages = reading.data && stagesStarted(reading.data);
  const verb = seen.state === 'Stop' ? 'Resume' : 'Start';
  return (
    <ActionDialog
      {...dialog}
      title={`${verb} ${fullName(seen)}`}
      saw={objections}
      barriers={run.barriers}
      commentNeeded={
        objections.length > 0 ? `Why ${verb.toLowerCase()} despite ${overriddenText(objections)}?` : undefined
      }
      confirm={objections.length ? `${verb} anyway` : verb}
      variant="primary"
      ready={dialog.ready && settled}
      command={() => stateCommand(context, seen, 'Run')}
    >
      <FreezeBanners of={run.freezes} />
      <Section title={findingsTitle(findings.data?.items, health.data)}>
        <RunFindings reading={findings} health={health.data} rollBack={<RollBackButton run={run} />} />
      </Section>
      <Section title="What happens">
        <Loaded reading={reading}>{(current) => <StartEffect run={current} />}</Loaded>
      </Section>
      {run.state === 'Stop' && (
        <Section title="Whether it is healthy">
          <HealthWithChecks reading={health} run={run.hasPolicy ? run : null} />
        </Section>
      )}
      {stages && (
        <Section title="What changes">
          <ChangesPanel sourceOf={(chosen) => sources.changes(seen, chosen, stages)} />
        </Section>
      )}
    </ActionDialog>
  );
}

function StopEffect({ run }: { run: RunDetail }) {
  const { inFlight, stuck, reached } = stopEffect(run);
  return (
    <ul className="list-disc space-y-1.5 pl-5">
      <li>
        <strong>The whole run stops</strong> at {run.stage ? `stage ${run.stage}` : 'this point'}. You can resume it
        later.
      </li>
      <li>
        <strong>Clusters in flight finish</strong> first:{' '}
        {inFlight.length ? listNames(inFlight, 8) : 'there is none now'}.
        {stuck.length > 0 && ` The run stays “Stopping” for as long as it is stuck on ${listNames(stuck)}.`}
      </li>
      <li>
        <strong>Nothing is rolled back.</strong> The run has reached {count(reached, 'cluster')} so far, where{' '}
        {versionTitle(run)} stays.
      </li>
      <li>
        <strong>A running wait starts again</strong>, counted from the stop.
      </li>
    </ul>
  );
}

export function StopDialog({ seen }: { seen: RunDetail }) {
  const { reading, context, dialog } = useRunAction(seen, 'stop');
  const findings = useSource(sources.findings(seen));
  const { fatal, unsure } = findings.data ? stopRisks(findings.data) : { fatal: [], unsure: undefined };
  const unchecked = findings.failure?.message ?? unsure;
  return (
    <ActionDialog
      {...dialog}
      title={`Stop ${fullName(seen)}`}
      ready={dialog.ready && isSettled(findings)}
      confirm={fatal.length ? 'Stop, and fail the run' : 'Stop the run'}
      variant="danger"
      command={() => stateCommand(context, seen, 'Stop')}
    >
      {fatal.length > 0 ? (
        <>
          <Callout role="alert" tone="danger">
            <p>
              <strong>Stopping ends this run as failed</strong>, and it cannot be resumed. Nothing is rolled back. To
              keep the run, undo this first:
            </p>
          </Callout>
          <FindingList items={fatal} unchecked={[]} />
        </>
      ) : (
        <>
          {unchecked && (
            <Callout>{`If the run's plan has changed, stopping ends it as failed. That could not be checked. ${unchecked}`}</Callout>
          )}
          <Loaded reading={reading}>{(run) => <StopEffect run={run} />}</Loaded>
        </>
      )}
    </ActionDialog>
  );
}

export function DiscardDialog({ seen }: { seen: RunDetail }) {
  const { reading, context, dialog } = useRunAction(seen, 'discard');
  const router = useRouter();
  const onItsPage = usePathname() === paths.run(seen);
  return (
    <ActionDialog
      {...dialog}
      title={`Discard ${fullName(seen)}`}
      confirm="Discard the run"
      variant="danger"
      footnote={`The comment goes into ${seen.record === 'written' ? 'its record' : "the dashboard's log only"}.`}
      command={() => discardCommand(context, seen)}
      onDone={() => onItsPage && router.push(paths.runs())}
    >
      <Loaded reading={reading}>
        {() => (
          <>
            <p>
              This deletes the run{seen.version !== null && ` of ${versionTitle(seen)}`} from the hub, and cannot be
              undone.{' '}
              <strong>
                {seen.record !== 'none' ? 'The history keeps its record' : 'Its approval record goes too'}
              </strong>
              : who approved, started and stopped it, and why. No cluster changes.
            </p>
            {seen.rollback && seen.record === 'none' && (
              <Callout tone="attention">{`This is the rollback of ${seen.rollback.run}. With it goes the record that ${versionName(seen.rollback.version)} is withdrawn.`}</Callout>
            )}
            <DownloadLink run={seen} className="button">
              Download it first
            </DownloadLink>
          </>
        )}
      </Loaded>
    </ActionDialog>
  );
}
