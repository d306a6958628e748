import { checksOf } from '@/lib/hub/reads/checks';
import { evidenceOn, findingsOf } from '@/lib/hub/reads/findings';
import { healthOf, healthOfRun } from '@/lib/hub/reads/health';
import { runsOf } from '@/lib/hub/reads/indexed';
import { placementState } from '@/lib/hub/reads/placement-facts';
import { requireApproval, requireRun } from '@/lib/hub/reads/runs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { glanceOf } from '@/lib/rollouts/approvals/objections';
import { valueOr } from '@/lib/rollouts/fact';
import { clustersKept } from '@/lib/rollouts/findings/went-down';
import { placementOf, type Ref } from '@/lib/rollouts/ref';
import { rollbackAdvice } from '@/lib/rollouts/rollbacks/advice';
import type { FindingsOfRun, Glance, Health } from '@/lib/rollouts/views/evidence';
import type { RollbackAdvice } from '@/lib/rollouts/views/rollback';

export async function getGlance(viewpoint: Viewpoint, ref: Ref): Promise<Glance> {
  const { approval, run } = await requireApproval(viewpoint, ref);
  const seen = valueOr(run, null);
  const { findings, health } = await evidenceOn(viewpoint, seen, healthOf(viewpoint, approval, run));
  return glanceOf(findings, health, seen && (await checksOf(viewpoint, seen)));
}

export async function getFindings(viewpoint: Viewpoint, ref: Ref): Promise<FindingsOfRun> {
  const run = await requireRun(viewpoint, ref);
  const [findings, runs] = await Promise.all([findingsOf(viewpoint, run), runsOf(viewpoint, placementOf(run))]);
  const updated = clustersKept(run, valueOr(runs, [])).length;
  return { ...findings, updated, uid: run.uid, provisional: !run.initialized && !run.result };
}

export async function getRollback(viewpoint: Viewpoint, ref: Ref): Promise<RollbackAdvice> {
  const run = await requireRun(viewpoint, ref);
  return rollbackAdvice(run, await placementState(viewpoint, placementOf(run)));
}

export async function getHealth(viewpoint: Viewpoint, ref: Ref): Promise<Health> {
  const { approval, run } = await requireApproval(viewpoint, ref);
  return healthOf(viewpoint, approval, run);
}

export async function getRunHealth(viewpoint: Viewpoint, ref: Ref): Promise<Health> {
  return healthOfRun(viewpoint, await requireRun(viewpoint, ref));
}
