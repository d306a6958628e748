import { toGet, toList } from '@/lib/hub/needs';
import { factOf, fetchList, fetchObject, indexFact, shared, type Selection } from '@/lib/hub/reads';
import type { ViewerHub } from '@/lib/hub/viewer-hub';
import { known, type Fact, type Facts } from '@/lib/rollouts/findings/facts';
import { finishedFindings, runFindings } from '@/lib/rollouts/findings/findings';
import { fleetKey, type Kind } from '@/lib/rollouts/kinds';
import { readBinding, readPlacement, readPolicy, type Placement, type Policy } from '@/lib/rollouts/objects/placement';
import type { Run } from '@/lib/rollouts/objects/run';
import { readSnapshotPart, versionsOf, type Version } from '@/lib/rollouts/objects/snapshot';
import { keyOf, sibling, type Ref } from '@/lib/rollouts/ref';
import type { Findings } from '@/lib/rollouts/views/evidence';
import { approvalsFact, requireRun, runsOf } from './runs';

const LABEL_VALUE = /^[A-Za-z0-9]([\w.-]{0,61}[A-Za-z0-9])?$/;

/** What belongs to a placement. A name that is no label value owns nothing, and must not reach a selector. */
export async function fetchOwned<Item>(
  hub: ViewerHub,
  kind: Kind,
  placement: Ref,
  selection: Selection,
  read: (raw: unknown) => Item,
): Promise<Item[]> {
  if (!LABEL_VALUE.test(placement.name)) return [];
  const labels = [`${fleetKey('parent-CRP')}=${placement.name}`, selection.labels].filter(Boolean).join(',');
  return fetchList(hub, hub.callFor(kind, placement.namespace), { ...selection, labels }, read);
}

function ownedFact<Item>(
  hub: ViewerHub,
  kind: Kind,
  placement: Ref,
  selection: Selection,
  read: (raw: unknown) => Item,
) {
  return factOf(hub, toList(kind, placement.namespace), () =>
    shared(hub, `${kind} of ${keyOf(placement)}`, () => fetchOwned(hub, kind, placement, selection, read)),
  );
}

export function sharedPlacement(hub: ViewerHub, ref: Ref): Promise<Placement | null> {
  return shared(hub, `placement ${keyOf(ref)}`, async () => {
    const raw = await fetchObject(hub, 'placements', ref);
    return raw === null ? null : readPlacement(raw);
  });
}

export const placementFact = (hub: ViewerHub, ref: Ref): Promise<Fact<Placement | null>> =>
  factOf(hub, toGet('placements', ref), () => sharedPlacement(hub, ref));

export const LATEST = { labels: `${fleetKey('is-latest-snapshot')}=true` };

export async function policyFact(hub: ViewerHub, placement: Ref): Promise<Fact<Policy | null>> {
  const policies = await ownedFact(hub, 'policies', placement, LATEST, readPolicy);
  return policies.known ? known(policies.value[0] ?? null) : policies;
}

/** `expected` is a version that should exist. A shared read from just before it was made is not trusted to deny it. */
export async function versionsFact(hub: ViewerHub, placement: Ref, expected?: string | null): Promise<Fact<Version[]>> {
  const selection = { metadataOnly: true };
  let parts = await ownedFact(hub, 'snapshots', placement, selection, readSnapshotPart);
  if (parts.known && expected && !parts.value.some(({ index }) => index === expected)) {
    const again = () => fetchOwned(hub, 'snapshots', placement, selection, readSnapshotPart);
    parts = known(await shared(hub, `snapshots of ${keyOf(placement)} with ${expected}`, again));
  }
  return parts.known ? known(versionsOf(parts.value)) : parts;
}

type Subject = Ref & Pick<Run, 'placement' | 'strategy' | 'version'>;

export async function gatherFacts(hub: ViewerHub, run: Subject): Promise<Facts> {
  const { index } = hub;
  const placementRef = sibling(run, run.placement);
  const strategyRef = sibling(run, run.strategy);
  const [placement, policy, bindings, versions, strategy, members, runs, approvals] = await Promise.all([
    placementFact(hub, placementRef),
    policyFact(hub, placementRef),
    ownedFact(hub, 'bindings', placementRef, {}, readBinding),
    versionsFact(hub, placementRef, run.version),
    indexFact(hub, toGet('strategies', strategyRef), () => index.strategies.get(strategyRef) ?? null),
    indexFact(hub, toList('clusters', null), () => (name: string) => index.clusters.get({ namespace: null, name })),
    runsOf(hub, placementRef),
    approvalsFact(hub, run),
  ]);
  const others = runs.known ? known(runs.value.filter(({ name }) => name !== run.name)) : runs;
  const unreadable = strategy.known && strategy.value?.problem;
  return {
    placement,
    policy,
    bindings,
    versions,
    strategy: unreadable ? { known: false, reason: `The strategy cannot be read: ${unreadable}.` } : strategy,
    members,
    runs: others,
    approvals,
    now: index.asOf('clusters'),
  };
}

export async function findingsOf(hub: ViewerHub, run: Run): Promise<Findings> {
  if (run.problem)
    return { items: [], total: 0, unchecked: [{ code: 'run-failed', reason: 'The run cannot be read.' }] };
  return run.result?.succeeded ? finishedFindings(run) : runFindings(run, await gatherFacts(hub, run));
}

export async function getFindings(hub: ViewerHub, ref: Ref): Promise<Findings> {
  return findingsOf(hub, await requireRun(hub, ref));
}
