import { Refusal } from '@/lib/auth/refusal';
import { toCreate, toDiscard, toGet, toReadSnapshots, toStart, toStop, type Need } from '@/lib/hub/needs';
import { gatherFacts } from '@/lib/hub/reads/findings';
import { blindness } from '@/lib/hub/reads/policies';
import { barrierViews, freezeNoticesFor } from '@/lib/hub/reads/rule-views';
import { enforcementOf, plannedLegs, rulesOf } from '@/lib/hub/reads/rules';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { unknown } from '@/lib/rollouts/fact';
import { unlessKnown, worstFirst } from '@/lib/rollouts/findings/check';
import { ruleFindings } from '@/lib/rollouts/findings/rules';
import { toYaml } from '@/lib/rollouts/manifests/yaml';
import { refusesCreate } from '@/lib/rollouts/planning/draft';
import { previewOf, startsAfterCheck, type NamedRun } from '@/lib/rollouts/planning/new-run';
import { placementOf, sibling } from '@/lib/rollouts/ref';
import { startBarriers } from '@/lib/rollouts/rules/barriers';
import { goesByClusters, type Rules } from '@/lib/rollouts/rules/rules';
import { clustersOf } from '@/lib/rollouts/runs/clusters';
import type { NewRunReply } from '@/lib/rollouts/views/evidence';
import type { NewRun } from '@/lib/rollouts/views/inputs';
import { admissionOf, manifestFor, requireAccepted, requireStartable } from './admission';

/** Between a create and the hub's look at it, a strategy or a label can change. So rules about clusters wait for that. */
export const startsLater = (wanted: NewRun, rules: Rules | null): boolean =>
  startsAfterCheck(wanted) || (wanted.start && rules !== null && goesByClusters(rules));

/** The rights that a new run needs besides that to create it. */
export const needsBeyondCreate = (wanted: NamedRun, rules: Rules | null): Need[] => [
  ...(startsLater(wanted, rules) ? toStart(wanted) : []),
  ...(wanted.stopFirst ? toStop(sibling(wanted, wanted.stopFirst.name)) : []),
];

async function releaseGaps(viewpoint: Viewpoint, wanted: NamedRun): Promise<string[]> {
  const steps = {
    'You cannot see its diff, nor whether the hub handed back old content.': toReadSnapshots(
      'snapshots',
      wanted.namespace,
    ),
    'If the hub hands back old content, you cannot discard that run.': toDiscard(wanted),
    'You cannot start it.': toStart(wanted),
  };
  const gaps = Object.entries(steps).map(async ([gap, needs]) => {
    const denial = await viewpoint.denial(...needs);
    return denial ? [`${gap} ${denial}`] : [];
  });
  return (await Promise.all(gaps)).flat();
}

/** What the hub would make of a run. It writes nothing. */
export async function planRun(viewpoint: Viewpoint, given: NewRun): Promise<NewRunReply> {
  viewpoint.requireLoaded();
  const { namespace, placement, strategy, version } = given;
  const unreadable = await viewpoint.denial(toGet('placements', sibling(given, placement)));
  if (unreadable && (await viewpoint.denial(...toCreate(given)))) throw new Refusal(403, 'forbidden', unreadable);

  const facts = await gatherFacts(viewpoint, { namespace, name: '', placement, strategy, version }, null);
  const inScope = facts.runs.known ? viewpoint.index.runs.all().filter((run) => run.namespace === namespace) : [];
  const preview = previewOf(
    given,
    facts,
    inScope.map(({ name }) => name),
    viewpoint.viewer.name,
  );
  const wanted = { ...given, name: preview.run.name };
  const rules = await rulesOf(viewpoint, placementOf(given));
  const legs = await plannedLegs(viewpoint, given, rules);
  const barriers = startBarriers(rules, strategy, legs);
  const ofRules = ruleFindings(rules, { legs, barriers, run: null }, enforcementOf(viewpoint, wanted));
  const clusters = legs.length ? legs.flatMap((leg) => leg.clusters) : clustersOf(preview).map(({ name }) => name);
  const denial = await viewpoint.writeDenial(...toCreate(wanted), ...needsBeyondCreate(wanted, rules));
  return {
    ...preview,
    findings: [...preview.findings, ...ofRules.items].sort(worstFirst),
    unchecked: [...preview.unchecked, ...ofRules.unchecked],
    freezes: await freezeNoticesFor(viewpoint, rules, clusters),
    barriers: await barrierViews(viewpoint, barriers),
    gaps: version === null && !viewpoint.readOnly ? await releaseGaps(viewpoint, wanted) : [],
    yaml: toYaml(manifestFor(viewpoint, wanted)),
    denial: denial ?? ((given.start && blindness(viewpoint, rules)?.message) || null),
  };
}

/** The plan, and what the API server says to it. Only someone who may create the run can ask that. */
export async function dryRunOf(
  viewpoint: Viewpoint,
  given: NewRun,
  isStartedLater = startsAfterCheck(given),
): Promise<NewRunReply> {
  const plan = await planRun(viewpoint, given);
  if (viewpoint.readOnly || plan.findings.some(refusesCreate)) return plan;
  const wanted = { ...given, name: plan.run.name };
  const denial = await viewpoint.writeDenial(...toCreate(wanted));
  const ask = async () => {
    // An admission policy would only repeat what the plan says of the rules.
    const isClear = !plan.barriers.length;
    await requireAccepted(viewpoint, { ...wanted, start: wanted.start && isClear });
    if (isStartedLater && isClear) await requireStartable(viewpoint, wanted);
  };
  const { items, unchecked } = denial ? unlessKnown(['hub-refuses'], unknown(denial)) : await admissionOf(ask());
  return { ...plan, findings: [...items, ...plan.findings], unchecked: [...plan.unchecked, ...unchecked] };
}
