import { Callout } from '@/components/ui/callout';
import { Names } from '@/components/ui/names';
import { Countdown } from '@/components/ui/time';
import { REMOVAL_STAGE } from '@/lib/rollouts/states';
import type { ApprovalEffect } from '@/lib/rollouts/views/approval';
import { count, gateName } from '@/lib/rollouts/words/wording';

function Step({ step, lead }: { step: ApprovalEffect['stages'][number]; lead: string }) {
  return (
    <div className="space-y-1">
      <p>
        {lead} <strong>{step.name}</strong>:{' '}
        {step.clusters.length
          ? `${count(step.clusters.length, 'cluster')}, ${step.atATime} at a time.`
          : 'it has no cluster.'}
      </p>
      <Names names={step.clusters} />
    </div>
  );
}

export function EffectPanel({ effect: { stages, nextGate, waitEndsAt, removes, guess } }: { effect: ApprovalEffect }) {
  const isNextToUpdate = nextGate?.when === 'before' && nextGate.stage.name !== REMOVAL_STAGE;
  return (
    <div className="space-y-2">
      {waitEndsAt && (
        <p>
          The run also waits for its timer, which ends in <Countdown until={waitEndsAt} />.
        </p>
      )}
      {stages.map((step, index) => (
        <Step key={step.name} step={step} lead={index ? 'Then stage' : 'Stage'} />
      ))}
      {isNextToUpdate && !stages.length ? (
        <Step step={nextGate.stage} lead="No cluster yet. Another approval comes before stage" />
      ) : (
        <p className="text-muted">
          {nextGate
            ? `${stages.length ? '' : 'No cluster is updated. '}The run then waits for the approval ${gateName(nextGate.when, nextGate.stage.name)}.`
            : `${stages.length ? '' : 'No cluster is left to update. '}No approval follows this one.`}
          {!removes.length && ' No cluster is taken out of the placement.'}
        </p>
      )}
      {guess && <Callout tone="attention">{guess}</Callout>}
      {removes.length > 0 && (
        <Callout tone="attention">
          <p>
            {nextGate ? 'After its last stage' : 'Then, with no further approval'}, the run{' '}
            <strong>removes the resources</strong> from {count(removes.length, 'cluster')}:
          </p>
          <Names names={removes} />
        </Callout>
      )}
    </div>
  );
}
