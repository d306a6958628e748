import { pause } from '@/lib/kube/backoff';
import { isKubeError } from '@/lib/kube/errors';
import { messageOf } from '@/lib/text/file-error';
import { judgeRequest } from './add-on';
import { reportPlacement, sendHeartbeat } from './members';
import type { Mirror } from './mirror';
import { SIMULATE, type Resource } from './objects';
import { reconcileRun } from './progress';

const TICK_MS = 300;

/** Deleting a run deletes its requests. */
async function tendRequest(hub: Mirror, request: Resource<'ApprovalRequest'>): Promise<void> {
  const { metadata, spec } = request;
  const owner = metadata.annotations?.[SIMULATE.runUid];
  const run = hub.get('StagedUpdateRun', { namespace: metadata.namespace, name: spec.parentStageRollout });
  await (owner && owner !== run?.metadata.uid ? hub.delete('ApprovalRequest', metadata) : judgeRequest(hub, request));
}

const reported = new Set<string>();

/** A conflict or an outage is met again at the next tick. Anything else is said once, and holds up no other object. */
function tolerate(error: unknown): void {
  if (isKubeError(error, 0, 404, 409) || reported.has(messageOf(error))) return;
  reported.add(messageOf(error));
  console.error(`simulated controller: ${messageOf(error)}`);
}

/** One pass over everything: the hub agent, the member agents and the add-on. */
export async function tick(hub: Mirror): Promise<void> {
  for (const run of hub.all('StagedUpdateRun')) await reconcileRun(hub, run).catch(tolerate);
  for (const request of hub.all('ApprovalRequest')) await tendRequest(hub, request).catch(tolerate);
  for (const placement of hub.all('ResourcePlacement')) await reportPlacement(hub, placement).catch(tolerate);
  for (const member of hub.all('MemberCluster')) await sendHeartbeat(hub, member).catch(tolerate);
}

export async function runController(hub: Mirror, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await tick(hub);
    await pause(TICK_MS, signal);
  }
}
