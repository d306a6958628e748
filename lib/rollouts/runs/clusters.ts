// These fit a run as it was read, and as it is shown.

/** The clusters that it updates, in their order. */
export const clustersOf = <Cluster>(run: { stages: { clusters: Cluster[] }[] }): Cluster[] =>
  run.stages.flatMap((stage) => stage.clusters);

export const stagesWithRemoval = <Stage>({ stages, removal }: { stages: Stage[]; removal: Stage | null }): Stage[] =>
  removal ? [...stages, removal] : stages;

/** The names of all that it updates or clears. */
export const clustersIn = <Stage extends { clusters: { name: string }[] }>(run: {
  stages: Stage[];
  removal: Stage | null;
}): string[] => clustersOf({ stages: stagesWithRemoval(run) }).map(({ name }) => name);

/** The names of its gates' requests, whether or not the hub has made them. */
export const requestsIn = <Stage extends { gates: { request: string | null }[] }>(run: {
  stages: Stage[];
  removal: Stage | null;
}): string[] => stagesWithRemoval(run).flatMap(({ gates }) => gates.flatMap(({ request }) => request ?? []));
