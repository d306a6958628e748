import { isRefusal } from '@/lib/auth/refusal';
import type { Change, Hub } from '@/lib/hub/hub';
import { toApprove, toChange, toCreate, toDiscard, toGet, toList } from '@/lib/hub/needs';
import type { ViewerHub } from '@/lib/hub/viewer-hub';
import type { Approval } from '@/lib/rollouts/objects/approval';
import { namespaceOf } from '@/lib/rollouts/ref';
import type { Status, ViewerDetail } from '@/lib/rollouts/views/status';
import { waitingApprovals } from './approvals';
import { candidateNamespaces } from './listing';

// Every stream asks after every change, so one pass over the requests serves them all.
const passes = new WeakMap<Hub, { revision: number; open: Approval[]; waiting: Set<Approval> }>();

/** Counts as the inbox does, but reviews only the namespaces in which a request is open. */
async function countWaiting(hub: ViewerHub): Promise<number> {
  const { index } = hub;
  let pass = passes.get(index);
  if (pass?.revision !== index.revision) {
    const open = index.approvals.all().filter((a) => !a.accepted && !a.countsAsApproved && !a.problem);
    passes.set(index, (pass = { revision: index.revision, open, waiting: new Set(waitingApprovals(index)) }));
  }
  const { open, waiting } = pass;
  const namespaces = () => [...new Set(open.flatMap(({ namespace }) => namespace ?? []))];
  const visible = await hub.visibility('approvals', namespaces);
  const runsVisible = await hub.visibility('runs', () => namespaces().filter(visible.has));
  return open.filter((a) => visible.has(a.namespace) && (waiting.has(a) || !runsVisible.has(a.namespace))).length;
}

/** Never fails: it is how a page learns what is wrong. */
export async function getStatus(hub: ViewerHub): Promise<Status> {
  const { index } = hub;
  const found = index.staleness();
  const stale = found && { since: new Date(found.since).toISOString(), reason: found.reason };
  const status = { now: index.now(), loaded: index.loaded, stale, waitingApprovals: 0 };
  if (!index.loaded) return status;
  try {
    return { ...status, waitingApprovals: await countWaiting(hub) };
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return { ...status, stale: stale ?? { since: null, reason: error.message } };
  }
}

/** The changes that the viewer may know of. A review that fails denies. */
export async function visibleChanges(hub: ViewerHub, changes: Change[]): Promise<Change[]> {
  const decisions = new Map<string, Promise<string | null>>();
  const denials = changes.map(({ kind, namespace }) => {
    const key = `${kind} ${namespace}`;
    if (!decisions.has(key))
      decisions.set(
        key,
        hub.denial(toList(kind, namespace)).catch(() => 'unknown'),
      );
    return decisions.get(key);
  });
  const settled = await Promise.all(denials);
  return changes.filter((_, index) => settled[index] === null);
}

/** Who the viewer is, and what they may do in one scope. */
export async function describeViewer(hub: ViewerHub, scope: string | undefined): Promise<ViewerDetail> {
  const { runs } = hub.index;
  const visible = await hub.visibility('runs', () => candidateNamespaces(hub, runs.namespaces(), {}));
  const namespaces = runs.namespaces().filter(visible.has);
  const namespace = scope ? namespaceOf(scope) : visible.has(null) ? null : (namespaces[0] ?? null);
  const any = { namespace };
  const checks = {
    'See runs': hub.denial(toList('runs', namespace), toGet('runs', any)),
    'See approvals': hub.denial(toList('approvals', namespace), toGet('approvals', any)),
    'See strategies': hub.denial(toList('strategies', namespace), toGet('strategies', any)),
    'See placements': hub.denial(toList('placements', namespace), toGet('placements', any)),
    'See what a version changes': hub.denial(toList('snapshots', namespace), toGet('snapshots', any)),
    'See clusters': hub.denial(toList('clusters', null)),
    Approve: hub.writeDenial(...toApprove(any, any)),
    'Start, stop and resume': hub.writeDenial(...toChange(any)),
    'Create runs and roll back': hub.writeDenial(...toCreate(any)),
    'Discard runs': hub.writeDenial(...toDiscard(any)),
  };
  const denials = await Promise.all(Object.values(checks));
  const rights = Object.keys(checks).map((action, index) => ({ action, denial: denials[index] ?? null }));
  return { name: hub.viewer.name, groups: hub.viewer.groups, namespace, namespaces, rights };
}
