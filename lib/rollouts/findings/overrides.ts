import { faultText } from '@/lib/rollouts/changes/forecast';
import { valueOr } from '@/lib/rollouts/fact';
import type { Run } from '@/lib/rollouts/objects/run';
import type { FaultyClusters, LeftOut } from '@/lib/rollouts/overrides/checks';
import { isSameContent, type FindHolding } from '@/lib/rollouts/placements/holdings';
import { clustersOf } from '@/lib/rollouts/runs/clusters';
import type { Finding } from '@/lib/rollouts/views/evidence';
import { agree, count, listNames, withGuess } from '@/lib/rollouts/words/wording';
import { check, found, together, unlessKnown, type Checked } from './check';
import { blocker, warning, type Facts } from './facts';
import { MOST_RESOURCES } from './stalled';

const MOST_CAUSES = 3;

interface Unwritten {
  cluster: string;
  message: string;
  byOverride: boolean;
}

/** The clusters for which the hub has failed to write this run's content. */
function unwrittenIn(run: Run, holdingOf: FindHolding): Unwritten[] {
  const unfinished = clustersOf(run).filter(({ state }) => state !== 'succeeded');
  return unfinished.flatMap(({ name, overrides }) => {
    const { target, delivery } = holdingOf(name);
    if (!delivery?.unwritten || !isSameContent(target, { version: run.version, overrides })) return [];
    const { step, message } = delivery.unwritten;
    // The hub says Overridden=False for a missing version too, with no override to blame.
    return [{ cluster: name, message, byOverride: step === 'override' && !/master resource snapshot/.test(message) }];
  });
}

function overrideFails(foreseen: FaultyClusters[], seen: Unwritten[]): Finding[] {
  const causes = new Map(foreseen.map(({ fault, clusters }) => [faultText(fault), clusters]));
  const explained = new Set(foreseen.flatMap(({ clusters }) => clusters));
  for (const { cluster, message } of seen.filter((each) => !explained.has(each.cluster))) {
    const cause = `The hub could not apply an override: ${message}.`;
    causes.set(cause, [...(causes.get(cause) ?? []), cluster]);
  }
  const clusters = [...causes.values()].flat();
  if (!clusters.length) return [];

  const effect = `${listNames(clusters)} ${seen.length === clusters.length ? agree(clusters, 'is', 'are') : 'will be'} held up for good.`;
  const more =
    causes.size > MOST_CAUSES
      ? [
          `There ${agree([...causes].slice(MOST_CAUSES), 'is', 'are')} ${count(causes.size - MOST_CAUSES, 'more cause')}.`,
        ]
      : [];
  const next = 'A run keeps the overrides that it began with, so repair the override, then make a new run.';
  // What the hub itself has reported is no guess.
  const guess = seen.length === clusters.length ? null : foreseen[0]?.guess;
  const finding = blocker(
    'override-fails',
    withGuess([...[...causes.keys()].slice(0, MOST_CAUSES), ...more, effect, next].join(' '), guess),
    clusters,
  );
  const resources = [...causes].flatMap(([error, names]) =>
    names.map((cluster) => ({ cluster, resource: 'Overrides', error })),
  );
  return [causes.size > 1 ? { ...finding, resources: resources.slice(0, MOST_RESOURCES) } : finding];
}

function syncFailed(unwritten: Unwritten[]): Finding[] {
  const clusters = unwritten.map(({ cluster }) => cluster);
  if (!clusters.length) return [];
  const cause = `The hub cannot write the Work of ${listNames(clusters)}, which holds up the run.`;
  const next = `The ${agree(clusters, 'cluster keeps what it', 'clusters keep what they')} had. The binding's status has the hub's whole message.`;
  const resources = unwritten
    .slice(0, MOST_RESOURCES)
    .map(({ cluster, message }) => ({ cluster, resource: 'Work', error: message }));
  return [{ ...warning('sync-failed', `${cause} ${next}`, clusters), resources }];
}

function whyLeftOut(each: LeftOut): string {
  const where = listNames(each.clusters);
  switch (each.why) {
    case 'api-version':
      return `does nothing to its ${each.kind} on ${where}: it selects API version \`${each.asked}\`, and the manifest has \`${each.found}\`. Correct the selector, then make a new run.`;
    case 'scope':
      return `is left out on ${where}: a staged run never picks one with \`placement.scope: Namespaced\`. Remove its \`placement\`, then make a new run.`;
    case 'selects-envelope':
      return `does nothing on ${where}: it selects an envelope, and this hub patches only what is in one. Select that, then make a new run.`;
    case 'selects-inside':
      return `does nothing on ${where}: it selects something in an envelope, and this hub patches only the envelope. Select that, then make a new run.`;
    case 'later':
      return `is not in this run as it stands now, on ${where}: it, or their labels, changed after the run began. Only a new run gets that.`;
  }
}

const leftOut = (each: LeftOut): Finding =>
  warning('override-left-out', withGuess(`Override ${each.override} ${whyLeftOut(each)}`, each.guess), each.clusters);

/** `run` is null for one that has no stages yet. */
export function checkOverrides(run: Run | null, facts: Facts): Checked {
  const unwritten = run ? unwrittenIn(run, facts.holdingOf) : [];
  const byOverride = unwritten.filter((each) => each.byOverride);
  const otherwise = unwritten.filter((each) => !each.byOverride);
  // What the hub has reported needs no right to the overrides, so it is said whether or not the forecast could be made.
  const foreseen = valueOr(facts.overrideFaults, []);
  return together(
    found(...overrideFails(foreseen, byOverride), ...syncFailed(otherwise)),
    unlessKnown(['override-fails'], facts.overrideFaults),
    check(['override-left-out'], [facts.overridesLeftOut], (all) => all.map(leftOut)),
  );
}
