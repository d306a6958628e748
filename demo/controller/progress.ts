import { isDeepStrictEqual } from 'node:util';
import { reportBinding } from './bindings';
import { passApproval, passWait } from './gates';
import { clustersByStage, initialize, placementOf, RunFailure, snapshotName } from './initialize';
import type { Mirror } from './mirror';
import { conditionOf, holds, setCondition, SIMULATE, timestamp } from './objects';
import type { Condition, HasConditions, Resource, Run, RunStatus, Stage, StageStatus } from './objects';

const STUCK_MS = 5 * 60_000;

type Cluster = StageStatus['clusters'][number];

const isInFlight = (cluster: Cluster) => holds(cluster, 'Started') && !holds(cluster, 'Succeeded');

/** One reconcile of one run. It changes `status`, which is then written once, as the real controller does. */
class Reconcile {
  constructor(
    private readonly mirror: Mirror,
    private readonly run: Run,
    private readonly status: RunStatus,
  ) {}

  async step(): Promise<void> {
    const { run, status } = this;
    if (!holds(status, 'Initialized')) return initialize(this.mirror, run, status);
    const reason = conditionOf(status, 'Progressing')?.reason;
    if (run.spec.state === 'Initialize' || (run.spec.state === 'Stop' && reason === 'UpdateRunStopped')) return;
    const plans = status.stagedUpdateStrategySnapshot?.stages ?? [];
    const stages = status.stagesStatus ?? [];
    clustersByStage(this.mirror, run, plans).forEach((names, index) => {
      const had = stages[index]?.clusters.map(({ clusterName }) => clusterName) ?? [];
      if (String(names) === String(had)) return;
      throw new RunFailure(
        `the number of clusters in index \`${index}\` stage has changed, new: ${names.length}, existing: ${had.length}`,
      );
    });

    const index = stages.findIndex((stage) => !holds(stage, 'Succeeded'));
    const [stage, plan] = [stages[index], plans[index]];
    if (run.spec.state === 'Stop') return this.stop(stage);
    if (reason !== 'UpdateRunWaiting' && reason !== 'UpdateRunStuck')
      this.progressing(status, 'True', 'UpdateRunProgressing');
    return stage && plan ? this.advance(stage, plan) : this.removeAndFinish();
  }

  fail(message: string): void {
    const { status, mirror } = this;
    const text = `cannot continue the updateRun: ${message}`;
    if (!holds(status, 'Initialized'))
      return void setCondition(status, mirror.now(), 'Initialized', 'False', 'UpdateRunInitializedFailed', text);
    this.progressing(status, 'False', 'UpdateRunFailed');
    setCondition(status, mirror.now(), 'Succeeded', 'False', 'UpdateRunFailed', text);
  }

  private progressing(owner: HasConditions, value: Condition['status'], reason: string): Condition {
    return setCondition(owner, this.mirror.now(), 'Progressing', value, reason);
  }

  private begin(stage: StageStatus): void {
    this.progressing(stage, 'True', 'StageUpdatingStarted');
    stage.startTime ??= timestamp(this.mirror.now());
  }

  private end(stage: StageStatus, reason: string): void {
    this.progressing(stage, 'False', reason);
    setCondition(stage, this.mirror.now(), 'Succeeded', 'True', reason);
    stage.endTime = timestamp(this.mirror.now());
    stage.startTime ??= stage.endTime;
  }

  private wait(stage: StageStatus): void {
    this.progressing(stage, 'False', 'StageUpdatingWaiting');
    this.progressing(this.status, 'False', 'UpdateRunWaiting');
  }

  private bindingOf({ clusterName }: Cluster) {
    return this.mirror
      .ownedBy('ResourceBinding', placementOf(this.run))
      .find(({ spec }) => spec.targetCluster === clusterName);
  }

  /** Null takes a field out in a merge patch. */
  private bindingSpec(cluster: Cluster) {
    return {
      state: 'Bound',
      resourceSnapshotName: snapshotName(this.run.spec.placementName, this.status.resourceSnapshotIndexUsed),
      clusterResourceOverrideSnapshots: cluster.clusterResourceOverrideSnapshots ?? null,
      resourceOverrideSnapshots: cluster.resourceOverrideSnapshots ?? null,
      applyStrategy: this.status.appliedStrategy ?? null,
    };
  }

  private isBound({ spec }: Resource<'ResourceBinding'>, cluster: Cluster): boolean {
    const has = new Map(Object.entries(spec));
    return Object.entries(this.bindingSpec(cluster)).every(([field, value]) =>
      isDeepStrictEqual(has.get(field) ?? null, value),
    );
  }

  /** Marks the clusters in flight that are done. Returns whether one of the others is stuck. */
  private async settle(stage: StageStatus): Promise<boolean> {
    const now = this.mirror.now();
    for (const cluster of stage.clusters.filter(isInFlight)) {
      const binding = this.bindingOf(cluster);
      // While stopping, the real controller takes any available binding for its own.
      if (!binding || (this.run.spec.state !== 'Stop' && !this.isBound(binding, cluster))) {
        const message = `the binding of the updating cluster \`${cluster.clusterName}\` is not up-to-date; see if there is a concurrent updateRun`;
        setCondition(cluster, now, 'Succeeded', 'False', 'ClusterUpdatingFailed', message);
        throw new RunFailure(message);
      }
      const reported = await reportBinding(this.mirror, binding);
      if (holds(reported, 'Available') || holds(reported, 'DiffReported'))
        setCondition(cluster, now, 'Succeeded', 'True', 'ClusterUpdatingSucceeded');
    }
    return stage.clusters.some(
      (c) => isInFlight(c) && now - Date.parse(conditionOf(c, 'Started')?.lastTransitionTime ?? '') >= STUCK_MS,
    );
  }

  private async launch(cluster: Cluster): Promise<void> {
    const binding = this.bindingOf(cluster);
    if (binding && !this.isBound(binding, cluster)) {
      const metadata = { annotations: { [SIMULATE.updatedAt]: String(this.mirror.now()) } };
      const spec = this.bindingSpec(cluster);
      await reportBinding(
        this.mirror,
        await this.mirror.patch('ResourceBinding', binding.metadata, { metadata, spec }),
      );
    }
    setCondition(cluster, this.mirror.now(), 'Started', 'True', 'ClusterUpdatingStarted');
  }

  private async updateClusters(stage: StageStatus, { maxConcurrency = 1 }: Stage): Promise<void> {
    const share =
      typeof maxConcurrency === 'string'
        ? Math.floor((stage.clusters.length * parseInt(maxConcurrency)) / 100)
        : maxConcurrency;
    const room = Math.max(1, share) - stage.clusters.filter(isInFlight).length;
    this.begin(stage);
    const stuck = await this.settle(stage);
    await Promise.all(
      stage.clusters
        .filter((cluster) => !holds(cluster, 'Started'))
        .slice(0, room)
        .map((cluster) => this.launch(cluster)),
    );
    this.progressing(this.status, stuck ? 'False' : 'True', stuck ? 'UpdateRunStuck' : 'UpdateRunProgressing');
  }

  private async advance(stage: StageStatus, plan: Stage): Promise<void> {
    const { mirror, run, status } = this;
    if (!stage.clusters.length && mirror.plays === 'main') return this.end(stage, 'StageUpdatingSkippedNoClusters');
    const entry = stage.beforeStageTaskStatus?.find((task) => !holds(task, 'ApprovalRequestApproved'));
    if (entry) {
      if (await passApproval(mirror, run, stage, entry, 'before'))
        this.progressing(status, 'True', 'UpdateRunProgressing');
      else this.wait(stage);
      return;
    }

    const allDone = () => stage.clusters.every((cluster) => holds(cluster, 'Succeeded'));
    if (!allDone()) await this.updateClusters(stage, plan);
    if (!allDone()) return;
    const gates = stage.afterStageTaskStatus ?? [];
    if (gates.length) this.wait(stage);
    const passed = gates.map((task) =>
      task.type === 'Approval' ? passApproval(mirror, run, stage, task, 'after') : passWait(mirror, plan, stage, task),
    );
    if ((await Promise.all(passed)).includes(false)) return;
    this.end(stage, 'StageUpdatingSucceeded');
    this.progressing(status, 'True', 'UpdateRunProgressing');
  }

  private async stop(stage: StageStatus | undefined): Promise<void> {
    const stuck = stage ? await this.settle(stage) : false;
    if (stage?.clusters.some(isInFlight)) {
      this.progressing(stage, 'Unknown', 'StageUpdatingStopping');
      this.progressing(this.status, stuck ? 'False' : 'Unknown', stuck ? 'UpdateRunStuck' : 'UpdateRunStopping');
      return;
    }
    const now = timestamp(this.mirror.now());
    // The new time is what makes a running wait start again.
    if (stage?.conditions) this.progressing(stage, 'False', 'StageUpdatingStopped').lastTransitionTime = now;
    this.progressing(this.status, 'False', 'UpdateRunStopped').lastTransitionTime = now;
  }

  private async removeAndFinish(): Promise<void> {
    const { mirror, status } = this;
    const stage = status.deletionStageStatus ?? { stageName: '', clusters: [] };
    if (stage.clusters.length && !stage.startTime) {
      this.begin(stage);
      for (const cluster of stage.clusters)
        setCondition(cluster, mirror.now(), 'Started', 'True', 'ClusterUpdatingStarted');
      return;
    }
    for (const cluster of stage.clusters) {
      const binding = this.bindingOf(cluster);
      if (binding) await mirror.delete('ResourceBinding', binding.metadata);
      setCondition(cluster, mirror.now(), 'Succeeded', 'True', 'ClusterUpdatingSucceeded');
    }
    this.end(stage, 'StageUpdatingSucceeded');
    this.progressing(status, 'False', 'UpdateRunSucceeded');
    setCondition(status, mirror.now(), 'Succeeded', 'True', 'UpdateRunSucceeded');
  }
}

export const isFinished = ({ status }: Run): boolean =>
  conditionOf(status, 'Succeeded') !== undefined || conditionOf(status, 'Initialized')?.status === 'False';

/** Returns whether it wrote anything. */
export async function reconcileRun(mirror: Mirror, run: Run): Promise<boolean> {
  if (isFinished(run) || run.metadata.annotations?.[SIMULATE.silent]) return false;
  const status = structuredClone(run.status ?? {});
  const reconcile = new Reconcile(mirror, run, status);
  try {
    await reconcile.step();
  } catch (error) {
    if (!(error instanceof RunFailure)) throw error;
    reconcile.fail(error.message);
  }
  if (isDeepStrictEqual(status, run.status)) return false;
  await mirror.patchStatus('StagedUpdateRun', run.metadata, status);
  return true;
}
