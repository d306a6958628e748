import type { Mirror } from '@/demo/controller/mirror';
import { addApplication, addVersion, type Application } from './builder';
import { EUROPE } from './layout';
import { Player, type Clock } from './player';

export const DAY = 24 * 60;
const OWNER = 'sample-owner';

/** Adds applications and their runs, each at its time in the past. */
export class Story {
  constructor(
    readonly mirror: Mirror,
    readonly clock: Clock,
  ) {}

  async application(name: string, tag: string, more: Partial<Application> = {}): Promise<Application> {
    const application = { name, clusters: EUROPE, tags: [tag], ...more };
    this.clock.setBack(6 * DAY);
    await addApplication(this.mirror, application);
    return application;
  }

  /** A run made so many minutes ago, of a new version if a tag is given. */
  async run(
    application: Application,
    number: number,
    strategy: string,
    minutesAgo: number,
    tag?: string,
    annotations = {},
  ): Promise<Player> {
    this.clock.setBack(minutesAgo);
    const resourceSnapshotIndex = tag && (await addVersion(this.mirror, application, tag));
    const place = { name: `${application.name}-${number}`, namespace: application.namespace };
    const spec = { placementName: application.name, stagedRolloutStrategyName: strategy, resourceSnapshotIndex };
    return new Player(this.mirror, this.clock, place).create(spec, annotations);
  }

  async started(...run: Parameters<Story['run']>): Promise<Player> {
    return (await this.run(...run)).set('Run', OWNER);
  }

  async track(name: string, workloadNamespace: string, namespace?: string): Promise<void> {
    const workloads = [{ namespace: workloadNamespace, name: 'web', kind: 'Deployment', healthyReplicas: 2 }];
    await this.mirror.create('StagedWorkloadTracker', { metadata: { name, namespace }, workloads });
  }
}
