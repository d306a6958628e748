import { isRefusal } from '@/lib/auth/refusal';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { overridesIn, type Move } from '@/lib/rollouts/changes/moves';
import type { Version } from '@/lib/rollouts/objects/snapshot';
import { NOTHING, type Content } from '@/lib/rollouts/placements/holdings';
import { fullName, type Ref } from '@/lib/rollouts/ref';
import { mayReplaceImages, runningOn, type FindRunning, type Running } from '@/lib/rollouts/versions/running';
import { fromForecast, withClusterLabels } from './forecasts';
import { membersFact } from './placement-facts';
import { namedOverrides } from './snapshots';

export interface Placed {
  cluster: string;
  content: Content;
}

const keyOf = (cluster: string, { version, overrides }: Content) => `${cluster} ${version} ${overrides.join()}`;

const unsure = (reason: string): Running => ({
  label: null,
  images: [],
  doubt: `An override may replace its images. ${reason}`,
});

const moveTo = ({ cluster, content }: Placed): Move => ({ cluster, before: NOTHING, after: content, doubt: null });

/**
 * What runs on clusters after their overrides. Versions are read only where an override can touch an image, or if
 * `withImages`. The caller checks the right to read them.
 */
export async function runningFinder(
  viewpoint: Viewpoint,
  placement: Ref,
  versions: Version[],
  all: Placed[],
  withImages: boolean,
): Promise<FindRunning> {
  const asked = all.filter(({ content }) => content.version !== null && (withImages || content.overrides.length > 0));
  if (!asked.length) return () => undefined;
  const [named, members] = await Promise.all([
    namedOverrides(viewpoint, overridesIn(asked.map(moveTo))),
    membersFact(viewpoint),
  ]);
  const harmless = new Set(named.known ? named.value.filter((each) => !mayReplaceImages(each)).map(fullName) : []);
  const overrides = named.known ? withClusterLabels(named.value.filter(mayReplaceImages), members) : named;

  const found = new Map<string, Running>();
  const moves = new Map<string, Move>();
  for (const { cluster, content } of asked) {
    const weighty = content.overrides.filter((name) => !harmless.has(name));
    if (weighty.length && !overrides.known) found.set(keyOf(cluster, content), unsure(overrides.reason));
    else if (weighty.length || withImages)
      moves.set(keyOf(cluster, content), moveTo({ cluster, content: { ...content, overrides: weighty } }));
  }
  if (moves.size) {
    const inputs = {
      placement,
      moves: [...moves.values()],
      versions,
      members,
      overrides: overrides.known ? overrides.value : [],
    };
    const { result, guess } = await fromForecast(viewpoint, `running ${placement.name}`, inputs, (forecast) =>
      runningOn(forecast, placement.name, inputs.moves),
    ).catch((error: unknown) =>
      isRefusal(error, 409) ? { result: null, guess: error.message } : Promise.reject(error),
    );
    [...moves].forEach(([key, { after }], index) => {
      const { label = null, images = [], doubt = null } = result?.[index] ?? {};
      found.set(key, { label, images, doubt: doubt ? unsure(doubt).doubt : after.overrides.length ? guess : null });
    });
  }
  return (cluster, content) => found.get(keyOf(cluster, content));
}
