import { FAILSAFE_SCHEMA, load } from 'js-yaml';
import { isRecord } from '@/lib/rollouts/objects/wire';
import { identify, recordAt, unwrap, type Manifest } from './manifests';

export interface PlacedImage {
  /** The path to its pod template, or to what else holds it. One resource can have several, with containers of one name. */
  workload: string;
  /** The name of its container or volume, or else the key that it stands under. */
  container: string;
  image: string;
  role: 'container' | 'init' | 'volume' | 'field';
}

/** Helm values often give only a tag, and leave the rest to the chart. */
const OF_CHART = '‹chart›';

const IMAGE_KEY = /^image(Name|Ref|Reference)?$|[a-z]Image$|_(image|IMAGE)$/;
const TAG_KEY = /^image_?tag$/i;
const VALUES_KEY = /^values(Content|\.ya?ml)?$/;

/** A colon before the last slash belongs to the registry's port. */
export function partsOf(image: string) {
  const [named = '', digest] = image.split('@');
  const tag = /:([^:/]+)$/.exec(named)?.[1];
  const repository = tag ? named.slice(0, -tag.length - 1) : named;
  const name = repository === OF_CHART ? '' : repository.slice(repository.lastIndexOf('/') + 1);
  return { repository, name, tag, digest };
}

/** The first of these fields that has a scalar. A variable of an override may be in it, and no line break. */
function fieldOf(record: Manifest, ...keys: string[]): string {
  const texts = keys.map((key) => record[key]).filter((value) => /^(string|number|bigint)$/.test(typeof value));
  return texts.map(String).find((text) => text && text.length <= 600 && !/\n|:\/\/|\{\{/.test(text)) ?? '';
}

/** Null without a tag or digest: `image: logo.png` is no image, and a chart's default is not known. */
function reference(repository: string, tag: string, digest = ''): string | null {
  const own = partsOf(repository);
  if (own.tag || own.digest) return own.tag?.includes(' ') ? null : repository;
  return tag || digest ? `${repository || OF_CHART}${tag && `:${tag}`}${digest && `@${digest}`}` : null;
}

/** `{registry, repository, tag, digest}` as charts have it, or an entry of Kustomize's `images`. */
function fromParts(parts: Manifest): string | null {
  const repository = fieldOf(parts, 'repository', 'repo', 'newName', 'name', 'reference', 'image');
  const whole = repository && [fieldOf(parts, 'registry'), repository].filter(Boolean).join('/');
  return reference(whole, fieldOf(parts, 'tag', 'newTag', 'version'), fieldOf(parts, 'digest'));
}

function inField(parent: Manifest, key: string): string | null {
  const value = parent[key];
  // Crossplane's packages are images. Elsewhere the word has other meanings, so this takes a registry's name.
  if (key === 'package') return /^[\w-]+\.[\w.:-]+\//.test(fieldOf(parent, key)) ? reference(String(value), '') : null;
  if (TAG_KEY.test(key))
    return parent.image ? null : reference(fieldOf(parent, 'imageRepository', 'repository'), fieldOf(parent, key));
  if (!IMAGE_KEY.test(key)) return null;
  if (isRecord(value)) return fromParts(value);
  const repository = fieldOf(parent, key);
  return (
    repository &&
    reference(repository, /^(base)?image$/i.test(key) ? fieldOf(parent, 'tag', 'imageTag', 'image_tag', 'version') : '')
  );
}

/** Argo CD's and Helm's `--set` form, `{name: image.tag, value: …}`, as the values that it stands for. */
function valuesOfParameters(parameters: Manifest[]): Manifest {
  const values = new Map<string, Manifest>();
  for (const parameter of parameters) {
    const [, owner = '', part] = /^(.*\.)?image\.(\w+)$/.exec(fieldOf(parameter, 'name')) ?? [];
    if (part) values.set(owner, { ...values.get(owner), [part]: parameter.value });
  }
  return Object.fromEntries([...values].map(([owner, image]) => [owner.slice(0, -1) || 'values', { image }]));
}

/** Every scalar stays text, so that the tag 1.10 does not become 1.1. */
function parsedValues(text: string): unknown {
  try {
    return /image/i.test(text) ? load(text, { schema: FAILSAFE_SCHEMA, maxAliases: 0 }) : null;
  } catch {
    return null;
  }
}

function inList(key: string, items: unknown[], workload: string): PlacedImage[] | null {
  const records = items.filter(isRecord);
  const placed = (role: PlacedImage['role'], container: string, image: unknown): PlacedImage[] =>
    typeof image === 'string' && image ? [{ workload, container, image, role }] : [];
  if (key === 'containers' || key === 'initContainers')
    return records.flatMap((each) =>
      placed(
        key === 'containers' ? 'container' : 'init',
        fieldOf(each, 'name'),
        isRecord(each.image) ? fromParts(each.image) : each.image,
      ),
    );
  if (key === 'volumes')
    return records.flatMap((volume) => {
      // The second is how KubeVirt gives a machine its disk.
      const image = recordAt(volume, 'image').reference ?? recordAt(volume, 'containerDisk').image;
      return placed('volume', fieldOf(volume, 'name'), image);
    });
  if (key !== 'images') return null;
  return items.flatMap((item) => {
    const image = isRecord(item) ? fromParts(item) : reference(String(item).replace(/^[^=]*=/, ''), '');
    return placed('field', partsOf(image ?? '').name, image);
  });
}

/** In pod templates wherever a kind keeps them, in image volumes, in fields of custom resources, and in Helm values. */
export function imagesOf(value: unknown, workload = '', owner = ''): PlacedImage[] {
  if (Array.isArray(value))
    return value.flatMap((item, index) => {
      const name = isRecord(item) ? fieldOf(item, 'name') || identify(item).name : '';
      return imagesOf(item, `${workload}[${name || index}]`, name || owner);
    });
  // What is found here is shown unmasked.
  if (!isRecord(value) || value.kind === 'Secret') return [];
  const name = identify(value).name || owner;
  return Object.entries(value).flatMap(([key, child]): PlacedImage[] => {
    if (key === 'metadata' || key === 'status' || key === 'env') return [];
    const image = inField(value, key);
    if (image) return [{ workload, container: /^(image|package)/.test(key) ? name : key, image, role: 'field' }];
    const listed = Array.isArray(child) && inList(key, child, workload);
    if (listed) return listed;
    const inner =
      key === 'parameters' && Array.isArray(child)
        ? valuesOfParameters(child.filter(isRecord))
        : typeof child === 'string' && VALUES_KEY.test(key)
          ? parsedValues(child)
          : child;
    const isGeneric = /^(spec|data|template|sources?|helm|parameters|values.*)$/.test(key);
    return typeof inner === 'object'
      ? imagesOf(inner, workload ? `${workload}.${key}` : key, isGeneric ? name : key)
      : [];
  });
}

export const versionImages = (manifests: Manifest[]): string[] => [
  ...new Set(unwrap(manifests).flatMap(({ manifest }) => imagesOf(manifest).map(({ image }) => image))),
];
