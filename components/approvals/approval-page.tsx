'use client';

import { despiteText } from '@/components/evidence/finding-names';
import { FreezeBanners } from '@/components/freezes/freeze-banner';
import { TakeBackDialog } from '@/components/rules/take-back-dialog';
import { MissingRun } from '@/components/runs/missing-run';
import { RollbackLine } from '@/components/runs/rollback/rollback-line';
import { Button, Denial } from '@/components/ui/button';
import { Callout } from '@/components/ui/callout';
import { RunbookLink } from '@/components/ui/link';
import { Loaded } from '@/components/ui/loaded';
import { APPROVAL_LOOK } from '@/components/ui/looks';
import { Message } from '@/components/ui/message';
import { ObjectLink } from '@/components/ui/object-link';
import { Facts, Page } from '@/components/ui/page';
import { State } from '@/components/ui/state';
import { Ago } from '@/components/ui/time';
import { Journey } from '@/components/ui/version-title';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { approverName } from '@/lib/rollouts/approvals/record';
import { paths } from '@/lib/rollouts/paths';
import { fullName, sibling, type Ref } from '@/lib/rollouts/ref';
import { needsApproving } from '@/lib/rollouts/states';
import type { ApprovalDetail } from '@/lib/rollouts/views/approval';
import { approvalTitle } from './approval-title';
import { ApproveButton, Releasers, RunIsStopped } from './approve-dialog';
import { Evidence, useEvidence } from './evidence';
import { NextRequest } from './next-request';
import { SafeChoices } from './safe-choices';

function Decision({ approval: { record, state, acceptedAt, runStopped } }: { approval: ApprovalDetail }) {
  if (!record) return runStopped && <RunIsStopped />;
  return (
    <Callout tone={APPROVAL_LOOK[state].tone}>
      <p>
        Approved by <strong>{approverName(record)}</strong> <Ago at={record.at} />
        {despiteText(record.overrode)}.{' '}
        {state === 'approved' &&
          `The hub ${runStopped ? 'accepts it once the run is resumed' : 'has not accepted it yet'}.`}
        {state === 'ignored' && 'The hub ignores that approval. Approving again repairs it.'}
        {state === 'accepted' && (
          <>
            The hub accepted it <Ago at={acceptedAt} />.
          </>
        )}
      </p>
      {record.comment && <blockquote className="whitespace-pre-wrap">{record.comment}</blockquote>}
    </Callout>
  );
}

function Approval({ approval }: { approval: ApprovalDetail }) {
  return (
    <>
      <div className="space-y-1.5">
        <Facts>
          <span role="status">
            <State look={APPROVAL_LOOK[approval.state]} />
          </span>
          {approval.version && (
            <span>
              {approval.placement} <Journey of={approval} />
            </span>
          )}
          {approval.run && (
            <span>
              run <ObjectLink page="run" to={sibling(approval, approval.run)} short />
            </span>
          )}
          <span>
            requested <Ago at={approval.createdAt} />
          </span>
          {approval.runbook && <RunbookLink url={approval.runbook} />}
        </Facts>
        <p className="text-base font-medium">
          <Message text={approval.summary} />
        </p>
        {approval.rollback && <RollbackLine of={approval.rollback} namespace={approval.namespace} />}
        <Releasers approval={approval} />
        {needsApproving(approval.state) && (
          <Denial action="approve" denial={approval.denial ?? approval.rules?.bar ?? null} />
        )}
      </div>
      <FreezeBanners of={approval.freezes} />
      <Decision approval={approval} />
      {approval.rules?.outside && <Callout tone="danger">{approval.rules.outside}</Callout>}
      {(!needsApproving(approval.state) || approval.runStopped || approval.rules?.bar) && (
        <NextRequest after={approval} />
      )}
      {approval.state !== 'unreadable' && <Evidence roomy approval={approval} />}
    </>
  );
}

export function ApprovalPage({ request }: { request: Ref }) {
  const reading = useSource(sources.approval(request));
  const approval = reading.data;
  const { objections } = useEvidence(approval);
  const isOpen = approval && needsApproving(approval.state);
  const approve = approval && (isOpen || approval.rules?.mayTakeBack) && (
    <div className="flex flex-wrap gap-2 max-sm:*:grow max-sm:*:px-2 max-sm:fixed max-sm:inset-x-0 max-sm:bottom-0 max-sm:z-20 max-sm:border-t max-sm:border-line max-sm:bg-surface max-sm:p-3">
      {approval.rules?.mayTakeBack && <Button opens={<TakeBackDialog seen={approval} />}>Take back my consent…</Button>}
      {isOpen && objections.length > 0 && <SafeChoices run={sibling(approval, approval.run)} />}
      {isOpen && (
        <ApproveButton
          request={approval}
          denial={approval.denial}
          rules={approval.rules}
          anyway={objections.length > 0}
          className="min-w-32"
        />
      )}
    </div>
  );
  return (
    <Page
      title={approval ? approvalTitle(approval) : fullName(request)}
      version={approval}
      parent={{ label: 'Approvals', path: paths.approvals() }}
      path={paths.approval(request)}
      actions={approve}
    >
      <Loaded reading={reading}>{(current) => <Approval approval={current} />}</Loaded>
      {reading.failure?.status === 404 && <MissingRun />}
    </Page>
  );
}
