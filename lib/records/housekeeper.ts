import { deleteRecord } from '@/lib/hub/actions/record';
import type { Slot } from '@/lib/hub/caches/chronicle';
import type { Hub } from '@/lib/hub/hub';
import { knownLabels } from '@/lib/hub/reads/version-labels';
import { Viewpoint } from '@/lib/hub/viewpoint';
import { hasExpired } from '@/lib/rollouts/records/entry';
import { DAY, hubTime } from '@/lib/rollouts/words/duration';

// Longer than it takes to notice a watch that has gone silent.
const EVERY_MS = 90_000;

/** What the records need now and then, whether or not a run changes. */
export class Housekeeper {
  private dueAt = 0;
  /** Those whose run the last round did not find. */
  private missed = new Set<Slot>();

  constructor(
    private readonly hub: Hub,
    private readonly retentionMs: number,
    private readonly mayWrite: () => boolean,
  ) {}

  async tend(): Promise<void> {
    if (performance.now() < this.dueAt) return;
    this.dueAt = Infinity;
    try {
      this.closeAbandoned();
      await this.labelLate();
      await this.deleteExpired();
    } finally {
      this.dueAt = performance.now() + Math.min(EVERY_MS, this.retentionMs);
    }
  }

  /** For a run that went while no replica ran. Only the second round is sure that it is not one that has just come. */
  private closeAbandoned(): void {
    const { chronicle, index } = this.hub;
    const isMissing = ({ isIndexed, summary: { goneAt, namespace } }: Slot) =>
      !isIndexed && goneAt === null && index.runs.covers(namespace) && !index.runs.feedFor(namespace)?.failure;
    const missing = chronicle.all().filter(isMissing);
    for (const slot of missing)
      if (this.missed.has(slot)) chronicle.amend(slot.summary.uid, { goneAt: hubTime(index.now()) });
    this.missed = new Set(missing);
  }

  /** For a run whose version could not be read when it was recorded. That of an old one has been pruned. */
  private async labelLate(): Promise<void> {
    const { chronicle, index } = this.hub;
    const runs = index.runs.all().filter(({ uid }) => {
      const summary = chronicle.get(uid)?.summary;
      return summary?.versionLabel === null && (summary.endedAt ?? Infinity) > index.now() - DAY;
    });
    await knownLabels(Viewpoint.ofDashboard(this.hub), runs);
  }

  private async deleteExpired(): Promise<void> {
    const { chronicle, index, log } = this.hub;
    const before = index.now() - this.retentionMs;
    for (const slot of chronicle.all().filter((each) => each.stored && hasExpired(each, before))) {
      if (!this.mayWrite()) return;
      await deleteRecord(this.hub, slot);
      const { namespace, name, uid } = slot.summary;
      log.info({ namespace, run: name, uid }, 'expired record deleted');
    }
  }
}
