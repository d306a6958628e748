import { timeOf } from '@/lib/rollouts/objects/wire';
import { readSavedTraits } from '@/lib/rollouts/traits/saved';
import type { Traits } from '@/lib/rollouts/traits/traits';
import { count, listNames } from '@/lib/rollouts/words/wording';
import { SERVED_KINDS, type Family, type Served } from '@/lib/stand-in/kinds';
import { isJson, Store, type Json, type Stored } from '@/lib/stand-in/store';
import { EXACT } from '@/lib/text/documents';
import { FileError, OtherContent } from '@/lib/text/file-error';
import { readPasted } from '@/lib/text/pasted/read';
import type { Unpacked } from '@/lib/text/pasted/unpack';
import { entriesIn, withoutCutEnd } from './objects';

/** The newest time that the hub itself wrote. What a snapshot holds could name any date. */
function newestIn(value: unknown, key = ''): number {
  if (typeof value === 'string')
    return /(Time|Timestamp|Heartbeat|detection-time)$/.test(key) && /^\d{4}-/.test(value) ? Date.parse(value) || 0 : 0;
  if (typeof value !== 'object' || value === null || key === 'spec') return 0;
  return Object.entries(value).reduce((newest, [name, child]) => Math.max(newest, newestIn(child, name)), 0);
}

const groupOf = ({ apiVersion }: Json) => String(apiVersion).split('/')[0];

const servedKindOf = (object: Json) =>
  SERVED_KINDS.find(({ kind, group }) => kind === object.kind && group === groupOf(object));

function nameOfSkipped(object: Json): string {
  if (typeof object.kind !== 'string') return 'without a kind';
  const kind = object.kind.slice(0, 100);
  if (!SERVED_KINDS.some((served) => served.kind === kind)) return kind;
  return `${kind} ${object.apiVersion ? `of the API group ${groupOf(object)?.slice(0, 253)}` : 'without an apiVersion'}`;
}

const tally = (counts: Map<string, number>, name: string) => counts.set(name, (counts.get(name) ?? 0) + 1);

const listCounts = (counts: Map<string, number>) =>
  listNames(
    [...counts].map(([name, amount]) => `${amount} ${name}`),
    20,
  );

/** Why a file that parses has nothing to show. */
function misfitOf(objects: Json[], guess: string | null): string {
  const others = objects.reduce((counts, object) => tally(counts, nameOfSkipped(object)), new Map<string, number>());
  const twin = SERVED_KINDS.find(({ kind }) => objects.some((object) => object.kind === kind));
  if (twin) return `it holds ${listCounts(others)}, and this dashboard reads that kind only from ${twin.group}`;
  if (others.has('Config')) return 'this is a kubeconfig. To use it, run `fleet-rollouts serve --kubeconfig FILE`';
  if (others.has('Table')) return "this is the API's table, which has only a few fields";
  if (others.size === 1 && others.has('without a kind'))
    return guess ?? 'this is no Kubernetes object, or only a part of one, such as its status';
  return `it holds ${listCounts(others)}, and nothing of KubeFleet`;
}

function asStored(object: Json, kind: Served, file: string): Stored {
  const metadata = isJson(object.metadata) ? object.metadata : {};
  if (!metadata.name) throw new FileError(file, null, `a ${kind.kind} has no metadata.name`);
  const namespace = kind.namespaced ? String(metadata.namespace ?? 'default') : undefined;
  return { ...object, metadata: { ...metadata, name: String(metadata.name), namespace } };
}

/** A hub's objects, as far as saved files tell of them. */
export class SavedHub {
  readonly store = new Store();
  files = 0;
  newestTime = 0;
  /** As a download tells them. */
  traits: Traits | undefined;
  private readonly present = new Set<unknown>();
  private readonly omitted = new Set<unknown>();
  private readonly skipped = new Map<string, number>();
  private readonly fileNotes: string[] = [];
  private readonly deleted = new Set<string>();
  private replaced = 0;

  /** A file counts whole or not at all. */
  add(file: Unpacked): void {
    const pasted = readPasted(file, () => EXACT);
    const whole = withoutCutEnd(pasted);
    const documents = whole ?? pasted.documents;
    if (!documents.length) throw new FileError(file.name, null, 'it is cut off before the end of its first object');
    const entries = entriesIn(documents);
    const messages = entries.flatMap((entry) => ('message' in entry ? [entry.message.slice(0, 600)] : []));
    const notes = [
      ...pasted.notes,
      ...(whole ? [`Skipped the last object of ${file.name}: the file is cut off, so more may be missing.`] : []),
      ...messages.slice(0, 10).map((message) => `${file.name} also says: ${message}`),
    ];

    const found = entries.flatMap((entry) =>
      'object' in entry ? [{ ...entry, kind: servedKindOf(entry.object) }] : [],
    );
    const ours = found.flatMap(({ object, kind, deleted }) =>
      kind ? [{ kind, deleted, stored: asStored(object, kind, file.name) }] : [],
    );
    if (entries.length && !ours.length) {
      const objects = found.map(({ object }) => object);
      const fault = objects.length ? misfitOf(objects, pasted.seemsToBe()) : 'it holds only an error of the API server';
      throw new OtherContent(file.name, null, [fault, ...notes].join('. ').replace(/\.\. /g, '. '));
    }

    this.files++;
    this.fileNotes.push(...notes);
    for (const { object, kind } of found) if (!kind) tally(this.skipped, nameOfSkipped(object));
    for (const { kind, stored, deleted } of ours) this.apply(kind, stored, deleted);
    for (const document of documents.filter(isJson)) this.noteDownload(document, file.name);
  }

  get objects(): number {
    return SERVED_KINDS.reduce((sum, { plural }) => sum + this.store.list(plural).length, 0);
  }

  /** A policy applied to a downloaded run. */
  get hadPolicies(): boolean {
    return this.omitted.has('RolloutPolicy');
  }

  /** All that the files hold and the dashboard does not show. */
  notes(): string[] {
    return [
      ...this.fileNotes,
      ...(this.skipped.size ? [`Skipped ${listCounts(this.skipped)}.`] : []),
      ...(this.deleted.size ? [`Deleted during the watch: ${listNames([...this.deleted], 20)}.`] : []),
      ...(this.replaced ? [`${count(this.replaced, 'earlier state')} gave way to a later one of the same name.`] : []),
    ];
  }

  /**
   * A kind that is in no file is not served, so that the dashboard calls it unknown and not missing. Bindings or
   * policies beside a placement show a whole dump, in which no snapshot or strategy means that there is none.
   */
  kinds(): Served[] {
    const families = new Set(SERVED_KINDS.filter(({ kind }) => this.present.has(kind)).map(({ family }) => family));
    const has = (family: Family) => families.has(family);
    const whole = has('ResourcePlacement') && (has('ResourceBinding') || has('SchedulingPolicySnapshot'));
    const implied: Partial<Record<Family, boolean>> = {
      ResourceSnapshot: whole,
      StagedUpdateStrategy: whole,
      ResourceBinding: has('ResourcePlacement') && has('SchedulingPolicySnapshot') && !has('StagedUpdateRun'),
      StagedWorkloadTracker: has('MetricCollectorReport'),
      MetricCollectorReport: has('StagedWorkloadTracker'),
    };
    return SERVED_KINDS.filter(
      ({ family, kind }) => this.present.has(kind) || ((has(family) || implied[family]) && !this.omitted.has(kind)),
    );
  }

  /** What a downloaded run says beside its objects. */
  private noteDownload({ omittedKinds, emptyKinds, savedAt, hubTraits }: Json, name: string): void {
    if (Array.isArray(omittedKinds)) omittedKinds.forEach((kind) => this.omitted.add(kind));
    if (Array.isArray(emptyKinds)) emptyKinds.forEach((kind) => this.present.add(kind));
    const [time, traits] = [Date.parse(timeOf(savedAt) ?? '') || 0, readSavedTraits(hubTraits)];
    this.newestTime = Math.max(this.newestTime, time);
    this.traits = traits ?? this.traits;
    if (savedAt && !time) this.fileNotes.push(`Skipped savedAt of ${name}: it is no RFC 3339 time. --at can give it.`);
    if (hubTraits && !traits)
      this.fileNotes.push(`Skipped hubTraits of ${name}: it is damaged, or of a later format. Set --hub-release.`);
  }

  private apply({ kind, plural }: Served, stored: Stored, deleted: boolean): void {
    const { namespace, name } = stored.metadata;
    const label = `${kind} ${namespace ? `${namespace}/` : ''}${name}`;
    this.present.add(kind);
    if (!deleted && this.store.has(plural, namespace, name)) this.replaced++;
    const loaded = this.store.load(plural, stored);
    this.newestTime = Math.max(this.newestTime, newestIn(loaded));
    this.deleted.delete(label);
    if (!deleted) return;
    this.store.delete(plural, loaded, null);
    this.deleted.add(label);
  }
}
