import { toList } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { FleetIndex } from '@/lib/hub/watch/fleet-index';
import type { RunIfKnown } from '@/lib/rollouts/approvals/row';
import type { Fact } from '@/lib/rollouts/fact';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { sibling, type Ref } from '@/lib/rollouts/ref';
import type { FindApproval } from '@/lib/rollouts/runs/phase';
import { indexFact } from './objects';

/** A placement's runs, newest first, for a viewer who may list them. */
export function runsOf(viewpoint: Viewpoint, placement: Ref): Promise<Fact<Run[]>> {
  return indexFact(viewpoint, toList('runs', placement.namespace), () => viewpoint.index.runsOf(placement));
}

export const approvalsBeside =
  (index: FleetIndex, run: Ref): FindApproval =>
  (name) =>
    index.approvals.get(sibling(run, name));

export function indexedRun(index: FleetIndex, approval: Approval): RunIfKnown {
  return index.runs.get(sibling(approval, approval.run)) ?? (index.runs.covers(approval.namespace) ? null : undefined);
}
