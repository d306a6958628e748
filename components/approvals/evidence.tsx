'use client';

import { ChangesPanel } from '@/components/changes/changes-panel';
import { EffectPanel } from '@/components/evidence/approval-effect';
import { findingsTitle, RunFindings } from '@/components/evidence/findings';
import { HealthWithChecks } from '@/components/evidence/health';
import { Consents } from '@/components/rules/consents';
import { RollBackButton } from '@/components/runs/rollback/roll-back-dialog';
import { Message } from '@/components/ui/message';
import { Section } from '@/components/ui/page';
import { changesAtGate, sources } from '@/lib/client/sources';
import { isSettled, useSource } from '@/lib/client/use-source';
import { objections } from '@/lib/rollouts/approvals/objections';
import { sibling } from '@/lib/rollouts/ref';
import type { ApprovalDetail } from '@/lib/rollouts/views/approval';

export function useEvidence(approval: ApprovalDetail | undefined) {
  const readable = approval && approval.state !== 'unreadable' ? approval : null;
  const findings = useSource(readable && sources.findings(sibling(readable, readable.run)));
  const health = useSource(readable && sources.health(readable));
  return {
    findings,
    health,
    settled: isSettled(findings) && isSettled(health),
    objections: objections(findings.data?.items ?? [], health.data?.overall ?? null),
  };
}

/** What an approver needs before the click. The page and the dialog show the same, the page in two columns. */
export function Evidence({ approval, roomy }: { approval: ApprovalDetail; roomy?: boolean }) {
  const { findings, health } = useEvidence(approval);
  const healthy = (
    <Section title="Whether it is healthy">
      <HealthWithChecks reading={health} run={approval.hasPolicy ? sibling(approval, approval.run) : null} />
    </Section>
  );
  return (
    <div className={`grid items-start gap-x-8 gap-y-5 ${roomy ? 'lg:grid-cols-2' : ''}`}>
      <div className="min-w-0 space-y-5">
        {(approval.consents.some(({ passes }) => !passes) || Boolean(approval.rules?.needed)) && (
          <Section title="Consents">
            <Consents approval={approval} />
          </Section>
        )}
        <Section title={findingsTitle(findings.data?.items, health.data)}>
          <RunFindings
            reading={findings}
            health={health.data}
            rollBack={<RollBackButton run={sibling(approval, approval.run)} />}
          />
        </Section>
        {approval.hasPolicy && healthy}
        <Section title={approval.state === 'accepted' ? 'What it released' : 'What it releases'}>
          {approval.release && approval.state !== 'obsolete' ? (
            <EffectPanel effect={approval.release} />
          ) : (
            <p>
              <Message text={approval.summary} />
            </p>
          )}
        </Section>
        {!approval.hasPolicy && healthy}
      </div>
      <Section title="What changes">
        <ChangesPanel sourceOf={(chosen) => changesAtGate(approval, chosen)} isMain={roomy} />
      </Section>
    </div>
  );
}
