import type { MetricCheck } from '@/lib/rollouts/objects/rollout-policy';
import { MINUTE, SECOND } from '@/lib/rollouts/words/duration';

/** A source is asked so often for each check and run. Every step divides it. */
export const ASK_EVERY_MS = 15 * SECOND;
// An hour at the usual step.
const MOST_SAMPLES = 241;
// A chart begins so long before the first update.
const LEAD_MS = 10 * MINUTE;

const KINDS = ['missing', 'within', 'outside', 'no-number', 'double'] as const;
export type SampleKind = (typeof KINDS)[number];
const [MISSING, WITHIN, OUTSIDE, NO_NUMBER, DOUBLE] = [0, 1, 2, 3, 4];

export interface Range {
  start: number;
  end: number;
  step: number;
}

/** One series of a reply: the cluster's name in the source, and its values with their times. */
export interface Series {
  name: string;
  points: Iterable<[at: number, value: number]>;
}

type Bounds = Pick<MetricCheck, 'min' | 'max' | 'forMs'>;

/** The coarsest step that lets a verdict come on time. */
function stepFor(forMs: number): number {
  if (forMs >= 2 * ASK_EVERY_MS && forMs % ASK_EVERY_MS === 0) return ASK_EVERY_MS;
  return forMs >= 10 * SECOND ? 5 * SECOND : SECOND;
}

/** One series. */
interface Row {
  /** Where it begins in the arrays. */
  at: number;
  /** Its last value, exactly. */
  last: number;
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
  // Row after row, since a busy hub has millions of samples. A verdict goes by the kinds, so a value may be rounded.
  private rows = new Map<string, Row>();
  private kinds = new Uint8Array();
  private values = new Float32Array();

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
    if (end < this.end) this.rows.clear();
    for (const row of this.rows.values()) this.advance(row, (end - this.end) / this.step);
    if (wanted.size !== this.rows.size || [...wanted].some((name) => !this.rows.has(name))) this.makeRows(wanted);
    this.start = Math.max(Math.min(this.start || start, start), end - (this.size - 1) * this.step);
    this.end = end;
    const first = Math.max(0, this.slotAt(start));
    for (const row of this.rows.values()) this.clear(row, first);
    for (const { name, points } of reply) {
      const row = this.rows.get(name);
      if (row) this.write(row, points, first);
    }
  }

  get isAnyOutside(): boolean {
    return [...this.rows.values()].some(({ at }) => this.kinds[at + this.size - 1] === OUTSIDE);
  }

  /** From `start` to `end`, and only until the next reply. What is no single number is NaN. */
  valuesOf(name: string): Float32Array | undefined {
    const row = this.rows.get(name);
    return row && this.values.subarray(row.at + this.slotAt(this.start), row.at + this.size);
  }

  /** The last sample, since when all have been of its kind, and the kind before that. */
  streak(name: string): { kind: SampleKind; value: number; since: number; before: SampleKind } {
    const row = this.rows.get(name);
    const kinds = row ? this.kinds.subarray(row.at, row.at + this.size) : new Uint8Array();
    const code = kinds.at(-1) ?? MISSING;
    const other = kinds.findLastIndex((each) => each !== code);
    const carried = other < 0 && code === WITHIN ? row?.withinSince : null;
    const [kind = 'missing', before = 'missing'] = [code, kinds[other] ?? MISSING].map((each) => KINDS[each]);
    return { kind, before, value: row?.last ?? NaN, since: carried ?? this.timeOf(other + 1) };
  }

  private codeOf(value: number): number {
    const { min, max } = this.bounds;
    if (!Number.isFinite(value)) return NO_NUMBER;
    return value < (min ?? -Infinity) || value > (max ?? Infinity) ? OUTSIDE : WITHIN;
  }

  private slotAt(at: number): number {
    return this.size - 1 - Math.round((this.end - at) / this.step);
  }

  private timeOf(slot: number): number {
    return this.end - (this.size - 1 - slot) * this.step;
  }

  private makeRows(names: ReadonlySet<string>): void {
    const { rows, kinds, values, size } = this;
    [this.kinds, this.values] = [new Uint8Array(names.size * size), new Float32Array(names.size * size).fill(NaN)];
    this.rows = new Map();
    for (const name of names) {
      const [before, at] = [rows.get(name), this.rows.size * size];
      this.rows.set(name, { at, last: NaN, withinSince: before?.withinSince ?? null });
      if (!before) continue;
      this.kinds.set(kinds.subarray(before.at, before.at + size), at);
      this.values.set(values.subarray(before.at, before.at + size), at);
    }
  }

  private clear({ at }: Row, from: number): void {
    this.kinds.fill(MISSING, at + from, at + this.size);
    this.values.fill(NaN, at + from, at + this.size);
  }

  private write(row: Row, points: Series['points'], first: number): void {
    let next = first;
    for (const [time, value] of points) {
      const slot = this.slotAt(time);
      if (slot < next || slot >= this.size) continue;
      const code = this.kinds[row.at + slot] === MISSING ? this.codeOf(value) : DOUBLE;
      this.kinds[row.at + slot] = code;
      this.values[row.at + slot] = code === WITHIN || code === OUTSIDE ? value : NaN;
      row.last = value;
      next = slot + 1;
    }
  }

  private advance(row: Row, slots: number): void {
    const { at } = row;
    const dropped = Math.min(slots, this.size);
    for (let slot = 0; slot < dropped; slot++)
      row.withinSince = this.kinds[at + slot] === WITHIN ? (row.withinSince ?? this.timeOf(slot)) : null;
    if (slots > this.size) row.withinSince = null;
    for (const array of [this.kinds, this.values]) array.copyWithin(at, at + dropped, at + this.size);
    this.clear(row, this.size - dropped);
  }
}
