import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import type { Slot } from '@/lib/hub/caches/chronicle';
import type { Hub } from '@/lib/hub/hub';
import { toList } from '@/lib/hub/needs';
import type { Viewpoint, Visibility } from '@/lib/hub/viewpoint';
import { groupBy } from '@/lib/rollouts/lists';
import { summaryOf } from '@/lib/rollouts/records/entry';
import type { RunRecord } from '@/lib/rollouts/records/schema';
import { withoutApprovals, type Shown } from '@/lib/rollouts/records/view';
import { ALL_NAMESPACES, keyOf, placementOf, type Scope } from '@/lib/rollouts/ref';
import type { ScopeFilter } from '@/lib/rollouts/views/inputs';
import { count } from '@/lib/rollouts/words/wording';
import { labelPlacement, unlabelledRuns } from './labelling';
import { candidateNamespaces, forbiddenList } from './listing';
import { recordsDenied, servesRecords } from './records';
import { labelScopes } from './version-labels';

const PATIENCE_MS = 3000;

const ONLY_RUNS =
  'Only the runs that are still on the hub are shown, and one that is discarded takes its history along.';

/** The history as one viewer may see it. */
export interface OpenHistory {
  /** Newest first. */
  entries: Slot[];
  /** Equal for viewers who see the same, until something changes. */
  key: string;
  sees(scope: Scope): boolean;
  seesLabels(scope: Scope): boolean;
  show(entry: Slot): Shown;
  notices: string[];
  /** Why records that the hub has may be missing at present. */
  lag: string | null;
}

const isLoading = (hub: Hub) =>
  hub.index.isWatching && servesRecords(hub) && hub.records.state !== 'following' && hub.records.state !== 'forbidden';

function lagOf(hub: Hub): string | null {
  const { failure } = hub.records;
  if (isLoading(hub)) return `The records are still being loaded, so some are missing. ${failure?.reason ?? ''}`.trim();
  return failure && `The newest records may be missing. ${failure.reason}`;
}

function gapsOf(viewpoint: Viewpoint, hasRecords: boolean): string[] {
  const { hub, index } = viewpoint;
  const { size } = hub.chronicle.unreadable;
  const cause = servesRecords(hub) ? recordsDenied(hub) : viewpoint.absence('records');
  const isBlind = (kind: 'runs' | 'approvals' | 'rolloutPolicies') =>
    index[kind].feeds.some(({ state, onlyNamespace }) => state === 'forbidden' || onlyNamespace);
  return [
    !hasRecords &&
      (hub.settings.command === 'view' ? 'Only the runs in the files are shown.' : `${ONLY_RUNS} ${cause}`),
    size > 0 && 'Some records have a format that this release cannot read, and are not shown.',
    index.isWatching &&
      (isBlind('runs') || isBlind('approvals')) &&
      "The dashboard's credentials may not watch all runs and requests, so it knows only of those that it may.",
    (index.isWatching || !hasRecords) &&
      isBlind('rolloutPolicies') &&
      'The policies may not be read, so a gate that is passed outside the rules is not marked.',
  ].filter((gap) => gap !== false);
}

function scopeNotices({ has }: Pick<Visibility, 'has'>): string[] {
  return [
    ...(has(null) ? [] : ['You may not list cluster-scoped runs.']),
    ...(has(ALL_NAMESPACES) ? [] : ['Only namespaces in which you may list runs are shown.']),
  ];
}

async function whenLoaded(hub: Hub): Promise<void> {
  await hub.openHistory();
  for (
    const until = performance.now() + PATIENCE_MS;
    isLoading(hub) && !hub.records.failure && performance.now() < until;
  )
    await sleep(20);
}

const EVERYTHING: Visibility = { anywhere: true, key: 'all', has: () => true };

export async function openHistory(viewpoint: Viewpoint, filter: ScopeFilter): Promise<OpenHistory> {
  const { hub } = viewpoint;
  const { chronicle } = hub;
  viewpoint.requireLoaded();
  await whenLoaded(hub);
  const hasRecords = servesRecords(hub) && hub.records.state !== 'forbidden';
  const namespaces = candidateNamespaces(viewpoint, chronicle.namespaces().concat(hub.index.runs.namespaces()), filter);
  const isAuditor = hasRecords && (await viewpoint.allows(toList('records', null)));
  const visible = isAuditor ? EVERYTHING : await viewpoint.visibility('runs', () => namespaces);
  if (!visible.anywhere) throw forbiddenList('runs');
  const scopes = [null, ...namespaces].filter(visible.has);
  const labelled = new Set<Scope>(
    isAuditor
      ? scopes
      : await labelScopes(
          viewpoint,
          scopes.map((namespace) => ({ namespace })),
        ),
  );
  // Without records, the approvals come straight from the requests.
  const requests = hasRecords
    ? EVERYTHING
    : await viewpoint.visibility('approvals', () => namespaces.filter(visible.has));
  const blind = scopes.filter((scope) => viewpoint.resource('approvals', scope) && !requests.has(scope));

  function recordOf(slot: Slot): RunRecord {
    const record = chronicle.recordOf(slot);
    return requests.has(slot.summary.namespace) ? record : withoutApprovals(record);
  }
  const key = JSON.stringify([visible.key, requests.key, [...labelled]]);
  const entries = chronicle.survey(key, () => {
    const own = scopeNotices(visible).length
      ? chronicle.all().filter(({ summary }) => visible.has(summary.namespace))
      : chronicle.all();
    return blind.length ? own.map((slot) => ({ ...slot, summary: summaryOf(recordOf(slot)) })) : own;
  });
  const lag = lagOf(hub);
  return {
    ...{ entries, key, lag, sees: visible.has, seesLabels: (scope) => labelled.has(scope) },
    show: (entry) => ({
      ...{ entry, record: recordOf(entry) },
      ...{ isRecorded: entry.stored !== null, withLabel: labelled.has(entry.summary.namespace) },
    }),
    notices: [
      ...(lag ? [lag] : []),
      ...gapsOf(viewpoint, hasRecords),
      ...(hasRecords && !lag ? unrecordedIn(hub, visible) : []),
      ...scopeNotices(visible),
      ...(blind.length ? ['Who approved is not shown where you may not list approvals.'] : []),
    ],
  };
}

/** It goes by what the hub has, since another replica or another dashboard may be the one that writes. */
function unrecordedIn({ chronicle }: Hub, visible: Visibility): string[] {
  const late = chronicle.overdue().filter(({ summary }) => visible.has(summary.namespace));
  if (!late.length) return [];
  const runs = count(late.length, 'run');
  return [
    `The hub's record of ${runs} is missing or behind, so no dashboard seems to be writing them. \`fleet-rollouts doctor\` says why.`,
  ];
}

/** The runs of these entries that still lack a label, where the viewer may see one. */
export function unlabelledAmong({ index }: Viewpoint, { seesLabels }: OpenHistory, entries: Slot[]) {
  return entries
    .filter(({ isOnHub, summary }) => isOnHub && summary.versionLabel === null && seesLabels(summary.namespace))
    .flatMap(({ summary }) => index.runs.get(summary) ?? []);
}

/** For an answer that is not asked for again. */
export async function labelAll(viewpoint: Viewpoint, history: OpenHistory): Promise<void> {
  const runs = unlabelledRuns(viewpoint, unlabelledAmong(viewpoint, history, history.entries));
  const scopes = await labelScopes(viewpoint, runs);
  const groups = groupBy(
    runs.filter(({ namespace }) => scopes.has(namespace)),
    (run) => keyOf(placementOf(run)),
  );
  await pLimit(4).map(groups.values(), (own) =>
    labelPlacement(
      viewpoint,
      placementOf(own[0]),
      own.map(({ version }) => version),
    ),
  );
}
