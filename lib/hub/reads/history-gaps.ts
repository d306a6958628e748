import type { Hub } from '@/lib/hub/hub';
import type { Viewpoint, Visibility } from '@/lib/hub/viewpoint';
import { ALL_NAMESPACES } from '@/lib/rollouts/ref';
import { count } from '@/lib/rollouts/words/wording';
import { ownKindDenied } from './listing';
import { servesRecords } from './records';

// What the history says that it lacks.

const ONLY_RUNS =
  'Only the runs that are still on the hub are shown, and one that is discarded takes its history along.';

export const hasRecords = (hub: Hub): boolean => servesRecords(hub) && hub.records.state !== 'forbidden';

export const isLoading = (hub: Hub): boolean =>
  hub.index.isWatching && hasRecords(hub) && hub.records.state !== 'following';

/** Why records that the hub has may be missing at present. */
export function lagOf(hub: Hub): string | null {
  const { failure } = hub.records;
  if (isLoading(hub)) return `The records are still being loaded, so some are missing. ${failure?.reason ?? ''}`.trim();
  return failure && `The newest records may be missing. ${failure.reason}`;
}

function ofRecords(viewpoint: Viewpoint, visible: Visibility): (string | null | false)[] {
  const { hub } = viewpoint;
  if (hub.settings.command === 'view') return ['Only the runs in the files are shown.'];
  if (!hasRecords(hub))
    return [`${ONLY_RUNS} ${servesRecords(hub) ? ownKindDenied(hub, 'records') : viewpoint.absence('records')}`];
  // It goes by what the hub has, since another replica or another dashboard may be the one that writes.
  const late = hub.chronicle.overdue().filter(({ summary }) => visible.has(summary.namespace)).length;
  const unwritten = `The hub's record of ${count(late, 'run')} is missing or behind, so no dashboard seems to be writing them. \`fleet-rollouts doctor\` says why.`;
  return [
    lagOf(hub) ?? (late > 0 && unwritten),
    hub.chronicle.unreadable.size > 0 && 'Some records have a format that this release cannot read, and are not shown.',
  ];
}

export function gapsOf(viewpoint: Viewpoint, visible: Visibility): string[] {
  const { hub, index } = viewpoint;
  const isBlind = (kind: 'runs' | 'approvals' | 'rolloutPolicies') =>
    index[kind].feeds.some(({ state, onlyNamespace }) => state === 'forbidden' || onlyNamespace);
  return [
    ...ofRecords(viewpoint, visible),
    index.isWatching &&
      (isBlind('runs') || isBlind('approvals')) &&
      "The dashboard's credentials may not watch all runs and requests, so it knows only of those that it may.",
    (index.isWatching || !hasRecords(hub)) &&
      isBlind('rolloutPolicies') &&
      'The policies may not be read, so a gate that is passed outside the rules is not marked.',
    !visible.has(null) && 'You may not list cluster-scoped runs.',
    !visible.has(ALL_NAMESPACES) && 'Only namespaces in which you may list runs are shown.',
  ].flatMap((gap) => gap || []);
}
