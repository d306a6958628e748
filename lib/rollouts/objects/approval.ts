import { z } from 'zod';
import { readConsents } from '@/lib/rollouts/approvals/consent';
import { conditionsBesideApproval, isIgnoredApproval, readApprovalRecord } from '@/lib/rollouts/approvals/record';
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
    const all = status?.conditions ?? [];
    const approved = conditionOf(all, 'Approved');
    const accepted = conditionOf(all, 'ApprovalAccepted');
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
      /** The approvals that the hub ignored and that were then given again, oldest first. */
      earlier: all
        .filter(isIgnoredApproval)
        .flatMap(({ type }) => conditionOf(all, type) ?? [])
        .map(readApprovalRecord),
      consents: readConsents(all, metadata.uid),
      conditions: all,
      otherConditions: conditionsBesideApproval(all, approved?.holds === true),
    };
  },
);

export type Approval = ReturnType<typeof readApproval>;
