import type { ClusterView, RunRow } from '@/lib/rollouts/views/run';

/** What has become of a cluster. The run's own state says `succeeded` for good. Troubled ones first. */
const TILE_STATES = ['failed', 'down', 'stuck', 'updating', 'succeeded', 'taken-back', 'pending'] as const;
export type TileState = (typeof TILE_STATES)[number];

const tileOf = ({ name, state, takenBackBy }: ClusterView, down: Set<string>): TileState =>
  takenBackBy ? 'taken-back' : state === 'succeeded' && down.has(name) ? 'down' : state;

/** `down` are the clusters of the finding `went-down`. */
export function tilesOf<Cluster extends ClusterView>(
  clusters: Cluster[],
  down: string[] = [],
): (Cluster & { tile: TileState })[] {
  const isDown = new Set(down);
  const tiles = clusters.map((cluster) => ({ ...cluster, tile: tileOf(cluster, isDown) }));
  return TILE_STATES.flatMap((state) => tiles.filter(({ tile }) => tile === state));
}

export function tallyOf(clusters: ClusterView[], down?: string[]): { state: TileState; amount: number }[] {
  const isDown = new Set(down);
  const tiles = clusters.map((cluster) => tileOf(cluster, isDown));
  return TILE_STATES.map((state) => ({ state, amount: tiles.filter((tile) => tile === state).length })).filter(
    ({ amount }) => amount > 0,
  );
}

export const hasUpdated = ({ progress, takenBack }: RunRow): boolean => progress.done > takenBack;
