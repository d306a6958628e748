import { EventEmitter } from 'node:events';
import pLimit from 'p-limit';
import { unread } from '@/lib/hub/errors';
import type { Hub } from '@/lib/hub/hub';
import { checksOf } from '@/lib/hub/reads/checks';
import { downOf } from '@/lib/hub/reads/guard';
import { Viewpoint } from '@/lib/hub/viewpoint';
import type { Change } from '@/lib/hub/watch/fleet-index';
import type { JudgedChecks } from '@/lib/rollouts/checks/judge';
import { isWatched, type Condition } from '@/lib/rollouts/guard/condition';
import { standingOf, type Standing } from '@/lib/rollouts/news/standing';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Ref } from '@/lib/rollouts/ref';
import { faultField } from '@/lib/telemetry/log';

const EVERY_MS = 1000;
// Each look for `went-down` asks the hub about a placement, so many runs are looked at less often.
const DOWN_EVERY_MS = { least: 5000, perRun: 200 };

/** A watched run, as it was last looked at. */
export interface Sighting extends Condition {
  run: Run;
}

interface Watch extends Sighting {
  standing: Standing | null;
  /** False while the hub has not answered, as against a right that is missing. */
  isDownRead: boolean;
  downDueAt: number;
}

/**
 * Keeps the condition of every watched run current. Each replica follows their checks, so that no page waits for a
 * source and a new leader has its evidence at once.
 */
export class Lookout extends EventEmitter<{ sighting: [Sighting]; standing: [] }> {
  private readonly dashboard: Viewpoint;
  private readonly watches = new Map<string, Watch>();
  private readonly interests: ((checks: JudgedChecks) => boolean)[] = [];
  private readonly inTurn = pLimit(4);

  constructor(private readonly hub: Hub) {
    super();
    this.dashboard = Viewpoint.ofDashboard(hub);
  }

  /** `went-down` is looked for only in the runs that someone has a use for it in. */
  needDown(isNeeded: (checks: JudgedChecks) => boolean): void {
    this.interests.push(isNeeded);
  }

  /** Call it once the index is loaded. Returns what stops it. */
  start(): () => void {
    const lookAtAll = () => void this.logged(this.lookAtAll());
    const lookAt = (run: Ref) => this.lookAt(run);
    // A restore follows its stop as soon as the index has that.
    const lookAtChanged = (changes: Change[]) => changes.filter(({ kind }) => kind === 'runs').forEach(lookAt);
    const timer = setInterval(lookAtAll, EVERY_MS).unref();
    this.hub.checks.on('answer', lookAt);
    this.hub.index.on('changes', lookAtChanged);
    lookAtAll();
    return () => {
      clearInterval(timer);
      this.hub.checks.off('answer', lookAt);
      this.hub.index.off('changes', lookAtChanged);
    };
  }

  lookAt(run: Ref): void {
    void this.logged(this.look(run));
  }

  healthOf(run: Run): Standing['health'] {
    return this.watches.get(run.uid)?.standing?.health ?? 'unknown';
  }

  private logged(work: Promise<void>): Promise<void> {
    return work.catch((error: unknown) => this.hub.log.error(faultField(error), 'watching the runs'));
  }

  private async lookAtAll(): Promise<void> {
    const { index } = this.hub;
    const runs = index.runs.all().filter((run) => isWatched(run, index.now()));
    const uids = new Set(runs.map(({ uid }) => uid));
    for (const uid of this.watches.keys()) if (!uids.has(uid)) this.watches.delete(uid);
    await Promise.all(runs.map((run) => this.look(run)));
  }

  /** At the run that has this name now. */
  private async look(ref: Ref): Promise<void> {
    const { index } = this.hub;
    const run = index.runs.get(ref);
    if (!run || !isWatched(run, index.now())) return;
    const checks = await checksOf(this.dashboard, run, false);
    if (index.runs.get(ref) !== run) return;
    const watch = this.watches.get(run.uid) ?? {
      run,
      checks,
      down: null,
      standing: null,
      isDownRead: false,
      downDueAt: 0,
    };
    if (watch.checks.verdict !== checks.verdict) index.announce(run);
    this.watches.set(run.uid, Object.assign(watch, { run, checks }));
    this.followDown(watch);
    const before = watch.standing?.health;
    watch.standing = standingOf(watch, watch.isDownRead, watch.standing);
    if (watch.standing.health !== before) this.emit('standing');
    this.emit('sighting', watch);
  }

  private followDown(watch: Watch): void {
    if (!this.interests.some((isNeeded) => isNeeded(watch.checks)))
      Object.assign(watch, { down: null, isDownRead: false });
    else if (performance.now() >= watch.downDueAt) {
      watch.downDueAt = Infinity;
      void this.logged(this.inTurn(() => this.readDown(watch))).finally(() => {
        const { least, perRun } = DOWN_EVERY_MS;
        watch.downDueAt = performance.now() + Math.max(least, perRun * this.watches.size);
      });
    }
  }

  private async readDown(watch: Watch): Promise<void> {
    const read = await downOf(this.dashboard, watch.run, watch.down).then((down) => ({ down }), unread);
    Object.assign(watch, { down: read?.down ?? null, isDownRead: read !== null });
  }
}
