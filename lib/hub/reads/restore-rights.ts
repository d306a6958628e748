import { isRefusal } from '@/lib/auth/refusal';
import { toRestore, toRestoreByHand, type Target } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { Ref } from '@/lib/rollouts/ref';

/** The verb needs a dashboard with rights of its own. A local one has the user's, and one that impersonates has none. */
const takesVerb = ({ hub, impersonates }: Viewpoint) => hub.settings.auth !== 'local' && !impersonates;

/** For showing a button. */
export async function restoreDenial(viewpoint: Viewpoint, run: Target): Promise<string | null> {
  const byHand = await viewpoint.writeDenial(...toRestoreByHand(run));
  return byHand && takesVerb(viewpoint) ? viewpoint.writeDenial(...toRestore(run)) : byHand;
}

/** The viewpoint from which a restore's writes are made. */
export async function requireRestorer(viewpoint: Viewpoint, run: Ref): Promise<Viewpoint> {
  try {
    await viewpoint.requireForWrite(...toRestoreByHand(run));
    return viewpoint;
  } catch (error) {
    if (!isRefusal(error, 403) || !takesVerb(viewpoint)) throw error;
    await viewpoint.requireForWrite(...toRestore(run));
    return viewpoint.asDashboard();
  }
}
