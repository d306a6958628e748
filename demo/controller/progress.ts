import { isDeepStrictEqual } from 'node:util';
import { passApproval, passWait } from './gates';
import { clustersByStage, initialize, placementOf, RunFailure, snapshotName } from './initialize';
import { readinessOf } from './members';
import type { Mirror } from './mirror';
import { conditionOf, holds, setCondition, SIMULATE, timestamp } from './objects';
import type { Condition, HasConditions, Run, RunStatus, Stage, StageStatus } from './objects';

const STUCK_MS = 5 * 60_000;

type Cluster = StageStatus['clusters'][number];

const isInFlight = (cluster: Cluster) => holds(cluster, 'Started') && !holds(cluster, 'Succeeded');

/** One reconcile of one run. It changes `status`, which is then written once, as the real controller does. */
class Reconcile {
  constructor(
    private readonly hub: Mirror,
    private readonly run: Run,
    private readonly status: RunStatus,
  ) {}

  async step(): Promise<void> {
    const { run, status } = this;
    if (!holds(status, 'Initialized')) return initialize(this.hub, run, status);
    const reason = conditionOf(status, 'Progressing')?.reason;
    if (run.spec.state === 'Initialize' || (run.spec.state === 'Stop' && reason === 'UpdateRunStopped')) return;
    const plans = status.stagedUpdateStrategySnapshot?.stages ?? [];
    const stages = status.stagesStatus ?? [];
    clustersByStage(this.hub, run, plans).forEach((names, index) => {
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
    const { status, hub } = this;
    const text = `cannot continue the updateRun: ${message}`;
    if (!holds(status, 'Initialized'))
      return void setCondition(status, hub.now(), 'Initialized', 'False', 'UpdateRunInitializedFailed', text);
    this.progressing(status, 'False', 'UpdateRunFailed');
    setCondition(status, hub.now(), 'Succeeded', 'False', 'UpdateRunFailed', text);
  }

  private progressing(owner: HasConditions, value: Condition['status'], reason: string): Condition {
    return setCondition(owner, this.hub.now(), 'Progressing', value, reason);
  }

  private begin(stage: StageStatus): void {
    this.progressing(stage, 'True', 'StageUpdatingStarted');
    stage.startTime ??= timestamp(this.hub.now());
  }

  private end(stage: StageStatus, reason: string): void {
    this.progressing(stage, 'False', reason);
    setCondition(stage, this.hub.now(), 'Succeeded', 'True', reason);
    stage.endTime = timestamp(this.hub.now());
    stage.startTime ??= stage.endTime;
  }

  private wait(stage: StageStatus): void {
    this.progressing(stage, 'False', 'StageUpdatingWaiting');
    this.progressing(this.status, 'False', 'UpdateRunWaiting');
  }

  private bindingOf({ clusterName }: Cluster) {
    return this.hub
      .ownedBy('ResourceBinding', placementOf(this.run))
      .find(({ spec }) => spec.targetCluster === clusterName);
  }

  private get snapshot(): string {
    return snapshotName(this.run.spec.placementName, this.status.resourceSnapshotIndexUsed);
  }

  /** Marks the clusters in flight that are done. Returns whether one of the others is stuck. */
  private settle(stage: StageStatus): boolean {
    const now = this.hub.now();
    for (const cluster of stage.clusters.filter(isInFlight)) {
      const binding = this.bindingOf(cluster);
      if (binding?.spec.resourceSnapshotName !== this.snapshot) {
        const message = `the binding of the updating cluster \`${cluster.clusterName}\` is not up-to-date; see if there is a concurrent updateRun`;
        setCondition(cluster, now, 'Succeeded', 'False', 'ClusterUpdatingFailed', message);
        throw new RunFailure(message);
      }
      if (readinessOf(this.hub, binding) === 'available')
        setCondition(cluster, now, 'Succeeded', 'True', 'ClusterUpdatingSucceeded');
    }
    return stage.clusters.some(
      (c) => isInFlight(c) && now - Date.parse(conditionOf(c, 'Started')?.lastTransitionTime ?? '') >= STUCK_MS,
    );
  }

  private async launch(cluster: Cluster): Promise<void> {
    const binding = this.bindingOf(cluster);
    if (binding && binding.spec.resourceSnapshotName !== this.snapshot) {
      const metadata = { annotations: { [SIMULATE.updatedAt]: String(this.hub.now()) } };
      await this.hub.patch('ResourceBinding', binding.metadata, {
        metadata,
        spec: { state: 'Bound', resourceSnapshotName: this.snapshot },
      });
    }
    setCondition(cluster, this.hub.now(), 'Started', 'True', 'ClusterUpdatingStarted');
  }

  private async updateClusters(stage: StageStatus, { maxConcurrency = 1 }: Stage): Promise<void> {
    const share =
      typeof maxConcurrency === 'string'
        ? Math.floor((stage.clusters.length * parseInt(maxConcurrency)) / 100)
        : maxConcurrency;
    const room = Math.max(1, share) - stage.clusters.filter(isInFlight).length;
    this.begin(stage);
    const stuck = this.settle(stage);
    await Promise.all(
      stage.clusters
        .filter((cluster) => !holds(cluster, 'Started'))
        .slice(0, room)
        .map((cluster) => this.launch(cluster)),
    );
    this.progressing(this.status, stuck ? 'False' : 'True', stuck ? 'UpdateRunStuck' : 'UpdateRunProgressing');
  }

  private async advance(stage: StageStatus, plan: Stage): Promise<void> {
    const { hub, run, status } = this;
    if (!stage.clusters.length) return this.end(stage, 'StageUpdatingSkippedNoClusters');
    const entry = stage.beforeStageTaskStatus?.find((task) => !holds(task, 'ApprovalRequestApproved'));
    if (entry) {
      if (await passApproval(hub, run, stage, entry, 'before'))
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
      task.type === 'Approval' ? passApproval(hub, run, stage, task, 'after') : passWait(hub, plan, stage, task),
    );
    if ((await Promise.all(passed)).includes(false)) return;
    this.end(stage, 'StageUpdatingSucceeded');
    this.progressing(status, 'True', 'UpdateRunProgressing');
  }

  private stop(stage: StageStatus | undefined): void {
    const stuck = stage ? this.settle(stage) : false;
    if (stage?.clusters.some(isInFlight)) {
      this.progressing(stage, 'Unknown', 'StageUpdatingStopping');
      this.progressing(this.status, stuck ? 'False' : 'Unknown', stuck ? 'UpdateRunStuck' : 'UpdateRunStopping');
      return;
    }
    const now = timestamp(this.hub.now());
    // The new time is what makes a running wait start again.
    if (stage?.conditions) this.progressing(stage, 'False', 'StageUpdatingStopped').lastTransitionTime = now;
    this.progressing(this.status, 'False', 'UpdateRunStopped').lastTransitionTime = now;
  }

  private async removeAndFinish(): Promise<void> {
    const { hub, status } = this;
    const stage = status.deletionStageStatus ?? { stageName: '', clusters: [] };
    if (stage.clusters.length && !stage.startTime) {
      this.begin(stage);
      for (const cluster of stage.clusters)
        setCondition(cluster, hub.now(), 'Started', 'True', 'ClusterUpdatingStarted');
      return;
    }
    for (const cluster of stage.clusters) {
      const binding = this.bindingOf(cluster);
      if (binding) await hub.delete('ResourceBinding', binding.metadata);
      setCondition(cluster, hub.now(), 'Succeeded', 'True', 'ClusterUpdatingSucceeded');
    }
    this.end(stage, 'StageUpdatingSucceeded');
    this.progressing(status, 'False', 'UpdateRunSucceeded');
    setCondition(status, hub.now(), 'Succeeded', 'True', 'UpdateRunSucceeded');
  }
}

export const isFinished = ({ status }: Run): boolean =>
  conditionOf(status, 'Succeeded') !== undefined || conditionOf(status, 'Initialized')?.status === 'False';

/** Returns whether it wrote anything. */
export async function reconcileRun(hub: Mirror, run: Run): Promise<boolean> {
  if (isFinished(run) || run.metadata.annotations?.[SIMULATE.silent]) return false;
  const status = structuredClone(run.status ?? {});
  const reconcile = new Reconcile(hub, run, status);
  try {
    await reconcile.step();
  } catch (error) {
    if (!(error instanceof RunFailure)) throw error;
    reconcile.fail(error.message);
  }
  if (isDeepStrictEqual(status, run.status)) return false;
  await hub.patchStatus('StagedUpdateRun', run.metadata, status);
  return true;
}
