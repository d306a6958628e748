import { isEqual } from '@/lib/rollouts/changes/differences';
import { mapSliced, type Sliced } from '@/lib/rollouts/changes/sliced';
import { groupBy } from '@/lib/rollouts/lists';
import { partsOf } from '@/lib/rollouts/manifests/images';
import { recordAt, resourcesOf, type Manifest, type Resource } from '@/lib/rollouts/manifests/manifests';
import { predecessorsIn } from '@/lib/rollouts/manifests/renames';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Version } from '@/lib/rollouts/objects/snapshot';
import { MINUTE } from '@/lib/rollouts/words/duration';
import { count } from '@/lib/rollouts/words/wording';
import { imagesIn, metadataOf, rankedImages, type VersionImage } from './main-image';
import { namesVersion, shortened, tagOf } from './tags';

const MOST_NAMED = 2;

/** Between what a label leads with and the rest. */
export const LABEL_JOINT = ' · ';

export const declaredBy = (resource: Resource): string | null =>
  metadataOf(resource, 'labels', 'app.kubernetes.io/version');

const EXACT_VERSION = /^v?\d+(\.\d+)+([-+][\w.+-]+)?$/;

/** The version that a custom resource asks its operator for, or that of its Helm chart. A range names no release. */
function requestedBy({ manifest }: Resource): string | null {
  const spec = recordAt(manifest, 'spec');
  const source = recordAt(spec, 'source');
  const ofChart = source.chart ? source.targetRevision : recordAt(recordAt(spec, 'chart'), 'spec').version;
  const version = spec.version ?? ofChart;
  if (typeof version !== 'string' || !EXACT_VERSION.test(version)) return null;
  return ofChart || spec.chart ? `chart ${version}` : version;
}

/** A custom resource can run something without naming an image. */
export function customVersionOf(resource: Resource): string | null {
  const isCustom = resource.group.includes('.') && !resource.group.endsWith('k8s.io');
  return isCustom ? (requestedBy(resource) ?? declaredBy(resource)) : null;
}

export function few(names: string[]): string {
  const distinct = [...new Set(names)];
  const more = distinct.length - MOST_NAMED;
  return distinct.slice(0, MOST_NAMED).join(', ') + (more > 0 ? ` +${more}` : '');
}

const pluralOf = (kind: string) =>
  /[^s]s$/.test(kind) ? kind : /(ss|x|ch)$/.test(kind) ? `${kind}es` : `${kind.replace(/(?<![aeiou])y$/, 'ie')}s`;

/** `2 ConfigMaps`, or `5 resources`. Empty if none differs. `renamed` has the key of each resource's predecessor. */
export function kindsChanged(resources: Resource[], previous: Resource[], renamed = new Map<string, string>()): string {
  const before = new Map(previous.map((resource) => [resource.key, resource]));
  const kept = new Set(resources.map(({ key }) => renamed.get(key) ?? key));
  const changed = [
    ...resources.filter(({ key, manifest }) => !isEqual(before.get(key)?.manifest, manifest)),
    ...previous.filter(({ key }) => !kept.has(key)),
  ];
  const kinds = [...groupBy(changed, ({ kind }) => kind || 'resource')];
  if (kinds.length > MOST_NAMED) return count(changed.length, 'resource');
  return kinds.map(([kind, { length }]) => count(length, kind, pluralOf(kind))).join(', ');
}

/** The main image's tag, or its workload's version label where the tag says nothing. */
export const leadOf = ({ image, resource }: VersionImage): string =>
  tagOf(image, namesVersion(image) ? null : declaredBy(resource));

/** `proxy 1.30.1`, for each image whose tag is new. One that only moves in step with the main image is no news. */
export function otherTags(
  images: VersionImage[],
  earlier: Map<string, VersionImage>,
  main: VersionImage | null,
): string {
  const isMainNew = main && tagOf(main.image) !== tagOf(earlier.get(main.slot)?.image ?? '');
  const named = images.flatMap(({ slot, container, image }) => {
    const [tag, old] = [tagOf(image), earlier.get(slot)?.image];
    if (slot === main?.slot || (old && tagOf(old) === tag) || (isMainNew && tag === tagOf(main.image))) return [];
    return `${shortened(partsOf(image).name || container)} ${shortened(tag, old && tagOf(old))}`;
  });
  return few(named);
}

/**
 * What people call a version: the tag of its main image, then the other images that it changed. If it changed none,
 * the kinds that it did. `previous` is the version before it, and empty if there is none to compare with.
 */
export function* versionLabelOf(manifests: Manifest[], previous: Manifest[], placement: string): Sliced<string> {
  const [resources = [], before = []] = yield* mapSliced([manifests, previous], resourcesOf);
  const kinds = () => kindsChanged(resources, before, predecessorsIn(before, resources));
  const images = rankedImages(resources, placement);
  const earlier = new Map((yield* mapSliced(before, imagesIn)).flat().map((each) => [each.slot, each]));
  const [main = null] = images;
  const was = main && earlier.get(main.slot);
  const declared = (some: Resource[]) => few(some.flatMap((each) => customVersionOf(each) ?? []));
  const [lead, earlierLead] = main ? [leadOf(main), was ? leadOf(was) : ''] : [declared(resources), declared(before)];
  if (!lead) return kinds() || 'no change';
  const rest = previous.length ? otherTags(images, earlier, main) || (lead === earlierLead && kinds()) : '';
  return [shortened(lead, earlierLead), rest].filter(Boolean).join(LABEL_JOINT);
}

const SAME_MOMENT_MS = MINUTE;

/** False for a version that was made well after the run: its placement was made again, and counts from 0 again. */
export function isVersionOf(
  run: Pick<Run, 'version' | 'createdAt' | 'initializedAt'>,
  { index, createdAt }: Version,
): boolean {
  const fixedAt = Math.max(...[run.createdAt, run.initializedAt].map((time) => Date.parse(time ?? '') || -Infinity));
  const isLater = Number.isFinite(fixedAt) && Date.parse(createdAt ?? '') > fixedAt + SAME_MOMENT_MS;
  return index === run.version && !isLater;
}
