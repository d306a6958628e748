import { valueOr, type Fact } from '@/lib/rollouts/fact';
import type { Binding } from '@/lib/rollouts/objects/binding';
import type { Delivery } from '@/lib/rollouts/objects/delivery';
import type { Placement } from '@/lib/rollouts/objects/placement';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Version } from '@/lib/rollouts/objects/snapshot';
import type { Memory } from '@/lib/rollouts/rollbacks/memory';
import { applies } from '@/lib/rollouts/runs/phase';
import { visitsOf, type Visit } from './visits';

/** A version under some override snapshots. Without a version it is nothing. */
export interface Content {
  version: string | null;
  overrides: readonly string[];
}

/** What a cluster has of a placement. */
export interface Holding extends Content {
  cluster: string;
  /** False if not even the version is known. It is then null. */
  known: boolean;
  /** Why its manifests cannot be known. */
  doubt: string | null;
  /** What the hub is bringing it, or has brought. */
  target: Content;
  arrived: boolean;
  delivery: Delivery | null;
  /** The run that tells what it has, where the hub's status no longer does. */
  witness: string | null;
}

export interface HoldingFacts {
  placement: Fact<Placement | null>;
  bindings: Fact<Binding[]>;
  runs: Fact<Run[]>;
  versions: Fact<Version[]>;
  /** For those who judge versions. */
  memory?: Fact<Memory>;
}

export type FindHolding = (cluster: string) => Holding;

export const NOTHING: Content = { version: null, overrides: [] };

export const isSameContent = (a: Content, b: Content): boolean =>
  a.version === b.version && String(a.overrides) === String(b.overrides);

const contentOf = ({ run, cluster }: Visit): Content => ({ version: run.version, overrides: cluster.overrides });

/** What the hub's status says of one cluster. */
interface Report {
  target: Content;
  delivery: Delivery | null;
  arrived: boolean;
  diffOnly: boolean;
  isFirstTarget: boolean;
}

function reportOfBinding({ target, overrides, delivery, diffOnly, isFirstTarget }: Binding): Report {
  const arrived = target === null || (!diffOnly && delivery?.applied === true);
  return { target: { version: target, overrides }, delivery, arrived, diffOnly, isFirstTarget };
}

function reportOfPlacement(placement: Placement, entry: Placement['clusters'][number], binding?: Binding): Report {
  const { delivery, overrides } = entry;
  const version = entry.target ?? binding?.target ?? null;
  const diffOnly = !delivery.applied && (delivery.diffOnly || placement.applyStrategy.type === 'ReportDiff');
  const handedOver = delivery.steps.some(({ type }) => type !== 'Scheduled' && type !== 'RolloutStarted');
  // Saved objects are often cut down to the index, which is then all there is to go by.
  const bare = delivery.steps.length === 0 && !diffOnly;
  const arrived = version === null ? delivery.started && !handedOver : delivery.applied || bare;
  return { target: { version, overrides }, delivery, arrived, diffOnly, isFirstTarget: version === '0' };
}

/** What a cluster was left with, while its target has not arrived. */
function leftBehind(report: Report, visits: Visit[]): Pick<Holding, keyof Content | 'known' | 'doubt' | 'witness'> {
  const isThisTry = (visit: Visit) =>
    !report.diffOnly && visit.cluster.state !== 'succeeded' && isSameContent(contentOf(visit), report.target);
  const last = visits.find((visit) => applies(visit.run) && !isThisTry(visit));
  if (last?.cluster.state === 'succeeded')
    return { ...contentOf(last), known: true, doubt: null, witness: last.run.name };
  const neverApplied = !last && (report.isFirstTarget || report.diffOnly || visits.some(({ run }) => !applies(run)));
  const target = report.target.version === null ? 'its target' : `version ${report.target.version}`;
  const doubt = `What the cluster has is not known: the hub names only ${target}, and no run shows what came before.`;
  return { ...NOTHING, known: neverApplied, doubt: neverApplied ? null : doubt, witness: last?.run.name ?? null };
}

function mixOn({ delivery, target }: Report, versions: Fact<Version[]>): string | null {
  const parts = (versions.known && versions.value.find(({ index }) => index === target.version)?.parts[0]?.parts) || 1;
  const inPart = delivery?.unwritten ? parts > 1 : delivery?.failures.some(({ step }) => step === 'apply');
  return inPart
    ? `Version ${target.version} may have reached the cluster in part, so what it has cannot be known.`
    : null;
}

/** From a cluster's binding, and from the placement's status where that is absent, unreadable or has no status. */
export function holdingsOf(facts: HoldingFacts): FindHolding {
  const placement = valueOr(facts.placement, null);
  const readable = facts.bindings.known ? facts.bindings.value.filter(({ problem }) => !problem) : [];
  // A cluster that was picked again can have its old binding too.
  const scheduledLast = readable.toSorted((a, b) => Number(a.scheduled) - Number(b.scheduled));
  const bindings = new Map(scheduledLast.map((binding) => [binding.cluster, binding]));
  const entries = new Map(placement?.clusters.map((entry) => [entry.name, entry]));
  let visits: Map<string, Visit[]> | undefined;

  return (cluster) => {
    const [binding, entry] = [bindings.get(cluster), entries.get(cluster)];
    const report =
      placement && entry && !binding?.delivery
        ? reportOfPlacement(placement, entry, binding)
        : binding && reportOfBinding(binding);
    if (!report) {
      const doubt = facts.placement.known
        ? null
        : `Which version the clusters have now is not known. ${facts.placement.reason}`;
      return {
        cluster,
        ...NOTHING,
        known: !doubt,
        doubt,
        target: NOTHING,
        arrived: !doubt,
        delivery: null,
        witness: null,
      };
    }
    const { target, delivery, arrived } = report;
    if (arrived) return { cluster, ...target, known: true, doubt: null, target, arrived, delivery, witness: null };
    visits ??= visitsOf(valueOr(facts.runs, []));
    const left = leftBehind(report, visits.get(cluster) ?? []);
    const mix = mixOn(report, facts.versions);
    // A part of its first version is not nothing.
    const known = left.known && !(mix && left.version === null);
    return { cluster, ...left, known, doubt: mix ?? left.doubt, target, arrived, delivery };
  };
}

/** The clusters that a placement selects. */
export function placedClusters({ placement, bindings }: Pick<HoldingFacts, 'placement' | 'bindings'>): string[] {
  const listed = (placement.known && placement.value?.clusters.map(({ name }) => name)) || [];
  const bound = bindings.known ? bindings.value.filter(({ scheduled, problem }) => scheduled && !problem) : [];
  // The placement's status can lag behind the scheduler.
  const dropped = new Set(valueOr(bindings, []).flatMap(({ scheduled, cluster }) => (scheduled ? [] : cluster)));
  return [...new Set([...listed.filter((name) => !dropped.has(name)), ...bound.map(({ cluster }) => cluster)])];
}

/** How many clusters have each version, in the order of their first cluster. Those that are not known are left out. */
export function versionsHeld(holdings: Holding[]): { version: string | null; clusters: number }[] {
  const held = new Map<string | null, number>();
  for (const { version } of holdings.filter(({ known }) => known)) held.set(version, (held.get(version) ?? 0) + 1);
  return [...held].map(([version, clusters]) => ({ version, clusters }));
}

export const isFailing = ({ delivery }: Holding): boolean =>
  Boolean(delivery?.unwritten ?? delivery?.failures.some(({ step }) => step === 'apply'));

export const isUnavailable = ({ delivery }: Holding): boolean =>
  Boolean(delivery?.failures.some(({ step }) => step === 'available'));

/** Its target is not applied or not available. */
export const isDown = ({ delivery }: Holding): boolean =>
  delivery !== null && !delivery.available && (delivery.down !== null || delivery.failures.length > 0);

/** The facts of a placement, with what each cluster has by them. */
export type PlacementState = HoldingFacts & { holdingOf: FindHolding };

export const stateOf = (facts: HoldingFacts): PlacementState => ({ ...facts, holdingOf: holdingsOf(facts) });

export const holdingsIn = (state: PlacementState): Holding[] => placedClusters(state).map(state.holdingOf);

/** A cluster that is no longer selected keeps what it has until a run removes it. */
export function leavingIn(state: PlacementState): Holding[] {
  const selected = new Set(valueOr(state.bindings, []).flatMap(({ scheduled, cluster }) => (scheduled ? cluster : [])));
  const leaving = valueOr(state.bindings, []).filter(
    ({ cluster, target }) => target !== null && !selected.has(cluster),
  );
  return [...new Set(leaving.map(({ cluster }) => cluster))].map(state.holdingOf);
}

/** Every cluster that has the placement's resources, or is to get them. */
export const holdersIn = (state: PlacementState): Holding[] => [...holdingsIn(state), ...leavingIn(state)];
