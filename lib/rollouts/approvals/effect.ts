import type { Run, RunGate, RunStage } from '@/lib/rollouts/objects/run';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import { gateOf } from '@/lib/rollouts/runs/phase';
import { atATime, hasPassed, waitEndsAt } from '@/lib/rollouts/runs/pipeline';
import { REMOVAL_STAGE } from '@/lib/rollouts/states';
import { byEmptyStages, type EmptyStages } from '@/lib/rollouts/traits/empty-stages';
import type { ApprovalEffect } from '@/lib/rollouts/views/approval';
import { count, gateName, listNames, withGuess } from '@/lib/rollouts/words/wording';

function stepOf({ name, clusters, plan }: RunStage): ApprovalEffect['stages'][number] {
  const names = clusters.map((cluster) => cluster.name);
  const concurrency = name === REMOVAL_STAGE ? '100%' : (plan?.maxConcurrency ?? '1');
  return { name, clusters: names, atATime: atATime(concurrency, names.length) };
}

function stagesUpToApproval(run: Run, own: RunStage, gate: RunGate, skipsEmpty: boolean) {
  const all = stagesWithRemoval(run);
  const stages: ApprovalEffect['stages'] = [];
  for (const stage of all.slice(all.indexOf(own) + (gate.when === 'after' ? 1 : 0))) {
    const isUpdate = stage !== run.removal;
    if (isUpdate && !stage.clusters.length && skipsEmpty && stage !== own) continue;
    for (const when of ['before', 'after'] as const) {
      if (when === 'after' && isUpdate && stage.clusters.length) stages.push(stepOf(stage));
      if (stage.gates.some((other) => other !== gate && other.when === when && other.type === 'approval'))
        return { stages, nextGate: { when, stage: stepOf(stage) } };
    }
  }
  return { stages, nextGate: null };
}

/** What an approval lets happen: every stage up to the next approval, not only the next one. */
export function approvalEffectOf(
  run: Run,
  request: string,
  emptyStages: EmptyStages,
  now: number,
): ApprovalEffect | null {
  const found = gateOf(run, request);
  if (!found) return null;
  const { stage: own, gate } = found;
  const wait = own.gates.find(
    (other) => other.when === gate.when && other.type === 'wait' && !hasPassed(other, own, run, now),
  );
  return {
    ...byEmptyStages(emptyStages, (skipsEmpty) => stagesUpToApproval(run, own, gate, skipsEmpty)),
    waitEndsAt: wait && !run.result ? waitEndsAt(wait, own) : null,
    removes: run.removal?.clusters.map(({ name }) => name) ?? [],
  };
}

function sentenceOf({ stages, nextGate, removes }: ApprovalEffect): string {
  const clusters = stages.reduce((sum, stage) => sum + stage.clusters.length, 0);
  const removal = removes.length && !nextGate ? `removes the resources from ${count(removes.length, 'cluster')}` : '';
  if (clusters > 0) {
    // Without the noun, a stage called `all` would read as "5 clusters in all".
    const where = `${stages.length > 1 ? 'stages' : 'stage'} ${listNames(stages.map(({ name }) => name))}`;
    const updates = `Releases ${count(clusters, 'cluster')} in ${where}`;
    return removal ? `${updates}, then ${removal}.` : `${updates}.`;
  }
  if (nextGate) {
    const { when, stage } = nextGate;
    return `Updates no ${stage.name === REMOVAL_STAGE ? 'further cluster' : 'cluster yet'}: the approval ${gateName(when, stage.name)} is next.`;
  }
  return removal ? `Updates no further cluster, and ${removal}.` : 'Updates no further cluster: the run then finishes.';
}

export const effectSummary = (effect: ApprovalEffect): string => withGuess(sentenceOf(effect), effect.guess);
