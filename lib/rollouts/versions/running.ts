import type { Forecast } from '@/lib/rollouts/changes/forecast';
import type { Move } from '@/lib/rollouts/changes/moves';
import type { Sliced } from '@/lib/rollouts/changes/sliced';
import type { Override } from '@/lib/rollouts/objects/override';
import type { Rendered } from '@/lib/rollouts/overrides/apply-rules';
import type { RenderedPart } from '@/lib/rollouts/overrides/renderer';
import { fillText } from '@/lib/rollouts/overrides/variables';
import type { Content } from '@/lib/rollouts/placements/holdings';
import { customVersionOf, few, LABEL_JOINT, leadOf, otherTags } from './label';
import { imagesIn, rankedImages, type VersionImage } from './main-image';
import type { VersionLabels } from './names';
import { shortened, tagOf } from './tags';

// A label is of a version. An override can replace the image, or the custom resource's version, that it names.

const MOST_IMAGES = 10;

/** What runs on one cluster under some overrides. */
export interface Running {
  /** In place of the version's own label. Null if no override replaces a tag. */
  label: string | null;
  /** The main one first. */
  images: string[];
  /** Why that is not known, or not sure. */
  doubt: string | null;
}

/** Undefined where no override can have replaced an image, and the images were not asked for. */
export type FindRunning = (cluster: string, content: Content) => Running | undefined;

/** The label of a cluster's content, which never names a release that may have been replaced there. */
export const runningLabel = (version: string | null, running: Running | undefined, labels: VersionLabels) => ({
  version,
  versionLabel: running?.label ?? (running?.doubt ? null : (labels[version ?? ''] ?? null)),
  replaced: Boolean(running?.label),
  imageDoubt: running?.doubt ?? null,
});

const NEAR_IMAGE = /image|package|tag|version|revision|digest|repo|reference|name|value|parameter/i;

/** False for one that only sets metadata, or scalars such as replicas. */
export const mayReplaceImages = ({ rules }: Override): boolean =>
  rules.some(
    ({ deletes, patches }) =>
      deletes ||
      patches.some(
        ({ op, path, value }) =>
          !/\/(metadata|env|resources)(\/|$)/.test(path) &&
          (op === 'remove' || typeof value === 'object' || NEAR_IMAGE.test(path)),
      ),
  );

/** A resource in which an override has changed an image or its own version. */
interface Swap {
  key: string;
  images: VersionImage[];
  version: string | null;
}

function replacedVersion({ resource, manifest }: Rendered): string | null {
  const [was, is] = [customVersionOf(resource), manifest && customVersionOf({ ...resource, manifest })];
  if (!was || was === is) return null;
  return is ?? (manifest ? 'another version' : `no ${resource.name}`);
}

function swapIn(rendered: Rendered): Swap[] {
  const { resource, manifest } = rendered;
  if (manifest === resource.manifest) return [];
  const [plain, images] = [imagesIn(resource), imagesIn(resource, manifest)];
  const textOf = (some: VersionImage[]) => some.map(({ slot, image }) => `${slot} ${image}`).join();
  const version = replacedVersion(rendered);
  return textOf(plain) === textOf(images) && !version ? [] : [{ key: resource.key, images, version }];
}

/** `plain` are the version's own images, the main one first. */
function runningWith(plain: VersionImage[], swaps: Swap[]): Running {
  const swapped = new Set(swaps.map(({ key }) => key));
  const unchanged = plain.filter(({ resource }) => !swapped.has(resource.key));
  const running = new Map([...swaps.flatMap(({ images }) => images), ...unchanged].map((each) => [each.slot, each]));
  const earlier = new Map(plain.map((each) => [each.slot, each]));
  const [was] = plain;
  const successor = ({ slot, resource }: VersionImage) => resource.key === was?.resource.key && !earlier.has(slot);
  const main = running.get(was?.slot ?? '') ?? [...running.values()].find(successor) ?? null;
  const all = [...(main ? [main] : []), ...running.values()];
  const images = [...new Set(all.map(({ image }) => image))].slice(0, MOST_IMAGES);
  const hasItsTag = ({ slot, image }: VersionImage) => {
    const now = running.get(slot);
    return now !== undefined && tagOf(now.image) === tagOf(image);
  };
  if (!was) return { label: few(swaps.flatMap(({ version }) => version ?? [])) || null, images, doubt: null };
  if (plain.every(hasItsTag)) return { label: null, images, doubt: null };

  // A version label speaks of the image that was replaced.
  const lead = !main ? `no ${was.container}` : hasItsTag(was) ? leadOf(was) : tagOf(main.image);
  const label = [shortened(lead, leadOf(was)), otherTags([...running.values()], earlier, main)];
  return { label: label.filter(Boolean).join(LABEL_JOINT), images, doubt: null };
}

/** For each of these clusters, in their order. */
export function* runningOn(
  forecast: Forecast,
  placement: string,
  moves: Pick<Move, 'cluster' | 'after'>[],
): Sliced<Running[]> {
  const swaps = new Map<RenderedPart, Swap[]>();
  const versions = new Map<string | null, { plain: VersionImage[]; running: Running }>();
  const found: Running[] = [];
  for (const move of moves) {
    const { rendering, problem } = forecast.after(move);
    if (!rendering) {
      found.push({ label: null, images: [], doubt: move.after.overrides.length ? problem : null });
      continue;
    }
    const plain =
      versions.get(move.after.version)?.plain ?? rankedImages(forecast.resources(move.after.version), placement);
    const own = versions.get(move.after.version) ?? { plain, running: runningWith(plain, []) };
    versions.set(move.after.version, own);
    for (const part of rendering.parts)
      if (!swaps.has(part)) swaps.set(part, [...part.resources.values()].flatMap(swapIn));
    const cluster = forecast.cluster(move.cluster);
    const filled = rendering.parts
      .flatMap((part) => swaps.get(part) ?? [])
      .map(({ images, ...swap }) => ({
        ...swap,
        images: images.map((each) => ({ ...each, image: fillText(each.image, cluster) })),
      }));
    found.push(filled.length ? runningWith(plain, filled) : own.running);
    yield;
  }
  return found;
}
