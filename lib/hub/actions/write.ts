import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '@/lib/auth/refusal';
import { backoffMs } from '@/lib/kube/backoff';
import type { Call } from '@/lib/kube/client';
import { causeOf, isKubeError, isUncertain, type KubeError } from '@/lib/kube/errors';
import { asRefusal } from '@/lib/hub/errors';
import type { ViewerHub } from '@/lib/hub/viewer-hub';
import type { HubObject } from '@/lib/rollouts/objects/wire';
import { labelOf } from '@/lib/rollouts/ref';

const MOST_CONFLICTS = 12;
const MOST_UNCERTAIN = 2;

/** What to do about the object as it has just been read. Without `write`, there is nothing left to do. */
export interface Step<Result> {
  result: Result;
  write?: Call;
}

export function requireSameObject(object: HubObject, uid: string, noun: string): void {
  if (object.uid !== uid) {
    const message = `The ${noun} ${labelOf(object)} was made again since you opened it, so nothing was changed. Review the new one.`;
    throw new Refusal(409, 'replaced', message);
  }
  if (object.problem)
    throw new Refusal(409, 'unreadable', `The ${noun} cannot be read (${object.problem}), so nothing was changed.`);
}

function outcomeUnknown(lost: KubeError, seen: string): Refusal {
  const message = `The hub did not confirm the change: ${causeOf(lost)}. ${seen} It is safe to try again.`;
  return new Refusal(503, 'outcome-unknown', message);
}

/**
 * Reads, decides and writes, and starts again from the read after a conflict or a lost reply. Each write must carry
 * the resourceVersion that was read, so that at most one of the tries can land. `decide` learns whether an earlier
 * try may have landed.
 */
export async function writeOnce<Result>(
  hub: ViewerHub,
  decide: (mayHaveLanded: boolean) => Promise<Step<Result>>,
): Promise<Result> {
  let lost: KubeError | null = null;
  let uncertain = 0;
  for (let conflicts = 0; conflicts < MOST_CONFLICTS;) {
    let step: Step<Result>;
    try {
      step = await decide(lost !== null);
    } catch (error) {
      // Not even a refusal shows that the lost write failed: the object may have been replaced since.
      throw lost && asRefusal(error) ? outcomeUnknown(lost, 'It may or may not have been made.') : error;
    }
    if (!step.write) return step.result;
    if (lost && uncertain >= MOST_UNCERTAIN)
      throw outcomeUnknown(lost, 'It has not been made so far, but may still arrive.');
    try {
      await hub.index.options.client.json(step.write);
      return step.result;
    } catch (error) {
      if (isKubeError(error, 404, 409)) conflicts++;
      else if (isKubeError(error) && isUncertain(error)) [lost, uncertain] = [error, uncertain + 1];
      else throw lost ? outcomeUnknown(lost, 'It may or may not have been made.') : error;
      await sleep(backoffMs(conflicts + uncertain, { first: 20, cap: 300 }));
    }
  }
  if (lost) throw outcomeUnknown(lost, 'The object keeps changing.');
  throw new Refusal(409, 'conflict', 'The object kept changing on the hub, so nothing was changed. Try again.');
}
