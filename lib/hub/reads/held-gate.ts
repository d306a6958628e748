import type { Viewpoint } from '@/lib/hub/viewpoint';
import { found, together, unlessKnown, type Checked } from '@/lib/rollouts/findings/check';
import { warning } from '@/lib/rollouts/findings/facts';
import type { Run } from '@/lib/rollouts/objects/run';
import { placementOf } from '@/lib/rollouts/ref';
import { gateUnder } from '@/lib/rollouts/rules/consents';
import { clustersIn } from '@/lib/rollouts/runs/clusters';
import { gateAwaitingApproval } from '@/lib/rollouts/runs/phase';
import { approvalsBeside } from './indexed';
import { freshRules } from './rules';

/** For a command, which has no banner: the freezes that hold the gate where a run stands. */
export async function freezesAtGate(viewpoint: Viewpoint, run: Run): Promise<Checked> {
  const name = !run.result && gateAwaitingApproval(run, approvalsBeside(viewpoint.index, run))?.request;
  if (!name) return found();
  const rules = await freshRules(viewpoint, placementOf(run), clustersIn(run));
  const holding = gateUnder(rules, run, { name, consents: [] }).barriers.filter(({ code }) => code === 'frozen');
  return together(
    found(
      ...holding.map(({ message, clusters }) => warning('frozen', `A freeze holds the gate. ${message}`, clusters)),
    ),
    unlessKnown(['frozen'], rules.freezes),
  );
}
