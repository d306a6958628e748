import { imagesOf } from '@/lib/rollouts/manifests/images';
import { recordAt, type Manifest } from '@/lib/rollouts/manifests/manifests';
import { applyPatch } from '@/lib/rollouts/overrides/json-patch';
import { fillManifest, fillText, type Filling } from '@/lib/rollouts/overrides/variables';
import { compareText } from '@/lib/rollouts/ref';
import type { Change, FieldChange } from '@/lib/rollouts/views/changes';
import { inOrderOf, isEqual } from './differences';
import type { Effect, Transition } from './effects';
import type { Sliced } from './sliced';
import { aroundDifferences, textDiff, visible } from './text-diff';

const MOST_FIELDS = 20;
const LONGEST_VALUE = 120;

/** Of many, those must not be cut off. */
const rankOf = ({ override, change }: Effect) => (override !== null ? 0 : change === 'reordered' ? 1 : 2);

export function fieldChange({ change, path, from, to, override, lifted }: Effect, filling: Filling): FieldChange {
  // Quotes stay where they tell a string from a number, or show where it ends.
  const shown = (text: string | null) =>
    visible(fillText(text ?? '', filling)).replace(
      /^"(?!(?:true|false|null|[\d.e+-]*)")([^"\\ ](?:[^"\\]*[^"\\ ])?)"$/,
      '$1',
    );
  const [was, is] = aroundDifferences(shown(from), shown(to), LONGEST_VALUE);
  return { change, path, from: from === null ? null : was, to: to === null ? null : is, override, lifted };
}

function differingKeys<Value>(before: Map<string, Value>, after: Map<string, Value>): string[] {
  return [...new Set([...after.keys(), ...before.keys()])].filter((key) => before.get(key) !== after.get(key));
}

const secretEntries = (secret: Manifest | null) =>
  new Map(Object.entries({ ...recordAt(secret, 'data'), ...recordAt(secret, 'stringData') }));

function imageChanges(before: Manifest | null, after: Manifest | null): Change['images'] {
  const byContainer = (manifest: Manifest | null) =>
    new Map(imagesOf(manifest).map((each) => [`${each.workload} ${each.container}`, each]));
  const [was, is] = [byContainer(before), byContainer(after)];
  const all = [...new Map([...was, ...is])];
  // A name is enough, unless there are several pod templates, or several images under one name.
  const templates = new Set(all.flatMap(([, { workload, role }]) => (role === 'field' ? [] : workload)));
  const several = templates.size > 1 || new Set(all.map(([, { container }]) => container)).size < all.length;
  return all
    .map(([key, { workload, container }]) => ({
      workload: several ? workload : null,
      container,
      from: was.get(key)?.image ?? null,
      to: is.get(key)?.image ?? null,
    }))
    .filter(({ from, to }) => from !== to);
}

/** The later manifest as it would be with only some of its effects. */
function withOnly({ after, effects }: Transition, isShown: (effect: Effect) => boolean): Manifest | null {
  let manifest = after?.manifest ?? null;
  for (const { effect, difference } of effects.toReversed()) {
    if (!manifest || isShown(effect) || effect.change === 'kept' || !effect.path || difference.reordered) continue;
    const { segments, from, to } = difference;
    manifest = applyPatch(
      manifest,
      from === undefined ? 'remove' : to === undefined ? 'add' : 'replace',
      segments,
      from,
    );
  }
  return manifest;
}

/** The moves of a list's entries would bury what changed in them, so they are only named, unless they are all. */
function diffOf(before: Manifest | null, after: Manifest | null, effects: Effect[]) {
  const lists = effects.filter(({ change }) => change === 'reordered').slice(0, MOST_FIELDS);
  const sorted = inOrderOf(after, before);
  if (lists.length && isEqual(sorted, after)) return textDiff(before, after);
  const remarks = lists.map(
    ({ path }) => `The order of ${path} changed too. Its entries are compared in the new order.`,
  );
  return textDiff(sorted, after, remarks);
}

function changeOf(transition: Transition, isShown: (effect: Effect) => boolean, filling: Filling): Change[] {
  const effects = transition.effects.map(({ effect }) => effect).filter(isShown);
  const resource = (transition.after ?? transition.before)?.resource;
  if (!resource || effects.every(({ change }) => change === 'kept')) return [];
  const filled = (manifest: Manifest | null | undefined) => (manifest ? fillManifest(manifest, filling) : null);
  const [before, after] = [filled(transition.before?.manifest), filled(withOnly(transition, isShown))];
  const fields = effects
    .filter(({ change, path, override }) => change !== 'kept' && (path || override))
    .sort((a, b) => rankOf(a) - rankOf(b));
  const { kind, namespace, name, envelope } = resource;
  const earlierName = (before && transition.before?.resource.name) ?? name;
  return [
    {
      ...{ kind, namespace, name, envelope },
      renamedFrom: earlierName === name ? null : earlierName,
      change: !before ? 'added' : !after ? 'removed' : 'changed',
      images: imageChanges(before, after),
      secretKeys: kind === 'Secret' ? differingKeys(secretEntries(before), secretEntries(after)) : [],
      fields: fields.slice(0, MOST_FIELDS).map((effect) => fieldChange(effect, filling)),
      omittedFields: Math.max(0, fields.length - MOST_FIELDS),
      ...diffOf(before, after, effects),
    },
  ];
}

const keyOf = ({ after, before }: Transition) => (after ?? before)?.resource.key ?? '';

/** A diff for each resource, of the effects that are to be shown. Image changes come first. */
export function* changesOf(
  transitions: Transition[],
  isShown: (effect: Effect) => boolean,
  filling: Filling,
): Sliced<Change[]> {
  const changes: Change[] = [];
  for (const transition of transitions.toSorted((a, b) => compareText(keyOf(a), keyOf(b)))) {
    changes.push(...changeOf(transition, isShown, filling));
    yield;
  }
  return changes.sort((a, b) => Number(b.images.length > 0) - Number(a.images.length > 0));
}
