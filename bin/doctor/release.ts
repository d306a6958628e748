import { connect, type Hub } from '@/bin/pipeline/session';
import { focusOnRuns } from '@/lib/hub/focus';
import { describeTraits } from '@/lib/hub/queries/traits';
import { labelOf } from '@/lib/rollouts/ref';
import { behaviourOf } from '@/lib/rollouts/traits/traits';
import { messageOf } from '@/lib/text/file-error';
import { note, ok, type Check } from './check';

const SUBJECT = 'Hub release';

async function traitChecks(hub: Hub): Promise<Check[]> {
  const viewpoint = await connect(hub);
  // Without the runs, the CRD still tells.
  await focusOnRuns(viewpoint, undefined).catch(() => undefined);
  const { release, traits } = await describeTraits(viewpoint).finally(() => viewpoint.index.stop());
  const lines = traits.map(({ name, holds, behaviour, guessed, why, run }) => {
    const text = `It ${behaviour}. ${why}${run ? ` That is run ${labelOf(run)}.` : ''}`;
    const proof = viewpoint.index.traits.proofs[name];
    if (proof && proof.holds !== holds)
      return note(SUBJECT, `${text} But by run ${labelOf(proof.run)}, it ${behaviourOf(name, proof.holds)}, or did.`);
    return ok(SUBJECT, guessed ? `A guess: ${text} Set --hub-release to be sure.` : text);
  });
  return [ok(SUBJECT, `taken to behave like ${release}`), ...lines];
}

/** Which release's behaviour `serve` would take for the hub, and why. */
export const checkRelease = (hub: Hub): Promise<Check[]> =>
  traitChecks(hub).catch((error: unknown) => [note(SUBJECT, `Not checked. ${messageOf(error)}`)]);
