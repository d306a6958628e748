import type { Fact } from '@/lib/rollouts/fact';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { approvalState, gateOf, isParked } from '@/lib/rollouts/runs/phase';
import { rollbackViewOf } from '@/lib/rollouts/runs/row';
import type { EmptyStages } from '@/lib/rollouts/traits/empty-stages';
import type { FindVersionLabel, LabelledVersion } from '@/lib/rollouts/versions/names';
import type { ApprovalDetail, ApprovalEffect, ApprovalRow } from '@/lib/rollouts/views/approval';
import { approvalEffectOf, effectSummary } from './effect';
import { consentViewOf } from './record';

/** Null if the run is gone, and undefined if that cannot be told. */
export type RunIfKnown = Run | null | undefined;

function summaryOf(approval: Approval, run: RunIfKnown, effect: ApprovalEffect | null): string {
  if (approval.problem) return `This request cannot be read: ${approval.problem}.`;
  if (run === null) return 'Its run no longer exists.';
  if (run?.result && !approval.accepted)
    return `Its run has ${run.result.succeeded ? 'finished' : 'failed'}, so approving would do nothing.`;
  if (effect) return approval.accepted ? 'The hub has accepted this approval.' : effectSummary(effect);
  return run
    ? 'Its run names no such gate, so what it releases is not known.'
    : 'What it releases is not known without its run.';
}

export function approvalRow(
  approval: Approval,
  run: RunIfKnown,
  emptyStages: EmptyStages,
  now: number,
  versionLabel: string | null = null,
): ApprovalRow {
  const effect = run ? approvalEffectOf(run, approval.name, emptyStages, now) : null;
  return {
    namespace: approval.namespace,
    name: approval.name,
    uid: approval.uid,
    run: approval.run,
    stage: approval.stage,
    when: (run && gateOf(run, approval.name)?.gate.when) ?? approval.labelledWhen,
    state: approvalState(approval, run),
    placement: run?.placement ?? null,
    version: run?.version ?? null,
    versionLabel,
    clusters: effect && effect.stages.flatMap(({ clusters }) => clusters).length,
    createdAt: approval.createdAt,
    runStopped: isParked(run),
    rollback: run ? rollbackViewOf(run) : null,
    summary: summaryOf(approval, run, effect),
    record: approval.record,
    rules: null,
  };
}

interface ApprovalFacts extends Partial<Pick<ApprovalDetail, 'rules' | 'freezes'>> {
  run: Fact<Run | null>;
  previous: LabelledVersion;
  emptyStages: EmptyStages;
  findLabel: FindVersionLabel;
  runbook: string | null;
  hasPolicy: boolean;
  denial: string | null;
  now: number;
}

export function approvalDetailOf(
  approval: Approval,
  {
    run: fact,
    previous,
    emptyStages,
    findLabel,
    runbook,
    hasPolicy,
    denial,
    now,
    rules = null,
    freezes = [],
  }: ApprovalFacts,
): ApprovalDetail {
  const run = fact.known ? fact.value : undefined;
  const row = approvalRow(approval, run, emptyStages, now, findLabel(run));
  return {
    ...row,
    summary: fact.known ? row.summary : `${row.summary} ${fact.reason}`.trim(),
    release: run ? approvalEffectOf(run, approval.name, emptyStages, now) : null,
    previousVersion: previous.version,
    previousVersionLabel: previous.versionLabel,
    acceptedAt: approval.acceptedAt,
    runbook,
    hasPolicy,
    link: run?.link ?? null,
    releasers: run?.releasers.entries ?? [],
    consents: approval.consents.map(consentViewOf),
    rules,
    freezes,
    denial,
    resourceVersion: approval.resourceVersion,
    generation: approval.generation,
    otherConditions: approval.otherConditions,
  };
}
