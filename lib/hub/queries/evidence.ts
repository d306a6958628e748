import { unread } from '@/lib/hub/errors';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { glanceOf, objections } from '@/lib/rollouts/approvals/objections';
import { known, valueOr } from '@/lib/rollouts/findings/facts';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Ref } from '@/lib/rollouts/ref';
import type { Glance, Health } from '@/lib/rollouts/views/evidence';
import { requireApproval } from './approvals';
import { findingsOf } from './facts';
import { healthOf, healthOfRun } from './health';

/** Evidence informs and does not forbid, so what cannot be read is null, and no error. */
async function evidenceOn(viewpoint: Viewpoint, run: Run | null, pending: Promise<Health>) {
  const [findings, health] = await Promise.all([
    run && findingsOf(viewpoint, run).catch(unread),
    pending.catch(unread),
  ]);
  return { findings, health };
}

/** What approving a request, or without one starting the run, would override at this moment. */
export async function objectionsTo(viewpoint: Viewpoint, run: Run, approval?: Approval): Promise<string[]> {
  const fresh = viewpoint.afresh();
  const pending = approval ? healthOf(fresh, approval, known(run)) : healthOfRun(fresh, run);
  const { findings, health } = await evidenceOn(fresh, run, pending);
  return objections(findings?.items ?? [], health?.overall ?? null);
}

export async function getGlance(viewpoint: Viewpoint, ref: Ref): Promise<Glance> {
  const { approval, run } = await requireApproval(viewpoint, ref);
  const { findings, health } = await evidenceOn(viewpoint, valueOr(run, null), healthOf(viewpoint, approval, run));
  return glanceOf(findings, health);
}
