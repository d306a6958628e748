import { randomUUID } from 'node:crypto';
import { notFound } from '@/lib/hub/errors';
import { toChange, toDiscard } from '@/lib/hub/needs';
import { objectionsTo } from '@/lib/hub/reads/findings';
import { fetchExisting, fetchRun } from '@/lib/hub/reads/objects';
import { requirePolicies } from '@/lib/hub/reads/policies';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { unseenObjections } from '@/lib/rollouts/approvals/objections';
import { havingOverridden, notTheOneSeen } from '@/lib/rollouts/decision';
import { recordAt } from '@/lib/rollouts/manifests/manifests';
import { readRun, type Run } from '@/lib/rollouts/objects/run';
import type { Ref } from '@/lib/rollouts/ref';
import {
  decideDiscard,
  decideState,
  deedOf,
  discarded,
  notCheckedYet,
  STATE_AFTER,
  type StateChange,
} from '@/lib/rollouts/runs/decisions';
import { appendHistory, HISTORY_ANNOTATION, type HistoryEntry } from '@/lib/rollouts/runs/history';
import type { ActionInput, DecisionInput, DiscardInput } from '@/lib/rollouts/views/inputs';
import type { ActionResult } from '@/lib/rollouts/views/run';
import { hubTime } from '@/lib/rollouts/words/duration';
import { audited } from './audit';
import { refuseOn, stepFor, writeOnce, type Step } from './write';

export function historyEntry(
  viewpoint: Viewpoint,
  action: string,
  comment: string,
  overrode: string[],
  id: string = randomUUID(),
): HistoryEntry {
  return {
    id,
    action,
    by: viewpoint.viewer.name,
    at: hubTime(Date.now()),
    ...(comment && { comment }),
    ...(overrode.length > 0 && { overrode }),
  };
}

function historyOf(raw: unknown): string | undefined {
  const annotation = recordAt(recordAt(raw, 'metadata'), 'annotations')[HISTORY_ANNOTATION];
  return typeof annotation === 'string' ? annotation : undefined;
}

/**
 * The state and the record of who changed it go into one write. `judge` gives what that overrides, and `annotate` what
 * else goes into that write. Either may refuse.
 */
export function setRunState(
  viewpoint: Viewpoint,
  ref: Ref,
  change: StateChange,
  { uid, comment }: ActionInput,
  judge: (run: Run) => Promise<string[]> | string[] = () => [],
  annotate: (run: Run) => Record<string, string> = () => ({}),
): Promise<ActionResult> {
  const id = randomUUID();
  let last: Step | undefined;
  let judged: { state: Run['state']; overrode: string[] } | undefined;

  async function readAndDecide(): Promise<Step> {
    const raw = await fetchExisting(viewpoint, 'runs', ref);
    const run = readRun(raw);
    refuseOn(notTheOneSeen(run, uid, 'run'));
    // Tested first: someone may have undone our write since, and it must not be made again.
    if (last && run.history.entries.some((entry) => entry.id === id)) return { result: last.result };
    last = await stepFor(decideState(run, change, comment), async () => {
      // A start that meets a stop on its second try is a resume, and is judged as one.
      if (judged?.state !== run.state) judged = { state: run.state, overrode: await judge(run) };
      const history = appendHistory(
        historyOf(raw),
        historyEntry(viewpoint, deedOf(run, change), comment, judged.overrode, id),
      );
      const body = {
        metadata: {
          resourceVersion: run.resourceVersion,
          annotations: { ...annotate(run), [HISTORY_ANNOTATION]: history },
        },
        spec: { state: STATE_AFTER[change] },
      };
      return { ...viewpoint.callFor('runs', ref.namespace, ref.name), method: 'PATCH', body };
    });
    return last;
  }

  return audited(viewpoint, { action: change, ...ref, uid, comment }, async () => {
    await viewpoint.requireForWrite(...toChange(ref));
    return havingOverridden(await writeOnce(viewpoint.client, readAndDecide), judged?.overrode);
  });
}

/** A start or a resume goes by the same evidence as an approval. */
export function startRun(viewpoint: Viewpoint, ref: Ref, { saw, ...input }: DecisionInput): Promise<ActionResult> {
  return setRunState(viewpoint, ref, 'start', input, async (run) => {
    await requirePolicies(viewpoint);
    refuseOn(saw && notCheckedYet(run));
    const overrode = await objectionsTo(viewpoint, run);
    refuseOn(saw && unseenObjections(overrode, saw, 'started'));
    return overrode;
  });
}

export function discardRun(
  viewpoint: Viewpoint,
  ref: Ref,
  { uid, comment, ifUnstarted }: DiscardInput,
): Promise<ActionResult> {
  async function readAndDecide(mayHaveLanded: boolean): Promise<Step> {
    const run = await fetchRun(viewpoint, ref);
    if (mayHaveLanded && (run?.uid !== uid || run.deleting))
      return { result: { changed: true, message: discarded(ref) } };
    if (!run) throw notFound('runs', ref);
    refuseOn(notTheOneSeen(run, uid, 'run'));
    return stepFor(decideDiscard(run, ifUnstarted), () => {
      const body = {
        apiVersion: 'v1',
        kind: 'DeleteOptions',
        preconditions: { uid, resourceVersion: run.resourceVersion },
      };
      return { ...viewpoint.callFor('runs', ref.namespace, ref.name), method: 'DELETE', body };
    });
  }

  return audited(viewpoint, { action: 'discard', ...ref, uid, comment }, async () => {
    await viewpoint.requireForWrite(...toDiscard(ref));
    return writeOnce(viewpoint.client, readAndDecide);
  });
}
