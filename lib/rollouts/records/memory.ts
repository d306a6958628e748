import { valueOr, type Fact } from '@/lib/rollouts/fact';
import type { Placement } from '@/lib/rollouts/objects/placement';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Version } from '@/lib/rollouts/objects/snapshot';
import type { Memory, PastRun, Withdrawal } from '@/lib/rollouts/rollbacks/memory';
import { isVersionOf } from '@/lib/rollouts/versions/label';
import { hubTime, MINUTE } from '@/lib/rollouts/words/duration';
import type { Entry, Summary } from './entry';
import { isReleasing } from './kinds-of-deed';
import type { RunRecord } from './schema';

interface MemoryFacts {
  /** Those on the hub, which speak for themselves. */
  runs: Run[];
  versions: Fact<Version[]>;
  placement: Fact<Placement | null>;
}

const timeOf = (time: number | null) => (time === null ? null : hubTime(time));

function pastRunOf({ namespace, name, uid, version, state, createdAt, initializedAt, endedAt }: Summary): PastRun {
  return {
    ...{ namespace, name, uid, version, createdAt: timeOf(createdAt), initializedAt: timeOf(initializedAt) },
    result: state === 'succeeded' ? { succeeded: true, at: timeOf(endedAt) } : null,
  };
}

/** Records outlive a placement, and one that is made again counts its versions from 0. */
function isOfThisPlacement(summary: Summary, { versions, placement }: MemoryFacts): boolean {
  const present = valueOr(versions, []).find(({ index }) => index === summary.version);
  if (present?.createdAt && summary.versionCreatedAt !== null)
    return Date.parse(present.createdAt) === summary.versionCreatedAt;
  const madeAt = Date.parse(valueOr(placement, null)?.createdAt ?? '');
  const isEarlier = Math.max(summary.createdAt, summary.initializedAt ?? 0) + MINUTE < madeAt;
  return !isEarlier && (!present || isVersionOf(pastRunOf(summary), present));
}

function withdrawalBy({ summary, undoes }: Entry, { rollback, deeds, startedAt }: RunRecord): Withdrawal[] {
  const run = pastRunOf(summary);
  if (rollback) {
    const { version, by, at = null, comment } = rollback;
    return version && version !== run.version ? [{ version, recorded: true, run, by, at, comment }] : [];
  }
  const version = undoes?.summary.version;
  const releases = deeds.filter(isReleasing);
  const { by = null, comment = '' } = releases.find((deed) => deed.comment) ?? releases[0] ?? {};
  return version && summary.hasBegun ? [{ version, recorded: false, run, by, at: startedAt, comment }] : [];
}

/** What a placement's entries say that its runs on the hub no longer do. */
export function memoryOf<Each extends Entry>(
  entries: Each[],
  recordOf: (entry: Each) => RunRecord,
  facts: MemoryFacts,
) {
  const onHub = new Set(facts.runs.map(({ uid }) => uid));
  const isGone = (entry: Entry | null) => entry !== null && !onHub.has(entry.summary.uid);
  const own = entries.filter(({ summary }) => summary.applies && isOfThisPlacement(summary, facts));
  const isForgotten = (entry: Entry) =>
    entry.summary.rollsBack === null ? entry.undoes !== null && (isGone(entry) || isGone(entry.undoes)) : isGone(entry);
  return {
    successes: own
      .filter((entry) => isGone(entry) && entry.summary.state === 'succeeded')
      .map(({ summary }) => pastRunOf(summary)),
    withdrawals: own.filter(isForgotten).flatMap((entry) => withdrawalBy(entry, recordOf(entry))),
  } satisfies Memory;
}
