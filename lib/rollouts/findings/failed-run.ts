import { known } from '@/lib/rollouts/fact';
import type { Run } from '@/lib/rollouts/objects/run';
import { computePlan } from '@/lib/rollouts/planning/plan';
import { clustersOf } from '@/lib/rollouts/runs/clusters';
import { failureCause, plainFailure } from '@/lib/rollouts/runs/failure';
import type { FindingCode } from '@/lib/rollouts/states';
import type { Finding, Findings } from '@/lib/rollouts/views/evidence';
import { count, listNames } from '@/lib/rollouts/words/wording';
import { found, summarize, together, type Checked } from './check';
import { blocker, warning, type Facts } from './facts';
import { overtakers, runLinks } from './hazards';
import { checkPlanChanged } from './plan-changed';
import { checkPlacement, checkSetup, invalidStages, misfits, scheduledClusters, unlessFaulty } from './setup';

function overtaken(run: Run, facts: Facts): Finding {
  const failed = clustersOf(run).filter((cluster) => cluster.state === 'failed');
  const later = facts.runs.known ? overtakers(run, facts.runs.value) : [];
  const who = later.length ? `The later run ${later.at(-1)?.name}` : 'Another run';
  const where = listNames(failed.map(({ name }) => name)) || 'a cluster';
  const next = later.length ? 'Follow that run instead.' : 'Check what the placement has now before you run it again.';
  const message = `${who} updated ${where} while this one did, so the hub failed this run. ${next}`;
  return { ...warning('overlapping-run', message), runs: runLinks(later, () => false) };
}

/** What is wrong with the run's ingredients today, judged with the strategy as the run copied it. */
function presentFaults(run: Run, facts: Facts): Checked {
  if (run.initialized) return unlessFaulty(checkPlacement(run.placement, facts), checkPlanChanged(run, facts));
  const invalid = invalidStages(run.plans, run.strategy);
  if (invalid.length) return found(...invalid);
  if (!run.plans.length || !facts.bindings.known || !facts.members.known) return checkSetup(run, facts);
  const plan = computePlan(run.plans, scheduledClusters(facts.bindings.value), facts.members.value);
  return together(found(...misfits(plan, run.strategy)), checkSetup(run, { ...facts, strategy: known(null) }));
}

function clustersNamedIn(message: string, code: FindingCode): string[] {
  const listed = /showing up to \d+: (.+)$/.exec(message)?.[1];
  if (listed) return listed.split(/,\s*/);
  const named = /cluster `([^`]+)`/.exec(message)?.[1];
  return named && code !== 'placement-missing' ? [named] : [];
}

/** The hub counts all clusters that are in no stage, and names ten at most. */
function unassignedIn(message: string, named: string[]): string | null {
  const total = Number(/total (\d+), showing up to/.exec(message)?.[1]);
  if (!total) return null;
  const which = total > named.length ? `, of which it names ${named.length}` : '';
  return `${count(total, 'cluster')} matched no stage${which}: ${listNames(named)}`;
}

/** The hub's message decides the cause. The fleet as it is now adds the names, if it still shows the same fault. */
export function explainFailure(run: Run, facts: Facts): Findings {
  const message = run.result?.message ?? '';
  const failure = failureCause(run);
  const only = (item: Finding, unchecked: Findings['unchecked'] = []) => ({ items: [item], total: 1, unchecked });
  if (!failure) {
    const again = /recovered by itself/.test(message)
      ? ' It will not recover: run it again with the same version.'
      : '';
    return only(
      blocker('run-failed', `The hub failed this run: ${plainFailure(message) || 'it gave no cause'}.${again}`),
    );
  }
  if (failure.code === 'overlapping-run') return only(overtaken(run, facts));

  const present = summarize(presentFaults(run, facts));
  const confirmed = present.items.find((item) => item.code === failure.code);
  if (confirmed) return only(confirmed);
  const unchecked = present.unchecked.filter((item) => item.code === failure.code);
  const next = unchecked.length ? 'Correct that, then run it again.' : 'That no longer shows, so you can run it again.';
  const named = clustersNamedIn(message, failure.code);
  const explanation = `The hub failed this run because ${unassignedIn(message, named) ?? failure.cause}. ${next}`;
  return only(blocker(failure.code, explanation, named), unchecked);
}
