import type { Move } from '@/lib/rollouts/changes/moves';
import type { Override } from '@/lib/rollouts/objects/override';
import type { Run } from '@/lib/rollouts/objects/run';
import { isSameContent } from '@/lib/rollouts/placements/holdings';
import { fullName } from '@/lib/rollouts/ref';
import { clustersOf } from '@/lib/rollouts/runs/clusters';
import { agree, listNames } from '@/lib/rollouts/words/wording';

/**
 * An override that is deleted and made again counts its snapshots from 0 again. A binding then names a snapshot that
 * its cluster never got, and the one that it did get is gone. Says so, if a run shows it.
 */
export function remadeOverrides(moves: Move[], overrides: Override[], runs: Run[]): string | null {
  const held = new Map(moves.map(({ cluster, before }) => [cluster, before]));
  const [titles, clusters] = [new Set<string>(), new Set<string>()];
  for (const run of overrides.length ? runs : []) {
    // A backup that is restored makes all objects anew, the run too.
    if ((run.createdAt ?? '') > (run.initializedAt ?? '')) continue;
    const younger = overrides.filter(({ createdAt }) => (createdAt ?? '') > (run.initializedAt ?? '~'));
    for (const { name, endedAt, overrides: got } of younger.length ? clustersOf(run) : []) {
      const before = held.get(name);
      if (!endedAt || !before || !isSameContent(before, { version: run.version, overrides: got })) continue;
      for (const override of younger.filter(
        (each) => got.includes(fullName(each)) && (each.createdAt ?? '') >= endedAt,
      )) {
        titles.add(override.title);
        clusters.add(name);
      }
    }
  }
  if (!titles.size) return null;
  const [names, where] = [[...titles], [...clusters]];
  const subject = `${agree(names, 'Override', 'Overrides')} ${listNames(names)} ${agree(names, 'was', 'were')}`;
  return `${subject} deleted and made again since the last update of ${listNames(where)}. What ${agree(where, 'it has', 'they have')} now rests on a guess: that the rules were the same then.`;
}
