import { addSnapshot } from '@/demo/controller/initialize';
import type { Mirror } from '@/demo/controller/mirror';
import { addApplication } from './builder';
import { EUROPE } from './layout';
import { applicationManifests } from './manifests';
import { chance, recordObject, recordsOf, type PastRelease } from './past-records';
import type { Clock } from './player';
import { DAY, Story } from './story';

const DAYS = 120;
const MINUTE_MS = 60_000;

const PLACEMENTS = [
  { name: 'storefront', everyDays: 2.5 },
  { name: 'recommender', everyDays: 6 },
  { name: 'refunds', namespace: 'payments', everyDays: 5 },
];

export const fateOf = (number: number): PastRelease['fate'] =>
  number % 9 === 5
    ? 'rolled-back'
    : number % 17 === 8
      ? 'failed'
      : number % 13 === 6
        ? 'overridden'
        : number % 21 === 16
          ? 'outside'
          : 'succeeded';

/** Four months of three placements. The last run of each is played, and is still there. Returns the records of the others. */
export async function addPast(mirror: Mirror, clock: Clock) {
  const story = new Story(mirror, clock);
  const specs: ReturnType<typeof recordsOf> = [];
  for (const [index, { everyDays, ...placement }] of PLACEMENTS.entries()) {
    const application = { ...placement, clusters: EUROPE, tags: [] };
    clock.setBack(DAYS * DAY);
    const since = clock.now();
    await addApplication(mirror, application);

    const releases = Math.floor((DAYS - 5) / everyDays);
    const labelOf = (number: number) => `${index + 1}.${number}.0`;
    let good: PastRelease | undefined;
    for (let number = 1; number < releases; number++) {
      const seed = 100 * (index + 1) + number;
      const startedAt = since + Math.round((number + 0.8 * chance(seed)) * everyDays * DAY) * MINUTE_MS;
      const release = { placement, seed, number, label: labelOf(number), startedAt, fate: fateOf(number) };
      specs.push(...recordsOf(release, good ?? release));
      if (release.fate !== 'failed' && release.fate !== 'rolled-back') good = release;
    }

    // The hub has pruned the earlier versions.
    const minutesAgo = (3 + index / 3) * DAY;
    clock.setBack(minutesAgo);
    const image = `registry.example/${placement.name}:${labelOf(releases)}`;
    await addSnapshot(
      mirror,
      placement,
      applicationManifests(placement.namespace ?? placement.name, image, 0),
      releases - 1,
    );
    await (await story.started(application, releases, 'standard', minutesAgo)).playTo();
  }
  clock.setBack(0);
  return specs.map(recordObject);
}
