'use client';

import { ChangesPanel } from '@/components/changes/changes-panel';
import { FindingList, findingsTitle } from '@/components/evidence/findings';
import { FreezeBanners } from '@/components/freezes/freeze-banner';
import { Pipeline } from '@/components/pipeline/pipeline';
import { DiscardButton } from '@/components/runs/run-actions';
import { CodeBlock } from '@/components/ui/copy';
import { Disclosure } from '@/components/ui/disclosure';
import { Section } from '@/components/ui/page';
import { diffChoiceIn, sources } from '@/lib/client/sources';
import { useFilters } from '@/lib/client/use-filters';
import type { Ref } from '@/lib/rollouts/ref';
import type { NewRunReply } from '@/lib/rollouts/views/evidence';

export function Preview({ plan, placement }: { plan: NewRunReply; placement: Ref }) {
  const first = diffChoiceIn(useFilters());
  const { version } = plan;
  return (
    <>
      <FreezeBanners of={plan.freezes} />
      <Section title={findingsTitle(plan.findings)}>
        <FindingList
          items={plan.findings}
          unchecked={plan.unchecked}
          besideRun={(run) => run.discardable && <DiscardButton run={run} />}
        />
      </Section>
      <Section title="What changes">
        {version === null ? (
          <p className="text-muted">
            You see this before anything starts, once the hub has made a version of what it holds now.
          </p>
        ) : (
          <ChangesPanel sourceOf={(chosen) => sources.comparison(placement, version, chosen)} first={first} />
        )}
      </Section>
      {plan.stages.length > 0 && (
        <Section title="Stages">
          <Pipeline narrow stages={plan.stages} namespace={placement.namespace} />
        </Section>
      )}
      <Disclosure summary="The same as YAML">
        <CodeBlock label="the YAML" text={plan.yaml} />
      </Disclosure>
    </>
  );
}
