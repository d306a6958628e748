import type { FleetIndex } from '@/lib/hub/fleet-index';
import { toList } from '@/lib/hub/needs';
import { indexFact } from '@/lib/hub/reads';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { Fact } from '@/lib/rollouts/findings/facts';
import type { Run } from '@/lib/rollouts/objects/run';
import { keyOf, sibling, type Ref } from '@/lib/rollouts/ref';

/** A placement's runs, newest first, before any viewer's rights are applied. */
export const indexedRunsOf = (index: FleetIndex, placement: Ref): Run[] =>
  index.runs.inGroup('placement', (run) => keyOf(sibling(run, run.placement)), keyOf(placement));

/** The same, for a viewer who may list them. */
export function runsOf(viewpoint: Viewpoint, placement: Ref): Promise<Fact<Run[]>> {
  return indexFact(viewpoint, toList('runs', placement.namespace), () => indexedRunsOf(viewpoint.index, placement));
}
