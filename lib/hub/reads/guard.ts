import { unread } from '@/lib/hub/errors';
import { toApprove, toRestoreByHand, toStop } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { objections } from '@/lib/rollouts/approvals/objections';
import type { JudgedChecks } from '@/lib/rollouts/checks/judge';
import { known, valueOr } from '@/lib/rollouts/fact';
import { downIn, type Down } from '@/lib/rollouts/guard/condition';
import { NO_GOOD_VERSION, reasonInRecords } from '@/lib/rollouts/guard/restore-limits';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { placementOf } from '@/lib/rollouts/ref';
import { chooseVersion } from '@/lib/rollouts/rollbacks/restore';
import { flawsIn } from '@/lib/rollouts/rollbacks/withdrawals';
import { gateUnder, turnOf } from '@/lib/rollouts/rules/consents';
import { evidenceOn, wentDownOf } from './findings';
import { healthOf } from './health';
import { placementState } from './placement-facts';
import { rulesOf } from './rules';

// What the guard goes by. Each takes the dashboard's own viewpoint.

/** Null if it cannot be checked. `before` stands in where the hub gives no time. */
export async function downOf(dashboard: Viewpoint, run: Run, before: Down | null = null): Promise<Down | null> {
  return downIn(await wentDownOf(dashboard, run), before?.clusters.length ? before.since : dashboard.index.now());
}

/** Unlike a person, the guard takes what it could not read for an objection, and overrides no rule. */
export async function objectionsOfGuard(dashboard: Viewpoint, run: Run, approval: Approval): Promise<string[]> {
  const { findings, health } = await evidenceOn(dashboard, run, healthOf(dashboard, approval, known(run)));
  const isBlind =
    !findings || !health || findings.unchecked.some(({ code }) => code === 'went-down' || code === 'frozen');
  const { barriers } = turnOf(
    gateUnder(await rulesOf(dashboard, placementOf(run)), run, approval),
    run,
    approval,
    null,
  );
  return [
    ...objections(findings?.items ?? [], health?.overall ?? null),
    ...new Set(barriers.map(({ rule }) => rule)),
    ...(isBlind ? ['unchecked'] : []),
  ];
}

/** What speaks against a restore, and only the placement's state shows. */
export async function barToRestore(dashboard: Viewpoint, run: Run): Promise<string | null> {
  const state = await placementState(dashboard, placementOf(run)).catch(unread);
  if (!state) return null;
  const hasNone = chooseVersion(run, null, state, flawsIn(state)).obstacle?.code === 'version-not-good';
  return hasNone ? NO_GOOD_VERSION : reasonInRecords(run, state);
}

/** The first right that the dashboard lacks for what a run's policies ask, as a sentence. */
export async function guardDenial(dashboard: Viewpoint, run: Run, checks: JudgedChecks): Promise<string | null> {
  const needs = valueOr(checks.policies, []).flatMap(({ whenUnhealthy, approveAfterMs }) => [
    ...(whenUnhealthy === 'Warn' ? [] : toStop(run)),
    ...(whenUnhealthy === 'Restore' ? toRestoreByHand(run) : []),
    ...(approveAfterMs === null ? [] : toApprove({ namespace: run.namespace }, run)),
  ]);
  return dashboard.denial(...needs).catch(unread);
}
