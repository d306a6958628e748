import { EventEmitter } from 'node:events';
import { LRUCache } from 'lru-cache';
import type { Store } from '@/lib/hub/watch/feed';
import { recordAt } from '@/lib/rollouts/manifests/manifests';
import { linkRollbacks, newestFirst, summaryOf, type Entry } from '@/lib/rollouts/records/entry';
import { grown, lacksNews } from '@/lib/rollouts/records/grow';
import { readRecord, type RunRecord } from '@/lib/rollouts/records/schema';
import { given } from '@/lib/rollouts/records/values';
import { keyOf, placementOf, type Ref } from '@/lib/rollouts/ref';
import { pack, unpack } from './packing';

// Of runs that are gone. Past so many, because nobody writes them, a run that goes takes its own along.
const MOST_DRAFTS = 5000;
const OVERDUE_MS = 60_000;

export interface Slot extends Entry {
  /** The record that the hub has, packed, or null. */
  stored: string | null;
  resourceVersion: string;
  /** Set while more is known than the hub's record has. */
  draft: RunRecord | null;
  isIndexed: boolean;
}

interface Events {
  /** A slot has a draft, or another one. */
  draft: [Slot];
  /** Before and after a run that is on the hub changes what its placement's entries say. */
  moving: [placement: Ref];
  moved: [placement: Ref];
}

/** The history: an entry for each run that was started, from its record and from all that was seen of the run itself. */
export class Chronicle extends EventEmitter<Events> {
  /** Whether this replica writes records. If not, what only it knows of a run goes with the run. */
  isRecording = false;
  /** The names of the records in another format. */
  readonly unreadable = new Set<string>();
  /** The slots that have one, and since when. */
  readonly drafts = new Map<Slot, number>();
  private readonly slots = new Map<string, Slot>();
  private readonly placements = new Map<string, Slot[]>();
  private readonly unlinked = new Set<Slot[]>();
  private readonly unpacked = new LRUCache<string, RunRecord>({ max: 200 });
  private readonly surveys = new LRUCache<string, object>({ max: 24 });
  private readonly namespacesSeen = new Set<string>();
  private order: Slot[] = [];
  private isOrdered = true;

  /** For the watch of the records. */
  readonly store: Store = {
    put: ({ name }, raw) => this.take(name, raw),
    remove: ({ name }) => this.forget(name),
    retain: (isListed) => {
      for (const name of [...this.slots.keys(), ...this.unreadable])
        if (!isListed({ namespace: null, name })) this.forget(name);
    },
  };

  /** `isFollowed` says of a scope that a run which the index lacks is gone. */
  constructor(private readonly isFollowed: (scope: Ref['namespace']) => boolean) {
    super();
  }

  get(uid: string): Slot | undefined {
    return this.slots.get(uid);
  }

  /** Newest first. */
  all(): Slot[] {
    for (const group of this.unlinked) linkRollbacks(group);
    this.unlinked.clear();
    // From the last order, which is nearly right.
    if (!this.isOrdered)
      this.order = this.order.filter((slot) => this.slots.get(slot.summary.uid) === slot).sort(newestFirst);
    this.isOrdered = true;
    return this.order;
  }

  /** In no order. */
  of(placement: Ref): Slot[] {
    const group = this.placements.get(keyOf(placement)) ?? [];
    if (this.unlinked.delete(group)) linkRollbacks(group);
    return group;
  }

  /** All that have had an entry. */
  namespaces(): string[] {
    return [...this.namespacesSeen];
  }

  /** A pass over the entries, shared until one of them changes. */
  survey<Result extends object>(key: string, pass: () => Result): Result {
    const result = (this.surveys.get(key) as Result | undefined) ?? pass();
    this.surveys.set(key, result);
    return result;
  }

  /** Those whose record has long been missing, or lacked something that any replica would have written. */
  overdue(): Slot[] {
    const isBehind = (slot: Slot) => slot.draft !== null && lacksNews(this.storedOf(slot), slot.draft);
    const before = performance.now() - OVERDUE_MS;
    return [...this.drafts].flatMap(([slot, since]) => (since < before && isBehind(slot) ? slot : []));
  }

  /** As the hub has it. */
  storedOf({ stored }: Slot): RunRecord | null {
    if (stored === null) return null;
    const record = this.unpacked.get(stored) ?? unpack(stored);
    this.unpacked.set(stored, record);
    return record;
  }

  /** All that is known. */
  recordOf(slot: Slot): RunRecord {
    const record = slot.draft ?? this.storedOf(slot);
    if (!record) throw new Error(`The history has nothing of run ${slot.summary.name}.`);
    return record;
  }

  /** Takes what a run shows. `derive` gets what is known already. */
  see(uid: string, derive: (before: RunRecord | null) => RunRecord, isIndexed = true): Slot {
    const known = this.slots.get(uid);
    const before = known ? this.recordOf(known) : null;
    const record = derive(before);
    if (known?.isIndexed === isIndexed && record === before) return known;
    const slot = this.update(known, record, isIndexed);
    if (record !== before) this.setDraft(slot, record);
    return slot;
  }

  /** Adds what the run itself does not show. */
  amend(uid: string, more: Partial<RunRecord>): void {
    const slot = this.slots.get(uid);
    if (!slot) return;
    const before = this.recordOf(slot);
    const record = grown(before, { ...before, ...given(more) });
    if (record !== before) this.setDraft(this.update(slot, record, slot.isIndexed), record);
  }

  /** The index no longer has the run. `goneAt` is null if it may still be on the hub. */
  leave(uid: string, goneAt: string | null): void {
    const slot = this.slots.get(uid);
    if (!slot) return;
    this.update(slot, this.recordOf(slot), false);
    const isFull =
      this.drafts.size > MOST_DRAFTS && [...this.drafts.keys()].filter((each) => !each.isIndexed).length > MOST_DRAFTS;
    if (this.isRecording && !isFull) return this.amend(uid, { goneAt: goneAt ?? undefined });
    const stored = this.storedOf(slot);
    if (stored) this.setDraft(this.update(slot, stored, false), null);
    else this.remove(slot);
  }

  /** A record from the hub. What it lacks of what was known, as after a restore from a backup, is written again. */
  private take(name: string, raw: unknown): void {
    const known = this.slots.get(name);
    const resourceVersion = String(recordAt(raw, 'metadata').resourceVersion);
    if (known?.resourceVersion === resourceVersion) return;
    const stored = readRecord(raw);
    if (stored?.uid !== name) return void this.unreadable.add(name);
    this.unreadable.delete(name);
    const record = known ? grown(stored, this.recordOf(known)) : stored;
    const slot = this.update(known, record, known?.isIndexed ?? false);
    Object.assign(slot, { stored: pack(stored), resourceVersion });
    this.drafts.delete(slot);
    this.setDraft(slot, record === stored ? null : record);
  }

  private forget(name: string): void {
    this.unreadable.delete(name);
    const slot = this.slots.get(name);
    if (!slot?.stored) return;
    if (!slot.isIndexed) return this.remove(slot);
    const record = this.recordOf(slot);
    Object.assign(slot, { stored: null, resourceVersion: '' });
    this.setDraft(slot, record);
  }

  private setDraft(slot: Slot, draft: RunRecord | null): void {
    slot.draft = draft;
    if (!draft) return void this.drafts.delete(slot);
    if (!this.drafts.has(slot)) this.drafts.set(slot, performance.now());
    this.emit('draft', slot);
  }

  private update(known: Slot | undefined, record: RunRecord, isIndexed: boolean): Slot {
    const summary = summaryOf(record);
    const placement = placementOf(summary);
    const isLive = isIndexed || known?.isIndexed;
    if (isLive) this.emit('moving', placement);
    const isOnHub = isIndexed || (summary.goneAt === null && !this.isFollowed(summary.namespace));
    const blank = { undoes: null, undoneBy: null, stored: null, resourceVersion: '', draft: null };
    const slot: Slot = known ?? { summary, isOnHub, isIndexed, ...blank };
    const group = this.placements.get(keyOf(placement)) ?? [];
    if (!known) {
      this.slots.set(summary.uid, slot);
      this.placements.set(keyOf(placement), group);
      group.push(slot);
      this.order.push(slot);
      if (summary.namespace !== null) this.namespacesSeen.add(summary.namespace);
    }
    if (known?.summary.startedAt !== summary.startedAt) this.isOrdered = false;
    Object.assign(slot, { summary, isOnHub, isIndexed });
    this.unlinked.add(group);
    if (this.surveys.size) this.surveys.clear();
    if (isLive) this.emit('moved', placement);
    return slot;
  }

  private remove(slot: Slot): void {
    const key = keyOf(placementOf(slot.summary));
    const group = this.placements.get(key) ?? [];
    if (group.includes(slot)) group.splice(group.indexOf(slot), 1);
    if (group.length) this.unlinked.add(group);
    else this.placements.delete(key);
    this.slots.delete(slot.summary.uid);
    this.drafts.delete(slot);
    this.isOrdered = false;
    if (this.surveys.size) this.surveys.clear();
    // Nobody may be looking, and the order would then keep it.
    if (this.order.length > 2 * this.slots.size + 100) this.all();
  }
}
