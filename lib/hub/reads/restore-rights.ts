import { isRefusal } from '@/lib/auth/refusal';
import { toRestore, toRestoreByHand, type Target } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { Ref } from '@/lib/rollouts/ref';

/** For showing a button. */
export async function restoreDenial(viewpoint: Viewpoint, run: Target): Promise<string | null> {
  const byHand = await viewpoint.writeDenial(...toRestoreByHand(run));
  return byHand && viewpoint.takesDashboardVerbs ? viewpoint.writeDenial(...toRestore(run)) : byHand;
}

/** The viewpoint from which a restore's writes are made. */
export async function requireRestorer(viewpoint: Viewpoint, run: Ref): Promise<Viewpoint> {
  try {
    await viewpoint.requireForWrite(...toRestoreByHand(run));
    return viewpoint;
  } catch (error) {
    if (!isRefusal(error, 403) || !viewpoint.takesDashboardVerbs) throw error;
    await viewpoint.requireForWrite(...toRestore(run));
    return viewpoint.asDashboard();
  }
}
