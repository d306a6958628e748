import { z } from 'zod';
import { readApprovalRecord } from '@/lib/rollouts/approvals/record';
import { fleetKey } from '@/lib/rollouts/kinds';
import { REMOVAL_STAGE } from '@/lib/rollouts/states';
import { conditionOf, conditions, reader, scalar } from './wire';

const schema = z.object({
  spec: z.object({ parentStageRollout: z.string(), targetStage: scalar }),
  status: z.object({ conditions }).nullish(),
});

const WHEN: Partial<Record<string, 'before' | 'after'>> = { beforeStage: 'before', afterStage: 'after' };

export const readApproval = reader(
  schema,
  { spec: { parentStageRollout: '', targetStage: '' } },
  ({ spec, status }, metadata) => {
    const approved = conditionOf(status?.conditions, 'Approved');
    const accepted = conditionOf(status?.conditions, 'ApprovalAccepted');
    return {
      resourceVersion: metadata.resourceVersion,
      generation: metadata.generation,
      run: spec.parentStageRollout,
      stage: spec.targetStage,
      /** From a label that older hubs lack. The run's own status is the better source. */
      labelledWhen:
        spec.targetStage === REMOVAL_STAGE ? 'before' : (WHEN[metadata.labels[fleetKey('taskType')] ?? ''] ?? null),
      record: approved?.holds ? readApprovalRecord(approved) : null,
      countsAsApproved: approved?.holds === true && approved.observedGeneration === metadata.generation,
      accepted: accepted?.holds === true,
      acceptedAt: accepted?.holds ? accepted.at : null,
      otherConditions: (status?.conditions ?? []).filter((condition) => condition.type !== 'Approved'),
    };
  },
);

export type Approval = ReturnType<typeof readApproval>;
