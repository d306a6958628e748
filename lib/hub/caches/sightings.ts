import type { Change, FleetIndex } from '@/lib/hub/watch/fleet-index';
import type { Sliced } from '@/lib/rollouts/changes/sliced';
import { known } from '@/lib/rollouts/fact';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { ByPlacement } from '@/lib/rollouts/policies/placed';
import { recordOf, wasStarted } from '@/lib/rollouts/records/derive';
import type { RunRecord } from '@/lib/rollouts/records/schema';
import { keyOf, placementOf, sibling, type Ref } from '@/lib/rollouts/ref';
import type { Rules } from '@/lib/rollouts/rules/rules';
import type { FindApproval } from '@/lib/rollouts/runs/phase';
import { hubTime } from '@/lib/rollouts/words/duration';
import type { Chronicle } from './chronicle';
import type { TraitStore } from './trait-store';
import type { VersionLabelStore } from './version-label-store';

/**
 * Hands the chronicle every state of every run and request as the index reads it, since the next may have lost
 * something. Each replica does, so a new leader knows of what came and went before its time.
 */
export class Sightings {
  /** By a run's name, the UID that was last seen under it. */
  private readonly uids = new Map<string, string>();
  /** By a request as it was read, the UID of the run that it was taken for. */
  private readonly owners = new WeakMap<Approval, string>();

  constructor(
    private readonly index: FleetIndex,
    private readonly chronicle: Chronicle,
    private readonly labels: VersionLabelStore,
    private readonly traits: TraitStore,
  ) {}

  /** Looks at what is there, and from then on at each change. */
  *follow(): Sliced<void> {
    const { index } = this;
    index.on('change', (change) => this.notice(change));
    let wereInStep = true;
    index.on('state', () => {
      const areInStep = index.runs.feeds.every(({ failure }) => !failure);
      if (areInStep && !wereInStep) for (const run of index.runs.all()) this.look(run);
      wereInStep = areInStep;
    });
    for (const run of index.runs.all()) {
      this.look(run);
      yield;
    }
  }

  /** What was known of a run, with all that it and these requests show. */
  recordOf(run: Run, find: FindApproval, before: RunRecord | null): RunRecord {
    const runs = this.index.runsOf(placementOf(run));
    return recordOf(run, { find, rules: this.rulesOf(run), runs, label: this.labels.forRecord(run) }, before);
  }

  private notice(change: Change): void {
    const request = change.kind === 'approvals' && this.index.approvals.get(change);
    if (request) this.look(sibling(request, request.run));
    else if (change.kind === 'runs') this.look(change);
  }

  /** At the run that has this name now. */
  private look(ref: Ref): void {
    const { index, chronicle } = this;
    const [run, key] = [index.runs.get(ref), keyOf(ref)];
    const last = this.uids.get(key);
    if (last !== undefined && last !== run?.uid) this.miss(key, last, ref);
    if (!run || !wasStarted(run)) return;
    this.uids.set(key, run.uid);
    chronicle.see(run.uid, (before) => this.recordOf(run, (name) => this.requestOf(run, name), before));
  }

  /** After an outage either watch can be back first, and a run may have been made again under its name meanwhile. */
  private requestOf(run: Run, name: string): Approval | undefined {
    const request = this.index.approvals.get(sibling(run, name));
    if (!request || (this.owners.get(request) ?? run.uid) !== run.uid) return undefined;
    if (this.index.runs.feedFor(run.namespace)?.failure) return undefined;
    this.owners.set(request, run.uid);
    return request;
  }

  private miss(key: string, uid: string, { namespace }: Ref): void {
    const { index, chronicle } = this;
    this.uids.delete(key);
    // A listing that has lost the right to a namespace takes its runs out too, and says so just afterwards.
    queueMicrotask(() => {
      if (this.uids.get(key) !== uid) chronicle.leave(uid, index.runs.covers(namespace) ? hubTime(index.now()) : null);
    });
  }

  private rulesOf(run: Run): Rules {
    const { index } = this;
    return {
      policies: known(index.rolloutPolicies.summarized((all) => new ByPlacement(all)).of(placementOf(run))),
      freezes: known([]),
      labelsOf: (name) => index.clusters.get({ namespace: null, name })?.labels,
      emptyStages: this.traits.known.skipsEmptyStages,
      now: index.now(),
    };
  }
}
