import { randomUUID } from 'node:crypto';
import { Refusal } from '@/lib/auth/refusal';
import { notFound } from '@/lib/hub/errors';
import { toChange, toDiscard } from '@/lib/hub/needs';
import { fetchObject } from '@/lib/hub/reads';
import type { ViewerHub } from '@/lib/hub/viewer-hub';
import { hubTime } from '@/lib/rollouts/duration';
import { appendHistory, HISTORY_ANNOTATION, type HistoryEntry } from '@/lib/rollouts/history';
import { recordAt } from '@/lib/rollouts/manifests';
import { readRun, type Run } from '@/lib/rollouts/objects/run';
import { isLeftOver } from '@/lib/rollouts/phase';
import type { Ref } from '@/lib/rollouts/ref';
import type { ActionResult } from '@/lib/rollouts/views/run';
import type { ActionInput } from './approve';
import { audited } from './audit';
import { requireSameObject, writeOnce, type Step } from './write';

export function historyEntry(hub: ViewerHub, action: string, comment: string, id: string = randomUUID()): HistoryEntry {
  return { id, action, by: hub.viewer.name, at: hubTime(Date.now()), ...(comment && { comment }) };
}

const inapplicable = (message: string) => new Refusal(409, 'not-applicable', message);

function requireApplicable(run: Run, action: 'start' | 'stop'): void {
  if (run.result)
    throw inapplicable(
      `Run ${run.name} has ${run.result.succeeded ? 'finished' : 'failed'}, so there is nothing to ${action}.`,
    );
  if (run.deleting) throw inapplicable(`Run ${run.name} is being deleted.`);
  if (run.state === null) throw inapplicable('This release of KubeFleet cannot start or stop a run.');
  if (action === 'stop' && run.state === 'Initialize')
    throw inapplicable(`Run ${run.name} has not been started, so there is nothing to stop.`);
}

/** `start` also resumes. The state and the record of who changed it go into one write. */
export function setRunState(
  hub: ViewerHub,
  ref: Ref,
  action: 'start' | 'stop',
  { uid, comment }: ActionInput,
): Promise<ActionResult> {
  const id = randomUUID();
  const state = action === 'stop' ? 'Stop' : 'Run';
  let done: ActionResult = { changed: true, message: '' };

  async function decide(): Promise<Step<ActionResult>> {
    const raw = await fetchObject(hub, 'runs', ref);
    if (raw === null) throw notFound('run', ref);
    const run = readRun(raw);
    requireSameObject(run, uid, 'run');
    // Tested first: someone may have undone our write since, and it must not be made again.
    if (run.history.entries.some((entry) => entry.id === id)) return { result: done };
    requireApplicable(run, action);
    if (run.state === state) {
      const message = `Run ${run.name} was already ${action === 'stop' ? 'stopped' : 'started'}.`;
      return { result: { changed: false, message: message + (comment && ' Your comment was not recorded.') } };
    }

    const deed = run.state === 'Stop' ? 'resume' : action;
    const messages = {
      start: 'Run started.',
      resume: 'Run resumed.',
      stop: 'Stop sent. Clusters in flight finish first.',
    };
    done = { changed: true, message: messages[deed] };
    const before = recordAt(recordAt(raw, 'metadata'), 'annotations')[HISTORY_ANNOTATION];
    const history = appendHistory(
      typeof before === 'string' ? before : undefined,
      historyEntry(hub, deed, comment, id),
    );
    const body = {
      metadata: { resourceVersion: run.resourceVersion, annotations: { [HISTORY_ANNOTATION]: history } },
      spec: { state },
    };
    return { result: done, write: { ...hub.callFor('runs', ref.namespace, ref.name), method: 'PATCH', body } };
  }

  return audited(hub, action, { ...ref, uid }, comment, async () => {
    hub.requireLoaded();
    await hub.requireForWrite(...toChange(ref));
    return writeOnce(hub, decide);
  });
}

export function discardRun(hub: ViewerHub, ref: Ref, { uid, comment }: ActionInput): Promise<ActionResult> {
  const done = { changed: true, message: `Run ${ref.name} was discarded.` };

  async function decide(mayHaveLanded: boolean): Promise<Step<ActionResult>> {
    const raw = await fetchObject(hub, 'runs', ref);
    const run = raw === null ? null : readRun(raw);
    if (mayHaveLanded && (run?.uid !== uid || run.deleting)) return { result: done };
    if (!run) throw notFound('run', ref);
    requireSameObject(run, uid, 'run');
    if (run.deleting) return { result: { changed: false, message: `Run ${ref.name} is already being deleted.` } };
    if (!isLeftOver(run))
      throw inapplicable(
        `Run ${ref.name} is under way. Only a run that is ready, stopped or finished can be discarded.`,
      );
    const body = {
      apiVersion: 'v1',
      kind: 'DeleteOptions',
      preconditions: { uid, resourceVersion: run.resourceVersion },
    };
    return { result: done, write: { ...hub.callFor('runs', ref.namespace, ref.name), method: 'DELETE', body } };
  }

  return audited(hub, 'discard', { ...ref, uid }, comment, async () => {
    hub.requireLoaded();
    await hub.requireForWrite(...toDiscard(ref));
    return writeOnce(hub, decide);
  });
}
