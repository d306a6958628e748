import { asRefusal } from '@/lib/hub/errors';
import type { ViewerHub } from '@/lib/hub/viewer-hub';
import { hubTime } from '@/lib/rollouts/duration';
import type { Ref } from '@/lib/rollouts/ref';

const REASONS = { approve: 'Approved', start: 'Started', stop: 'Stopped', create: 'Created', discard: 'Discarded' };

type Action = keyof typeof REASONS;

interface Target extends Ref {
  uid: string | null;
}

/** Without the comment: more people may read Events than runs. */
function postEvent(hub: ViewerHub, action: Action, { namespace, name, uid }: Target): void {
  const resource = hub.resource(action === 'approve' ? 'approvals' : 'runs', namespace);
  const { client, log } = hub.index.options;
  const at = hubTime(Date.now());
  const body = {
    apiVersion: 'v1',
    kind: 'Event',
    metadata: { generateName: `${name.slice(0, 200)}-` },
    involvedObject: {
      apiVersion: `${resource?.group}/${resource?.version}`,
      kind: resource?.kind,
      namespace: namespace ?? undefined,
      name,
      uid,
    },
    type: 'Normal',
    reason: REASONS[action],
    message: `${REASONS[action]} by ${hub.viewer.name}`,
    source: { component: 'fleet-rollouts' },
    firstTimestamp: at,
    lastTimestamp: at,
    count: 1,
  };
  client
    .json({ method: 'POST', path: `/api/v1/namespaces/${encodeURIComponent(namespace ?? 'default')}/events`, body })
    .catch(() => log.debug({ action, namespace, name }, 'event not recorded'));
}

/** One log line for every action, however it ends, and an Event for one that changed something. */
export async function audited<Result extends { changed: boolean; uid?: string }>(
  hub: ViewerHub,
  action: Action,
  target: Target,
  comment: string,
  act: () => Promise<Result>,
): Promise<Result> {
  const { log, metrics } = hub.index.options;
  const record = (outcome: string, uid: string | null) => {
    metrics.countAction(action, outcome);
    const line = {
      audit: true,
      action,
      outcome,
      user: hub.viewer.name,
      namespace: target.namespace,
      object: target.name,
      uid,
      comment,
    };
    log.child({}, { level: 'info' }).info(line, 'action');
  };
  try {
    const result = await act();
    const uid = result.uid ?? target.uid;
    record(result.changed ? 'done' : 'already-done', uid);
    if (result.changed) postEvent(hub, action, { ...target, uid });
    return result;
  } catch (error) {
    record(asRefusal(error)?.code ?? 'error', target.uid);
    throw error;
  }
}
