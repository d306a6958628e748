import { setTimeout as sleep } from 'node:timers/promises';
import { unread } from '@/lib/hub/errors';
import { toList } from '@/lib/hub/needs';
import { checksOf } from '@/lib/hub/reads/checks';
import { openList } from '@/lib/hub/reads/listing';
import { requireObject } from '@/lib/hub/reads/objects';
import { placementNames } from '@/lib/hub/reads/placement-names';
import { tryCheck } from '@/lib/hub/reads/trials';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { worstOf } from '@/lib/rollouts/checks/judge';
import { IMPERSONATES } from '@/lib/rollouts/findings/rules';
import { asksGuard, isWatched } from '@/lib/rollouts/guard/condition';
import type { RuleKind } from '@/lib/rollouts/kinds';
import { byName, pageOf, searcher } from '@/lib/rollouts/lists';
import type { RolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Trial } from '@/lib/rollouts/policies/trial';
import { appliesTo, idleNotices } from '@/lib/rollouts/policies/placed';
import { inCheck, policyRowOf, samplePlacement } from '@/lib/rollouts/policies/view';
import { placementOf, sibling, type Ref } from '@/lib/rollouts/ref';
import type { PolicyDetail, PolicyList } from '@/lib/rollouts/views/checks';
import type { ListFilter } from '@/lib/rollouts/views/inputs';

const MOST_NAMED = 100;
const PATIENCE_MS = 300;
const UNANSWERED: Trial = { outcome: 'empty', text: 'The query is being tried.' };

/** For showing their section. It never fails. */
export async function mayListOwn(viewpoint: Viewpoint, kind: RuleKind): Promise<boolean> {
  if (!viewpoint.resource(kind, null)) return false;
  return (await viewpoint.allows(toList(kind, null)).catch(unread)) ?? false;
}

export async function listPolicies(viewpoint: Viewpoint, filter: ListFilter): Promise<PolicyList> {
  const { notices } = await openList(viewpoint, 'rolloutPolicies', {});
  const matches = searcher(filter.q);
  const found = viewpoint.index.rolloutPolicies
    .sorted('name', byName)
    .filter(({ name, placements, checks }) =>
      matches(() => [name, ...(placements ?? []), ...checks.map((each) => each.name)]),
    );
  const items = pageOf(found, filter).map((policy) => policyRowOf(policy, viewpoint.hub.checks.sourceNames));
  return { items, total: found.length, notices };
}

async function watchedRuns(viewpoint: Viewpoint, policy: RolloutPolicy): Promise<Run[]> {
  const { index } = viewpoint;
  const visible = await viewpoint.visibility('runs', () => index.runs.namespaces());
  const applies = (run: Run) => appliesTo(policy, placementOf(run));
  return index.runs.all().filter((run) => visible.has(run.namespace) && isWatched(run, index.now()) && applies(run));
}

async function verdictsOn(viewpoint: Viewpoint, policy: RolloutPolicy, runs: Run[]): Promise<PolicyDetail['runs']> {
  const rows = runs.slice(0, MOST_NAMED).map(async (run) => {
    const { items, cohorts } = await checksOf(viewpoint, run, false);
    const own = items.filter((each) => each.policy.name === policy.name).map(({ verdict }) => verdict);
    return cohorts.updated.length
      ? [{ ...sibling(run, run.name), verdict: worstOf(own) ?? ('untracked' as const) }]
      : [];
  });
  return (await Promise.all(rows)).flat();
}

async function trialsOf({ hub }: Viewpoint, policy: RolloutPolicy, placements: Ref[]) {
  const trials = policy.checks.map(async (check) => {
    const trial = await Promise.race([tryCheck(hub, check, placements), sleep(PATIENCE_MS, UNANSWERED)]);
    return trial ? [{ check, ...trial }] : [];
  });
  return (await Promise.all(trials)).flat();
}

/** It names, and tries its queries for, only placements and runs that the viewer may list. */
export async function getPolicy(viewpoint: Viewpoint, name: string): Promise<PolicyDetail> {
  const policy = await requireObject(viewpoint, viewpoint.index.rolloutPolicies, { namespace: null, name });
  const [listed, runs] = await Promise.all([
    placementNames(viewpoint, {}).catch(unread),
    watchedRuns(viewpoint, policy),
  ]);
  const matches = (listed?.refs ?? []).filter((ref) => appliesTo(policy, ref)).map((ref) => sibling(ref, ref.name));
  const samples = matches.length || runs.length ? [...runs.map(placementOf), ...matches] : [samplePlacement(policy)];
  const [verdicts, trials] = await Promise.all([
    verdictsOn(viewpoint, policy, runs),
    trialsOf(viewpoint, policy, samples),
  ]);

  const row = policyRowOf(policy, viewpoint.hub.checks.sourceNames);
  const unguarded = asksGuard(policy) ? viewpoint.hub.whyUnguarded() : null;
  return {
    ...{ ...row, matches: matches.slice(0, MOST_NAMED), matchCount: matches.length, runs: verdicts },
    faults: [
      ...row.faults,
      ...trials.flatMap(({ outcome, check, text }) => (outcome === 'fault' ? inCheck(check, text) : [])),
    ],
    trials: trials.flatMap(({ outcome, check, text }) =>
      outcome === 'fault' ? [] : { check: check.name, result: text },
    ),
    notices: [
      ...(unguarded ? [`This policy asks the guard to act. ${unguarded}`] : []),
      ...(policy.approval && viewpoint.impersonates ? [`Its consents are not enforced. ${IMPERSONATES}`] : []),
      ...(listed?.notices.length === 0 ? idleNotices(policy, listed.refs) : []),
      ...(listed?.notices ?? ['Its placements are not shown, since they cannot be listed.']),
    ],
  };
}
