import type { MouseEvent } from 'react';
import { CLUSTER_LOOK } from '@/components/ui/looks';
import { CLUSTER_STATES } from '@/lib/rollouts/states';
import type { ClusterView } from '@/lib/rollouts/views/run';

const DENSE_FROM = 100;

export const troubledFirst = <Cluster extends ClusterView>(clusters: Cluster[]): Cluster[] =>
  CLUSTER_STATES.flatMap((state) => clusters.filter((cluster) => cluster.state === state));

export function tallyOf(clusters: ClusterView[]) {
  return CLUSTER_STATES.map((state) => {
    const amount = clusters.filter((cluster) => cluster.state === state).length;
    return { state, amount, words: `${amount} ${CLUSTER_LOOK[state].label.toLowerCase()}` };
  }).filter(({ amount }) => amount > 0);
}

/** One picture to a screen reader. A click on a tile is a shortcut to its row in the table of clusters. */
export function ClusterTiles({ clusters, onPick }: { clusters: ClusterView[]; onPick?: (cluster: string) => void }) {
  const tiles = troubledFirst(clusters);
  function pick({ target, currentTarget }: MouseEvent<HTMLElement>) {
    const cluster = tiles[[...currentTarget.children].findIndex((tile) => tile === target)];
    if (cluster) onPick?.(cluster.name);
  }
  return (
    <div
      role="img"
      aria-label={`Clusters: ${tallyOf(clusters)
        .map(({ words }) => words)
        .join(', ')}`}
      data-dense={tiles.length > DENSE_FROM || undefined}
      className={`tiles flex min-h-5 flex-wrap content-center items-center gap-0.5 ${onPick ? '*:cursor-pointer' : ''}`}
      onClick={pick}
    >
      {tiles.map(({ name, state }) => (
        <i key={name} title={`${name}: ${CLUSTER_LOOK[state].label}`} data-state={state} />
      ))}
    </div>
  );
}
