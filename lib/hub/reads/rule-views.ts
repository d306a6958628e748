import { unread } from '@/lib/hub/errors';
import { toGet, toOverride, type Need } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { valueOr } from '@/lib/rollouts/fact';
import { impending, noticeOf } from '@/lib/rollouts/freezes/view';
import type { Freeze } from '@/lib/rollouts/objects/freeze';
import type { Run } from '@/lib/rollouts/objects/run';
import { matchesSelector } from '@/lib/rollouts/planning/selector';
import { gateAheadOf, gateFactsOf, type GateFacts } from '@/lib/rollouts/rules/gate-view';
import { areNone, selects, type Rules } from '@/lib/rollouts/rules/rules';
import { clustersIn, stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import type { RulesOfRun } from '@/lib/rollouts/runs/detail';
import { actionsOf, approvalAt, type FindApproval } from '@/lib/rollouts/runs/phase';
import type { Barrier, BarrierView, FreezeNotice, GateRules } from '@/lib/rollouts/views/rules';
import { allOf } from './policies';
import { clearanceOf } from './rules';

// What one viewer is shown of the rules: with what they may open, and what they may override.

export const toPass = ({ code, of }: Barrier): Need =>
  toOverride(code === 'frozen' ? 'freezes' : 'rolloutPolicies', of);

export const barrierViews = (viewpoint: Viewpoint, barriers: Barrier[]): Promise<BarrierView[]> =>
  Promise.all(barriers.map(async (barrier) => ({ ...barrier, denial: await viewpoint.writeDenial(toPass(barrier)) })));

function noticesOf(viewpoint: Viewpoint, freezes: Freeze[]): Promise<FreezeNotice[]> {
  const now = viewpoint.index.now();
  const notices = impending(freezes, now).map(async (freeze) =>
    noticeOf(freeze, now, (await viewpoint.allows(toGet('freezes', freeze)).catch(unread)) ?? false),
  );
  return Promise.all(notices);
}

/** Those that select one of these clusters. Where none is known, any might. */
export function freezeNoticesFor(viewpoint: Viewpoint, rules: Rules, clusters: string[]): Promise<FreezeNotice[]> {
  const concerns = (freeze: Freeze) => !clusters.length || clusters.some(selects(rules, freeze.clusters));
  return noticesOf(viewpoint, valueOr(rules.freezes, []).filter(concerns));
}

/** For a list of many placements, or for a cluster with these labels: those that apply to all placements. */
export async function hubFreezeNotices(viewpoint: Viewpoint, labels?: Record<string, string>): Promise<FreezeNotice[]> {
  const freezes = await allOf(viewpoint, viewpoint.index.freezes);
  const concerns = ({ clusters }: Freeze) => !clusters || !labels || matchesSelector(clusters, labels);
  return freezes.known ? noticesOf(viewpoint, freezes.value.everywhere.filter(concerns)) : [];
}

export const gateRulesOf = async (viewpoint: Viewpoint, facts: GateFacts | null): Promise<GateRules | null> =>
  facts && { ...facts, barriers: await barrierViews(viewpoint, facts.barriers) };

/** Why the viewer's Approve would do nothing. Someone who may override that is not denied. */
export function ruleDenial(rules: GateRules | null): string | null {
  const mayPass = rules?.barriers.length && rules.barriers.every(({ denial }) => !denial);
  return mayPass ? null : (rules?.bar ?? null);
}

export async function rulesOfRun(
  viewpoint: Viewpoint,
  run: Run,
  rules: Rules,
  find: FindApproval,
): Promise<RulesOfRun> {
  const gates = stagesWithRemoval(run).flatMap((stage) => (stage.outcome === 'skipped' ? [] : stage.gates));
  const atGates = gates.map(async (gate) => {
    const approval = approvalAt(gate, find);
    const isAhead = !gate.opened && !gate.passed && !run.result;
    const facts = approval
      ? gateFactsOf(rules, run, approval, viewpoint.viewer)
      : isAhead && gate.request
        ? gateAheadOf(rules, run, gate.request)
        : null;
    return [gate.request, await gateRulesOf(viewpoint, facts)] as const;
  });
  const mayStart = actionsOf(run).includes('start') && !areNone(rules);
  const byRequest = new Map(await Promise.all(atGates));
  return {
    rulesAt: (request) => byRequest.get(request) ?? null,
    freezes: await freezeNoticesFor(viewpoint, rules, clustersIn(run)),
    barriers: mayStart ? await barrierViews(viewpoint, (await clearanceOf(viewpoint, run, rules)).barriers) : [],
  };
}
