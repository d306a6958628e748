import type { Run } from '@/lib/rollouts/objects/run';
import { isOlderVersion, type Version } from '@/lib/rollouts/objects/snapshot';
import { NO_MEMORY, type Withdrawal } from '@/lib/rollouts/rollbacks/memory';
import { withdrawalsIn, type FindWithdrawal } from '@/lib/rollouts/rollbacks/withdrawals';
import type { Finding } from '@/lib/rollouts/views/evidence';
import { exactTime } from '@/lib/rollouts/words/duration';
import { asQuoted, versionName } from '@/lib/rollouts/words/wording';
import { check, found, together, unlessKnown, type Checked } from './check';
import { blocker, warning, type Facts } from './facts';

function story({ recorded, run, by, at, comment }: Withdrawal): string {
  const when = at ? ` at ${exactTime(Date.parse(at))}` : '';
  const why = comment ? `: “${asQuoted(comment)}”.` : '.';
  const who = by === null ? 'Someone outside the dashboard' : asQuoted(by);
  return recorded
    ? `${who} rolled it back${when}, with run ${run.name}${why}`
    : `Run ${run.name} replaced it with the older ${versionName(run.version)}${when}, which looks like a rollback. ${who} made that run${why}`;
}

function withdrawn(version: string, withdrawal: Withdrawal): Finding {
  const subject =
    version === withdrawal.version
      ? `Version ${version} is withdrawn.`
      : `Version ${version} has the same content as version ${withdrawal.version}, which is withdrawn.`;
  const next = 'A rollback leaves the content on the hub as it is, so repair that first.';
  const finding = (withdrawal.recorded ? blocker : warning)(
    'version-withdrawn',
    `${subject} ${story(withdrawal)} ${next}`,
  );
  const { namespace, name } = withdrawal.run;
  return { ...finding, runs: [{ namespace, name, discardable: false }] };
}

/** Only a warning: the content may have been repaired, which shows once the hub has made a version. */
function likelyWithdrawn(versions: Version[], find: FindWithdrawal): Finding[] {
  const [newest] = versions;
  const withdrawal = newest && !newest.changeSeenAt ? find(newest.index) : undefined;
  if (!newest || !withdrawal) return [];
  const cause = `Unless the content on the hub has changed, this run gets version ${newest.index} again, which is withdrawn.`;
  return [warning('version-withdrawn', `${cause} ${story(withdrawal)}`)];
}

/** `run` is null for one that has no stages yet, and `version` for what is on the hub now. */
export function checkWithdrawn(
  version: string | null,
  run: Run | null,
  { runs, versions, memory = NO_MEMORY }: Pick<Facts, 'runs' | 'versions' | 'memory'>,
): Checked {
  if (!runs.known) return unlessKnown(['version-withdrawn'], runs);
  const { all, find } = withdrawalsIn(
    run ? [run, ...runs.value.filter(({ name }) => name !== run.name)] : runs.value,
    versions,
    memory,
  );
  const withdrawal = find(version);
  if (version !== null && withdrawal) return found(withdrawn(version, withdrawal));
  const forgotten = unlessKnown(['version-withdrawn'], memory);
  // Only the versions tell whether this one has the content of a withdrawn one.
  if (!all.some((each) => version === null || isOlderVersion(each.version, version))) return forgotten;
  return together(
    check(['version-withdrawn'], [versions], (known) => (version === null ? likelyWithdrawn(known, find) : [])),
    forgotten,
  );
}
