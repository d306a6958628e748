import type { Hub } from '@/lib/hub/hub';
import { hasEnded, isRelease, isRollback, wentBad, type Entry } from '@/lib/rollouts/records/entry';
import { scopeText, type Ref } from '@/lib/rollouts/ref';
import { SECOND } from '@/lib/rollouts/words/duration';

const BACK_SECONDS = [10, 30, 60, 120, 300, 600, 1800, 3600, 14_400];
const RELEASE_SECONDS = [60, 300, 900, 1800, 3600, 7200, 14_400, 28_800, 86_400, 259_200];
const PARTS = ['total', 'updating', 'waits', 'people'];

// Until it has a version, it may yet turn out to go back.
const isKnownRelease = (entry: Entry) => isRelease(entry) && (entry.summary.version !== null || hasEnded(entry));

/** The figures of the history, for Prometheus. They count what happens from now on, on the replica that `counts`. */
export function meterReleases(hub: Hub, counts: () => boolean): void {
  const { metrics, chronicle, index } = hub;
  const started = metrics.counter('releases_total', 'Runs that were started, without rollbacks.', ['scope']);
  const ended = metrics.counter('releases_ended_total', 'Releases that succeeded, failed, were rolled back or went.', [
    'scope',
  ]);
  const failed = metrics.counter('releases_failed_total', 'Releases that failed or were rolled back.', ['scope']);
  const back = metrics.histogram(
    'rollback_seconds',
    "From a rollback's start until its clusters were back.",
    ['scope'],
    BACK_SECONDS,
  );
  const length = metrics.histogram(
    'release_seconds',
    'How long a release that succeeded took.',
    ['scope', 'part'],
    RELEASE_SECONDS,
  );

  const milestones: [isReached: (entry: Entry) => boolean, count: (scope: string, entry: Entry) => void][] = [
    [isKnownRelease, (scope) => started.inc({ scope })],
    [(entry) => isRelease(entry) && hasEnded(entry), (scope) => ended.inc({ scope })],
    [(entry) => isRelease(entry) && wentBad(entry), (scope) => failed.inc({ scope })],
    [
      (entry) => isRollback(entry) && entry.summary.backAfter !== null,
      (scope, { summary }) => back.observe({ scope }, (summary.backAfter ?? 0) / SECOND),
    ],
    [
      (entry) => isRelease(entry) && entry.summary.split !== null,
      (scope, { summary: { split } }) => {
        for (const [part, time] of Object.entries(
          split ? { ...split, total: split.updating + split.waits + split.people } : {},
        ))
          length.observe({ scope, part }, time / SECOND);
      },
    ],
  ];

  // `increase` misses the first event of a series that begins with it.
  const scopes = new Set<string>();
  function begin({ namespace }: Ref): void {
    const scope = scopeText(namespace);
    if (scopes.has(scope)) return;
    scopes.add(scope);
    for (const counter of [started, ended, failed]) counter.inc({ scope }, 0);
    back.zero({ scope });
    for (const part of PARTS) length.zero({ scope, part });
  }

  // A rollback changes the outcome of another run, so all of a placement are compared.
  const reachedIn = (placement: Ref) =>
    milestones.map(([isReached]) => new Set(chronicle.of(placement).filter(isReached)));
  let before: Set<Entry>[] = [];
  function countNew(placement: Ref): void {
    reachedIn(placement).forEach((reached, at) => {
      for (const entry of reached)
        if (!before[at]?.has(entry)) milestones[at]?.[1](scopeText(placement.namespace), entry);
    });
  }

  index.runs.all().forEach(begin);
  index.on('run', begin);
  chronicle.on('moving', (placement) => counts() && (before = reachedIn(placement)));
  chronicle.on('moved', (placement) => counts() && countNew(placement));
}
