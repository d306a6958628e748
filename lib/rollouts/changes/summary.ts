import { journeyName, labelledVersion, leading, versionTitle, type VersionLabels } from '@/lib/rollouts/versions/names';
import type { Changes } from '@/lib/rollouts/views/changes';
import { agree, count, listNames } from '@/lib/rollouts/words/wording';

const differ = (amount: number) =>
  amount ? count(amount, 'resource differs', 'resources differ') : 'no resource differs';

function journey(froms: (string | null)[], to: string | null, labels: VersionLabels): string {
  const distinct = [...new Set(froms)];
  const target = labelledVersion(to, labels);
  if (distinct.every((from) => from === null)) return `All of ${versionTitle(target)} is new`;
  if (distinct.every((from) => from === to)) return leading(`${versionTitle(target)} again`);
  return leading(
    journeyName(
      distinct.map((from) => labelledVersion(from, labels)),
      target,
    ),
  );
}

const named = (clusters: string[]) => (clusters.length > 3 ? count(clusters.length, 'cluster') : listNames(clusters));

function removalText(groups: Changes['groups'], labels: VersionLabels): string {
  const releases = [...new Set(groups.map(({ from }) => versionTitle(labelledVersion(from, labels))))];
  const clusters = named(groups.flatMap((group) => group.clusters));
  return leading(`${listNames(releases)} ${agree(releases, 'is', 'are')} removed from ${clusters}`);
}

/** One cluster's diff, or that of two versions. */
export function diffSummary({ cluster, from, to, total, labels, groups, withoutOverrides, guess }: Changes): string {
  if (groups[0]?.removal && total > 0) return `${removalText(groups, labels)}: ${count(total, 'resource')}.`;
  const amount = from === null ? count(total, 'resource') : differ(total);
  const caveat = withoutOverrides ? ', before overrides' : guess ? ', if that guess is right' : '';
  return `${journey([from], to, labels)}${cluster ? ` on ${cluster}` : ''}: ${amount}${caveat}.`;
}

/** The groups whose diff is shown: those that are updated, and else those that lose the resources. */
function shownGroups({ groups }: Changes): Changes['groups'] {
  const changing = groups.filter(({ total }) => total > 0);
  return changing.every(({ removal }) => removal) ? changing : changing.filter(({ removal }) => !removal);
}

export const clustersThatChange = (changes: Changes): string[] =>
  shownGroups(changes).flatMap(({ clusters }) => clusters);

/** For the clusters that lose the resources while others are updated. */
export function removalSummary(changes: Changes): string | null {
  const removed = changes.groups.filter(
    (group) => group.removal && group.total > 0 && !shownGroups(changes).includes(group),
  );
  return removed.length ? `${removalText(removed, changes.labels)}, which the placement no longer selects.` : null;
}

/** Leads the diff that all changing clusters share. */
export function overviewSummary(changes: Changes): string {
  const { to, special, basis, labels } = changes;
  const clusters = clustersThatChange(changes);
  const changing = shownGroups(changes);
  const [first] = changing;
  const froms = changing.map(({ from }) => from);
  const where = first?.removal ? removalText(changing, labels) : `${journey(froms, to, labels)} on ${named(clusters)}`;
  const lead =
    basis === 'previous-run' && froms.some((from) => from !== null) ? `${where}, against the previous run` : where;
  const amount =
    first?.removal || froms.every((from) => from === null)
      ? count(first?.total ?? 0, 'resource')
      : differ(first?.total ?? 0);
  if (!special.length || clusters.length === 1) return `${lead}: ${amount}.`;
  return changes.common?.length === 0 ? `${lead}:` : `${lead}. On all of them:`;
}

export function unchangedSummary({ groups, withoutOverrides, guess }: Changes): string | null {
  const clusters = groups.filter(({ total, problem }) => total === 0 && !problem).flatMap((group) => group.clusters);
  if (!clusters.length) return null;
  const lead = withoutOverrides ? 'Before overrides, no' : guess ? 'If that guess is right, no' : 'No';
  return `${lead} resource differs on ${listNames(clusters)}.`;
}
