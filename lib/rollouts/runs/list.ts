import { byName, inScope, newestFirst, oldestFirst, Ranking, searcher, tally, type Order } from '@/lib/rollouts/lists';
import type { Run } from '@/lib/rollouts/objects/run';
import { compareText, fullName, sibling, type Ref } from '@/lib/rollouts/ref';
import { ATTENTION, PHASES, type Phase } from '@/lib/rollouts/states';
import type { FindVersionLabel } from '@/lib/rollouts/versions/names';
import type { RunFilter } from '@/lib/rollouts/views/inputs';
import { phaseOf, type FindApproval } from './phase';

const ORDERS = {
  attention: ['newest', newestFirst],
  newest: ['newest', newestFirst],
  oldest: ['oldest', oldestFirst],
  name: ['name', byName],
  placement: ['placement', (a, b) => compareText(a.placement, b.placement) || newestFirst(a, b)],
} satisfies Record<RunFilter['sort'], [string, Order<Run>]>;

/** The order in which `surveyRuns` wants its runs, and a name to keep it under. */
export const orderFor = ({ sort }: RunFilter): [name: string, order: Order<Run>] => ORDERS[sort];

// Finished runs share a rank: last night's success matters more than last month's failure.
const RANKS = Object.fromEntries(
  PHASES.map((phase, index) => [phase, ATTENTION[phase] === 'finished' ? PHASES.length : index]),
);

/** The runs that match, and their counts under every filter but the phase. Names, since updates replace a run. */
export function surveyRuns(
  runs: Run[],
  filter: RunFilter,
  approvalsOf: (run: Run) => FindApproval,
  findLabel?: FindVersionLabel,
) {
  const matches = searcher(filter.q);
  const counts: Record<string, number> = {};
  const ranking = new Ranking<Ref>();
  for (const run of runs) {
    if (!inScope(run, filter)) continue;
    if (run.placement !== (filter.placement ?? run.placement) || run.strategy !== (filter.strategy ?? run.strategy))
      continue;
    if (!matches(() => [fullName(run), run.placement, run.strategy, findLabel?.(run)])) continue;
    const phase = phaseOf(run, approvalsOf(run));
    tally(counts, phase);
    if (filter.phase?.includes(phase) ?? true)
      ranking.add(filter.sort === 'attention' ? (RANKS[phase] ?? 0) : 0, sibling(run, run.name));
  }
  return { found: ranking.items(), counts };
}

// An old failure would otherwise be a time series for as long as its run is kept.
const FAILURES_FOR_SECONDS = 24 * 3600;

export const secondsSince = (time: string | null | undefined, now: number): number =>
  time ? Math.max(0, (now - Date.parse(time)) / 1000) : 0;

/** For how long a run has been stuck or failed, or null if that is worth no alert. */
export function troubleSeconds(run: Run, phase: Phase, now: number): number | null {
  const seconds = secondsSince(run.result?.at ?? run.progressing?.at, now);
  return phase === 'stuck' || (phase === 'failed' && seconds < FAILURES_FOR_SECONDS) ? seconds : null;
}
