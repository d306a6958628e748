import { known, unknown, type Fact } from '@/lib/rollouts/fact';
import { groupBy } from '@/lib/rollouts/lists';

type FindLabels = (cluster: string) => Record<string, string> | undefined;

/** What a source calls each of a run's clusters. `labelsOf` is null if the members are not known. */
export function seriesFinder(
  clusters: { name: string }[],
  nameFrom: string | null,
  labelsOf: FindLabels | null,
): (cluster: string) => Fact<string> {
  if (nameFrom === null) return known;
  if (!labelsOf)
    return () => unknown(`Its label \`${nameFrom}\` is not known, since the member clusters cannot be read.`);
  const nameOf = (cluster: string) => new Map(Object.entries(labelsOf(cluster) ?? {})).get(nameFrom);
  const namesakes = groupBy(new Set(clusters.map(({ name }) => name)), nameOf);
  const names = new Map([...namesakes].flatMap(([name, own]) => own.map((cluster) => [cluster, name] as const)));
  return (cluster) => {
    const name = names.get(cluster);
    if (!name) return unknown(`The member has no label \`${nameFrom}\`, which the source goes by.`);
    const twin = namesakes.get(name)?.find((other) => other !== cluster);
    return twin
      ? unknown(`Its label \`${nameFrom}\` is the same as that of ${twin}, so their series cannot be told apart.`)
      : known(name);
  };
}
