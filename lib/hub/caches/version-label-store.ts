import { LRUCache } from 'lru-cache';
import pLimit from 'p-limit';
import type { Run } from '@/lib/rollouts/objects/run';
import { uidsOf, type Version } from '@/lib/rollouts/objects/snapshot';
import type { RunRecord } from '@/lib/rollouts/records/schema';

const MOST_LABELS = 50_000;
// How long "there is none" is believed: a finished run's version was pruned, but another's may yet come.
const NONE_MS = { pruned: 300_000, awaited: 15_000 };

const runKey = ({ uid, version }: Run) => `${uid} ${version}`;
const versionKey = (version: Version) => uidsOf(version).toSorted().join();

/** The labels of versions, for all viewers. Whoever shows one checks the viewer's rights first. */
export class VersionLabelStore {
  /** Grows whenever a search could find more. */
  revision = 0;
  /** By reader and placement, the reads that have just failed. They say nothing of the versions, or to other readers. */
  readonly failures = new LRUCache<string, true>({ max: MOST_LABELS, ttl: 4000 });
  private readonly versions = new LRUCache<string, string>({ max: MOST_LABELS });
  /** A run's label outlives its pruned snapshot. */
  private readonly runs = new LRUCache<string, { label: string | null; madeAt?: string }>({ max: MOST_LABELS });
  /** What is on someone's screen does not wait behind a search of the whole fleet. */
  private readonly queues = { shown: pLimit(3), searched: pLimit(2) };
  private readonly queued = new Set<string>();

  constructor(private readonly onLabel: (run: Run) => void) {}

  ofVersion(version: Version): string | undefined {
    return this.versions.get(versionKey(version));
  }

  setVersion(version: Version, label: string): void {
    this.versions.set(versionKey(version), label);
  }

  /** Null if there is none to be had, and undefined if that is not known. */
  ofRun(run: Run): string | null | undefined {
    return run.version === null ? null : this.runs.get(runKey(run))?.label;
  }

  /** As a run's record has it. */
  forRecord(run: Run): Pick<RunRecord, 'versionLabel' | 'versionCreatedAt'> {
    const { label, madeAt } = this.runs.get(runKey(run)) ?? {};
    return { versionLabel: label ?? undefined, versionCreatedAt: madeAt };
  }

  setRun(run: Run, label: string, { createdAt }: Version): void {
    this.runs.set(runKey(run), { label, madeAt: createdAt ?? undefined });
    this.revision++;
    this.onLabel(run);
  }

  setNone(run: Run, why: keyof typeof NONE_MS): void {
    if (!this.ofRun(run)) this.runs.set(runKey(run), { label: null }, { ttl: NONE_MS[why] });
  }

  /** Does work in the background, unless the same is waiting already. */
  later(queue: 'shown' | 'searched', key: string, work: () => Promise<unknown>): void {
    const id = `${queue} ${key}`;
    if (this.queued.has(id)) return;
    this.queued.add(id);
    void this.queues[queue](work)
      .catch(() => undefined)
      .finally(() => this.queued.delete(id));
  }
}
