import type { MetricCheck } from '@/lib/rollouts/objects/rollout-policy';
import { MINUTE, SECOND } from '@/lib/rollouts/words/duration';

/** A source is asked so often for each check and run. Every step divides it. */
export const ASK_EVERY_MS = 15 * SECOND;
// An hour at the usual step.
const MOST_SAMPLES = 241;
// A chart begins so long before the first update.
const LEAD_MS = 10 * MINUTE;

// A finite number stands for itself.
const [MISSING, NO_NUMBER, DOUBLE] = [NaN, Infinity, -Infinity];

export type SampleKind = 'within' | 'outside' | 'missing' | 'no-number' | 'double';

export interface Range {
  start: number;
  end: number;
  step: number;
}

/** One series of a reply: the cluster's name in the source, and its values with their times. */
export interface Series {
  name: string;
  points: [at: number, value: number][];
}

type Bounds = Pick<MetricCheck, 'min' | 'max' | 'forMs'>;

/** The coarsest step that lets a verdict come on time. */
function stepFor(forMs: number): number {
  if (forMs >= 2 * ASK_EVERY_MS && forMs % ASK_EVERY_MS === 0) return ASK_EVERY_MS;
  return forMs >= 10 * SECOND ? 5 * SECOND : SECOND;
}

interface Kept {
  values: Float64Array;
  /** Since when all samples that have been let go were within the bounds. */
  withinSince: number | null;
}

/**
 * The latest samples of one check, on a grid of whole steps, to which Thanos and Mimir would move them anyway. A reply
 * is laid over what is there, so that only the first query need ask for the whole chart.
 */
export class Samples {
  readonly step: number;
  /** The check's `for`, in whole steps. */
  readonly span: number;
  /** The times of the first and the last sample. Zero until there has been a reply. */
  start = 0;
  end = 0;
  private readonly size: number;
  private readonly series = new Map<string, Kept>();

  constructor(private readonly bounds: Bounds) {
    this.step = stepFor(bounds.forMs);
    this.span = this.roundUp(bounds.forMs);
    this.size = Math.max(MOST_SAMPLES, this.span / this.step + 1);
  }

  roundUp(time: number): number {
    return Math.ceil(time / this.step) * this.step;
  }

  /** What to ask for next. All that a verdict rests on is asked for again, since a sample can arrive late. */
  nextRange(now: number, firstUpdate: number, isBrief = false): Range {
    const { step } = this;
    const end = Math.floor(now / step) * step;
    const known = this.end ? this.end - this.span : this.roundUp(firstUpdate - LEAD_MS);
    const wanted = Math.min(end - this.span - step, isBrief ? end : known);
    return { start: Math.max(wanted, end - (this.size - 1) * step), end, step };
  }

  /** Keeps only the series that are `wanted`: a query may well give those of the whole fleet. */
  take({ start, end }: Range, reply: Series[], wanted: ReadonlySet<string>): void {
    // The clock was set back.
    if (end < this.end) this.series.clear();
    for (const [name, kept] of this.series) {
      if (wanted.has(name)) this.advance(kept, (end - this.end) / this.step);
      else this.series.delete(name);
    }
    this.start = Math.max(Math.min(this.start || start, start), end - (this.size - 1) * this.step);
    this.end = end;
    const first = this.slotAt(start);
    for (const { values } of this.series.values()) values.fill(MISSING, first);
    for (const { name, points } of reply) {
      if (!wanted.has(name)) continue;
      const kept = this.series.get(name) ?? { values: new Float64Array(this.size).fill(MISSING), withinSince: null };
      this.series.set(name, kept);
      let next = first;
      for (const [at, value] of points) {
        const slot = this.slotAt(at);
        if (slot < next || slot >= this.size) continue;
        next = slot + 1;
        kept.values[slot] = !Number.isNaN(kept.values[slot]) ? DOUBLE : Number.isFinite(value) ? value : NO_NUMBER;
      }
    }
  }

  valueAt(name: string, at: number): number | null {
    const value = this.series.get(name)?.values[this.slotAt(at)] ?? MISSING;
    return Number.isFinite(value) ? value : null;
  }

  kindAt(name: string, at: number): SampleKind {
    return this.kindOf(this.series.get(name)?.values[this.slotAt(at)]);
  }

  /** The kind of the last sample, and since when all have been of it. */
  streak(name: string): { kind: SampleKind; since: number } {
    const kept = this.series.get(name);
    if (!kept) return { kind: 'missing', since: this.start };
    const kind = this.kindOf(kept.values.at(-1));
    const before = kept.values.findLastIndex((value) => this.kindOf(value) !== kind);
    const carried = before < 0 && kind === 'within' ? kept.withinSince : null;
    return { kind, since: carried ?? this.timeOf(before + 1) };
  }

  private kindOf(value = MISSING): SampleKind {
    if (!Number.isFinite(value)) return value === DOUBLE ? 'double' : value === NO_NUMBER ? 'no-number' : 'missing';
    const { min, max } = this.bounds;
    return value < (min ?? -Infinity) || value > (max ?? Infinity) ? 'outside' : 'within';
  }

  private slotAt(at: number): number {
    return this.size - 1 - Math.round((this.end - at) / this.step);
  }

  private timeOf(slot: number): number {
    return this.end - (this.size - 1 - slot) * this.step;
  }

  private advance(kept: Kept, slots: number): void {
    const dropped = Math.min(slots, this.size);
    for (let slot = 0; slot < dropped; slot++)
      kept.withinSince = this.kindOf(kept.values[slot]) === 'within' ? (kept.withinSince ?? this.timeOf(slot)) : null;
    if (slots > this.size) kept.withinSince = null;
    kept.values.copyWithin(0, dropped).fill(MISSING, this.size - dropped);
  }
}
