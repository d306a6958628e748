import { isRefusal, Refusal } from '@/lib/auth/refusal';
import { blindness } from '@/lib/hub/reads/policies';
import { toPass } from '@/lib/hub/reads/rule-views';
import { clearanceOf, freshRules } from '@/lib/hub/reads/rules';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { Passed } from '@/lib/rollouts/decision';
import type { Run } from '@/lib/rollouts/objects/run';
import { placementOf, type Ref } from '@/lib/rollouts/ref';
import { isNamedIn, waiverOf } from '@/lib/rollouts/rules/barriers';
import { goesByClusters, type Rules } from '@/lib/rollouts/rules/rules';
import { clustersIn } from '@/lib/rollouts/runs/clusters';
import { notCheckedYet } from '@/lib/rollouts/runs/decisions';
import type { Barrier } from '@/lib/rollouts/views/rules';
import { refuseOn } from './write';

// Every write that releases something comes through here, on each of its tries. A stop never does.

/** A dashboard that cannot read them refuses what they might forbid. */
export async function requireRules(viewpoint: Viewpoint, placement: Ref, clusters: string[] = []): Promise<Rules> {
  const rules = await freshRules(viewpoint, placement, clusters);
  refuseOn(blindness(viewpoint, rules));
  return rules;
}

function refuseFor(barriers: Barrier[], more: string): void {
  const [first] = barriers;
  if (first) throw new Refusal(409, first.code, [...barriers.map(({ message }) => message), more].join(' '));
}

/** Refuses, unless `despite` names each barrier and the viewer may override it. */
export async function pass(viewpoint: Viewpoint, barriers: Barrier[], despite: string[] = []): Promise<Passed> {
  refuseFor(
    barriers.filter((barrier) => !isNamedIn(despite, barrier)),
    'Only someone with the verb `override` on it can go on all the same.',
  );
  if (!barriers.length) return {};
  await viewpoint
    .requireForWrite(...barriers.map(toPass))
    .catch((error: unknown) => (isRefusal(error, 403) ? refuseFor(barriers, error.message) : Promise.reject(error)));
  const used = despite.filter((code) => barriers.some((barrier) => isNamedIn([code], barrier)));
  return { overrode: [...new Set(used)], waived: barriers.map(waiverOf) };
}

/** For a start or a resume. */
export async function clearStart(viewpoint: Viewpoint, run: Run, despite?: string[]): Promise<Passed> {
  const rules = await requireRules(viewpoint, placementOf(run), clustersIn(run));
  const { barriers, exempt } = await clearanceOf(viewpoint, run, rules, true);
  const passed = await pass(viewpoint, barriers, despite);
  if (goesByClusters(rules)) refuseOn(notCheckedYet(run));
  return { ...passed, exempt };
}
