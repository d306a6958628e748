/** For the recording gate-before-a-removal. No release has such a gate, so it takes the shape of a proposal for one. */
export function moveGateToRemoval(named) {
  const [{ status }, passed] = [named('archive-2'), named('archive-2-after-all')];
  const [last] = status.stagesStatus.slice(-1);
  const [waiting, removal] = [structuredClone(last), status.deletionStageStatus];
  const name = 'archive-2-after-delete-stage';
  removal.conditions = waiting.conditions;
  removal.afterStageTaskStatus = [{ ...waiting.afterStageTaskStatus[0], approvalRequestName: name }];
  status.stagedUpdateStrategySnapshot.deleteStageTasks = [{ type: 'Approval' }];
  delete last.afterStageTaskStatus;
  delete status.stagedUpdateStrategySnapshot.stages.at(-1).afterStageTasks;
  last.conditions = [{ ...last.conditions[0], type: 'Succeeded', status: 'True', reason: 'StageUpdatingSucceeded' }];
  Object.assign(passed.metadata, { name });
  passed.spec.targetStage = removal.stageName;
}
