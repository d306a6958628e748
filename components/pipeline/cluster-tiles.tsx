import type { MouseEvent } from 'react';
import { TILE_LOOK } from '@/components/ui/looks';
import { tallyOf, tilesOf } from '@/lib/rollouts/runs/tiles';
import type { ClusterView } from '@/lib/rollouts/views/run';

const DENSE_FROM = 100;

export const tallyText = ({ state, amount }: ReturnType<typeof tallyOf>[number]): string =>
  `${amount} ${TILE_LOOK[state].label.toLowerCase()}`;

interface Props {
  clusters: ClusterView[];
  down?: string[];
  onPick?: (cluster: string) => void;
}

/** One picture to a screen reader. A click on a tile is a shortcut to its row in the table of clusters. */
export function ClusterTiles({ clusters, down, onPick }: Props) {
  const tiles = tilesOf(clusters, down);
  function pick({ target, currentTarget }: MouseEvent<HTMLElement>) {
    const cluster = tiles[[...currentTarget.children].findIndex((tile) => tile === target)];
    if (cluster) onPick?.(cluster.name);
  }
  return (
    <div
      role="img"
      aria-label={`Clusters: ${tallyOf(clusters, down).map(tallyText).join(', ')}`}
      data-dense={tiles.length > DENSE_FROM || undefined}
      className={`tiles flex min-h-5 flex-wrap content-center items-center gap-0.5 ${onPick ? '*:cursor-pointer' : ''}`}
      onClick={pick}
    >
      {tiles.map(({ name, tile }) => (
        <i key={name} title={`${name}: ${TILE_LOOK[tile].label}`} data-state={tile} />
      ))}
    </div>
  );
}
