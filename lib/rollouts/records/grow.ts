import { isEqual } from '@/lib/rollouts/changes/differences';
import type { RecordedDeed, RecordedStage, RunRecord } from './schema';
import { given } from './values';

// A record only grows: what it has stays as it is. So any number of replicas may write it, in any order.

/** Of all deeds together. Starts and stops end earlier, so that no number of them crowds out an approval. */
export const MOST_BYTES = { actions: 400_000, all: 800_000 };

/** As the hub stores it, which spells some characters in six bytes. */
const sizeOf = (deed: RecordedDeed) =>
  new TextEncoder().encode(JSON.stringify(deed).replace(/[<>&\u2028\u2029]/g, '\\u0000')).length + 1;

const keyOf = ({ id, action, gate }: RecordedDeed) => `${gate ? 'gate' : 'run'} ${action} ${id}`;

export function withDeeds(had: RecordedDeed[], seen: RecordedDeed[]): Pick<RunRecord, 'deeds' | 'full'> {
  const keys = new Set(had.map(keyOf));
  const fresh = seen.filter((deed) => !keys.has(keyOf(deed)) && keys.add(keyOf(deed)));
  if (!fresh.length) return { deeds: had };
  let bytes = had.reduce((sum, deed) => sum + sizeOf(deed), 0);
  const fitting = fresh.filter((deed) => {
    const size = sizeOf(deed);
    const fits = bytes + size <= (deed.gate || deed.action === 'discard' ? MOST_BYTES.all : MOST_BYTES.actions);
    if (fits) bytes += size;
    return fits;
  });
  return { deeds: [...had, ...fitting], ...(fitting.length < fresh.length && { full: true }) };
}

function grownStage(had: RecordedStage, seen: RecordedStage | undefined): RecordedStage {
  if (seen?.name !== had.name) return had;
  const gates = had.gates.map((gate) => ({
    ...seen.gates.find(({ when, type }) => when === gate.when && type === gate.type),
    ...gate,
  }));
  return { ...seen, ...had, done: Math.max(had.done, seen.done), gates };
}

const isOver = ({ state }: RunRecord) => state === 'succeeded' || state === 'failed';

/** `had` itself, if `seen` adds nothing to it. */
export function grown(had: RunRecord | null, seen: RunRecord): RunRecord {
  if (!had) return seen;
  const isNewer = !isOver(had) && (isOver(seen) || seen.generation > had.generation);
  const record = given({
    ...seen,
    ...had,
    state: isNewer ? seen.state : had.state,
    generation: Math.max(had.generation, seen.generation),
    actions: Math.max(had.actions, seen.actions),
    stages: had.stages.length ? had.stages.map((stage, index) => grownStage(stage, seen.stages[index])) : seen.stages,
    ...withDeeds(had.deeds, seen.deeds),
  });
  return isEqual(had, record) ? had : record;
}

/** Whether two differ only in how many clusters are done, which changes too often to be written each time. */
export function differInProgressOnly(a: RunRecord, b: RunRecord): boolean {
  const bare = (record: RunRecord) => ({ ...record, stages: record.stages.map(({ done, ...stage }) => stage) });
  return isEqual(bare(a), bare(b));
}

/** Leaves aside what only one replica may have seen, such as a stop with kubectl that was soon undone. */
export function lacksNews(stored: RunRecord | null, known: RunRecord): boolean {
  const signed = ({ deeds }: RunRecord) => deeds.filter(({ by, gate }) => by ?? gate).length;
  return !stored || stored.state !== known.state || signed(stored) < signed(known);
}
