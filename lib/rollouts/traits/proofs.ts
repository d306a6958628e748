import { isEnvelope, type Identities, type Identity } from '@/lib/rollouts/manifests/manifests';
import type { Override } from '@/lib/rollouts/objects/override';
import type { Run, RunStage } from '@/lib/rollouts/objects/run';
import { selects } from '@/lib/rollouts/overrides/matching';
import { sibling } from '@/lib/rollouts/ref';
import type { Proof } from './traits';

const proofBy = (run: Run, holds: boolean): Proof => ({ holds, run: sibling(run, run.name), at: run.createdAt ?? '' });

const wasEntered = ({ outcome, progressing, gates }: RunStage) =>
  outcome === 'succeeded' || progressing?.reason === 'StageUpdatingWaiting' || gates.some(({ opened }) => opened);

/** By the last stage with no clusters that the run has come to. */
export function emptyStageProof(run: Run): Proof | null {
  const met = run.stages.findLast(
    (stage) => !stage.clusters.length && (stage.outcome === 'skipped' || wasEntered(stage)),
  );
  return met ? proofBy(run, met.outcome === 'skipped') : null;
}

/** `taken` are the override snapshots that the run names. The hub takes only those that select something. */
export function envelopeProof(run: Run, taken: Override[], { closed, opened }: Identities): Proof | null {
  // An override that was deleted and made again has the old one's snapshot names.
  const own = taken.filter(({ createdAt }) => (createdAt ?? '') <= (run.initializedAt ?? '~'));
  for (const override of own) {
    const isAmong = (resources: Identity[]) => resources.some((resource) => selects(override, resource));
    const [outside, inside] = [isAmong(closed), isAmong(opened)];
    if (inside && !outside) return proofBy(run, true);
    if (outside && !inside && override.selectors.some(isEnvelope)) return proofBy(run, false);
  }
  return null;
}
