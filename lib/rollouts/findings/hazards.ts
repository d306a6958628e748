import { memberState } from '@/lib/rollouts/objects/member';
import type { ApplyStrategy } from '@/lib/rollouts/objects/placement';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Version } from '@/lib/rollouts/objects/snapshot';
import type { Task } from '@/lib/rollouts/objects/strategy';
import { rollsBack } from '@/lib/rollouts/rollbacks/taken-back';
import { hasUpdatedClusters, isLaterThan, isLeftOver } from '@/lib/rollouts/runs/phase';
import type { Finding } from '@/lib/rollouts/views/evidence';
import { MINUTE, SECOND } from '@/lib/rollouts/words/duration';
import { agree, listNames, versionName } from '@/lib/rollouts/words/wording';
import { check, type Checked } from './check';
import { note, warning, type Facts } from './facts';
import type { Ingredients } from './setup';

export function diffOnly(applyStrategy: ApplyStrategy): Finding[] {
  const message =
    'Nothing is applied: the apply strategy only reports differences. They are on the page of the placement.';
  return applyStrategy.type === 'ReportDiff' ? [note('diff-only', message)] : [];
}

export function removesClusters(clusters: string[], gates: Task[]): Finding[] {
  const cause = `After its last stage, the run removes the resources from ${listNames(clusters)}, which the placement no longer selects.`;
  const gate = gates.some(({ type }) => type === 'approval') ? 'an approval' : gates.length ? 'a gate' : 'no gate';
  const next = `That step has ${gate} of its own: check the placement's policy if it is not intended.`;
  return clusters.length ? [warning('removes-clusters', `${cause} ${next}`, clusters)] : [];
}

/** A member that has left needs no removal, and one that `plan-changed` names has been explained. */
export function checkMembers(toUpdate: string[], toRemove: string[], earlier: Finding[], facts: Facts): Checked {
  const explained = new Set(earlier.filter(({ code }) => code === 'plan-changed').flatMap(({ clusters }) => clusters));
  return check(['cluster-unhealthy'], [facts.members], (members) => {
    const stateOf = (name: string) => {
      const member = members(name);
      return member ? memberState(member, facts.now) : 'left';
    };
    const isSilent = (name: string) => stateOf(name) === 'silent' || stateOf(name) === 'joining';
    const left = toUpdate.filter((name) => stateOf(name) === 'left' && !explained.has(name));
    const [silent, unremovable] = [toUpdate.filter(isSilent), toRemove.filter(isSilent)];
    const noHeartbeat = (names: string[]) => `${listNames(names)} ${agree(names, 'sends', 'send')} no heartbeat`;
    const causes = [
      left.length && `${listNames(left)} ${agree(left, 'has', 'have')} left the fleet, so the run cannot finish there.`,
      silent.length && `${noHeartbeat(silent)}, which holds up an update there.`,
      unremovable.length && `${noHeartbeat(unremovable)}, which holds up the removal of the resources there.`,
    ].filter(Boolean);
    const message = `${causes.join(' ')} Check the member agent before going on.`;
    return causes.length ? [warning('cluster-unhealthy', message, [...left, ...silent, ...unremovable])] : [];
  });
}

export const runLinks = (runs: Run[], offersDiscard: (run: Run) => boolean = isLeftOver): Finding['runs'] =>
  runs.slice(0, 10).map((run) => ({ namespace: run.namespace, name: run.name, discardable: offersDiscard(run) }));

export const overtakers = (run: Run, others: Run[]): Run[] =>
  others.filter(
    (other) =>
      (isLaterThan(other, run) && hasUpdatedClusters(other)) ||
      (rollsBack(other, run) && other.result?.succeeded !== false),
  );

/** Without the runs that a rollback has stopped, for as long as they stay so. */
export const besideRollback = ({ rollback }: Pick<Ingredients, 'rollback'>, others: Run[]): Run[] =>
  others.filter(({ uid, state }) => state !== 'Stop' || (rollback?.of.uid !== uid && !rollback?.stopped.includes(uid)));

/** `run` is null for one that is only being planned. */
export function overlappingRuns(run: Run | null, others: Run[]): Finding[] {
  const unfinished = others.filter((other) => !other.result && !other.problem);
  const later = run ? overtakers(run, others).filter((other) => other.version !== run.version) : [];
  const rollbacks = later.filter((other) => run && rollsBack(other, run));
  const rollback = rollbacks.findLast(({ state }) => state !== 'Initialize') ?? rollbacks[0];
  const rival = rollback ?? later[0];
  if (run && rival) {
    const cause = rollback
      ? `Run ${rival.name} is the rollback of this one, to ${versionName(rival.version)}.`
      : `The later run ${rival.name} has overtaken this one with ${versionName(rival.version)}.`;
    const effect = `${run.state === 'Stop' ? 'Resuming' : 'Going on with'} this run would spread its ${versionName(run.version)}.`;
    const next = `${isLeftOver(run) ? 'Discard' : 'Stop and discard'} ${run.name} unless you want that.`;
    // The later runs are the good ones, so only this one is offered for discarding.
    const runs = runLinks([run, ...later], (each) => each === run && isLeftOver(run));
    return [{ ...warning('overlapping-run', `${cause} ${effect} ${next}`), runs }];
  }
  if (!unfinished.length) return [];
  const names = listNames(unfinished.map((other) => `${other.name} (${versionName(other.version)})`));
  const cause = `${names} ${agree(unfinished, 'is', 'are')} unfinished on the same placement.`;
  const effect = 'Two runs can undo each other, and the earlier fails if both update one cluster.';
  const next = `${unfinished.every(isLeftOver) ? 'Discard' : 'Stop and discard'} what is not wanted.`;
  return [{ ...warning('overlapping-run', `${cause} ${effect} ${next}`), runs: runLinks(unfinished) }];
}

// The hub's caps on its two delays before a new snapshot: since it saw the change, and since the last snapshot.
const LONGEST_COLLECTION = MINUTE;
const LONGEST_INTERVAL = 5 * MINUTE;

// The same delays as the hub has them by default.
const USUAL_COLLECTION = 15 * SECOND;
const USUAL_INTERVAL = 30 * SECOND;

/** When to make a run again that got old content. If the usual delays have passed, this hub has longer ones. */
export function newContentAt(run: Run, { changeSeenAt, createdAt }: Version): number {
  const [seen = 0, made = 0, tried = 0] = [changeSeenAt, createdAt ?? changeSeenAt, run.initializedAt].map((time) =>
    Date.parse(time ?? ''),
  );
  const usual = Math.max(seen + USUAL_COLLECTION, made + USUAL_INTERVAL);
  const latest = Math.max(seen + LONGEST_COLLECTION, made + LONGEST_INTERVAL);
  // The hub's times are cut to whole seconds.
  return (tried <= usual ? usual : Math.min(tried + USUAL_INTERVAL, latest)) + 2 * SECOND;
}

/** The first run after a change reuses the previous snapshot, and only annotates it. */
export function oldVersionReused(run: Run, versions: Version[]): Finding[] {
  const version = versions.find(({ index }) => index === run.version);
  const seenAt = version?.changeSeenAt;
  if (run.askedVersion !== null || !seenAt || !run.initializedAt) return [];
  const since = (time: string) => Date.parse(run.initializedAt ?? '') - Date.parse(time);
  // Past both, a change that still stood would have got its snapshot. So it was reverted, which leaves the annotation.
  const reverted = since(seenAt) > LONGEST_COLLECTION && since(version.createdAt ?? seenAt) > LONGEST_INTERVAL;
  if (since(seenAt) < 0 || reverted) return [];
  const cause = `The content on the hub had changed, but this run got the previous content, version ${run.version}.`;
  const next = 'To roll out the change, discard this run and make it again once it is 30 s old.';
  return [warning('old-version-reused', `${cause} ${next}`)];
}
