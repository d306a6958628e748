import { connect, type HubFlags } from '@/bin/pipeline/session';
import { focusOnRuns } from '@/lib/hub/reads/focus';
import { describeTraits } from '@/lib/hub/reads/traits';
import { fullName } from '@/lib/rollouts/ref';
import { behaviourOf } from '@/lib/rollouts/traits/traits';
import { messageOf } from '@/lib/text/file-error';
import { note, ok, type Check } from './check';

const SUBJECT = 'Hub release';

async function traitChecks(hub: HubFlags): Promise<Check[]> {
  const viewpoint = await connect(hub);
  // Without the runs, the CRD still tells.
  await focusOnRuns(viewpoint).catch(() => undefined);
  const { release, traits } = await describeTraits(viewpoint).finally(() => viewpoint.hub.stop());
  const lines = traits.map(({ name, holds, behaviour, guessed, why, run }) => {
    const text = `It ${behaviour}. ${why}${run ? ` That is run ${fullName(run)}.` : ''}`;
    const proof = viewpoint.hub.traits.proofs[name];
    if (proof && proof.holds !== holds)
      return note(SUBJECT, `${text} But by run ${fullName(proof.run)}, it ${behaviourOf(name, proof.holds)}, or did.`);
    return ok(SUBJECT, guessed ? `A guess: ${text} Set --hub-release to be sure.` : text);
  });
  return [ok(SUBJECT, `taken to behave like ${release}`), ...lines];
}

/** Which release's behaviour `serve` would take for the hub, and why. */
export const checkHubRelease = (hub: HubFlags): Promise<Check[]> =>
  traitChecks(hub).catch((error: unknown) => [note(SUBJECT, `Not checked. ${messageOf(error)}`)]);
