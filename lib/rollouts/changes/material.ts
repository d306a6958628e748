import type { Manifest } from '@/lib/rollouts/manifests/manifests';
import type { Override } from '@/lib/rollouts/objects/override';
import { SecretMask } from '@/lib/rollouts/secrets/mask';
import type { Sliced } from './sliced';

/** What clusters' manifests are made of. Secrets are masked here, before anything is rendered or compared. */
export interface Material {
  versions: { index: string; manifests: Manifest[] }[];
  overrides: Override[];
}

export function* maskedMaterial(
  contents: [index: string, manifests: Manifest[]][],
  overrides: Override[],
): Sliced<Material> {
  const mask = new SecretMask(
    contents.flatMap(([, manifests]) => manifests),
    overrides,
  );
  const versions: Material['versions'] = [];
  for (const [index, manifests] of contents) {
    const masked: Manifest[] = [];
    for (const manifest of manifests) {
      masked.push(mask.apply(manifest));
      yield;
    }
    versions.push({ index, manifests: masked });
  }
  return { versions, overrides: overrides.map((override) => mask.applyToOverride(override)) };
}
