import { FieldHelp } from '@/components/options/field-help';
import { CopyLink } from '@/components/ui/copy';
import { FilterLink } from '@/components/ui/link';
import { stageLook, TILE_LOOK } from '@/components/ui/looks';
import { State } from '@/components/ui/state';
import { Age } from '@/components/ui/time';
import { setFilters } from '@/lib/client/use-filters';
import { paths } from '@/lib/rollouts/paths';
import { tallyOf, type TileState } from '@/lib/rollouts/runs/tiles';
import type { RunDetail, StageView } from '@/lib/rollouts/views/run';
import { formatSpan } from '@/lib/rollouts/words/duration';
import { count } from '@/lib/rollouts/words/wording';
import { ClusterTiles, tallyText } from './cluster-tiles';

function Duration({ stage: { state, startedAt, endedAt } }: { stage: StageView }) {
  if (!startedAt || state === 'skipped') return null;
  if (endedAt) return <span>took {formatSpan(Date.parse(endedAt) - Date.parse(startedAt))}</span>;
  return (
    state === 'current' && (
      <span>
        began <Age since={startedAt} /> ago
      </span>
    )
  );
}

const showTable = () => document.getElementById('run-details')?.scrollIntoView({ block: 'nearest' });

/** A stage that is over must not stay green once its clusters no longer are. */
function fateOf(amountOf: (state: TileState) => number): TileState | null {
  if (amountOf('down')) return 'down';
  return amountOf('taken-back') && !amountOf('succeeded') ? 'taken-back' : null;
}

function emptyText({ state, gates }: StageView, { emptyStages: { skipped, guessed } }: RunDetail): string {
  if (state !== 'upcoming' || !gates.length) return 'No cluster matches.';
  const fate = skipped ? 'skips its gates' : 'still runs its gates';
  return `No cluster matches. The hub ${guessed ? `${fate}, by a guess about its release` : fate}.`;
}

interface Props {
  stage: StageView;
  namespace: string | null;
  /** Absent for a stage that is only planned. */
  run?: RunDetail;
  /** The clusters of the finding `went-down`. */
  down?: string[];
  removal?: boolean;
  uncounted?: boolean;
}

export function StageCard({ stage, namespace, run, down, removal, uncounted }: Props) {
  const { name, clusters, settings } = stage;
  const title = removal ? 'Removal' : name;
  const tally = tallyOf(clusters, down);
  const amountOf = (wanted: TileState) => tally.find(({ state }) => state === wanted)?.amount ?? 0;
  const done = amountOf('succeeded') + amountOf('down');
  const since = stage.state === 'succeeded' ? fateOf(amountOf) : null;
  const look = run && (since ? TILE_LOOK[since] : stageLook(stage.state, run.phase));
  const only = { tab: undefined, stage: name, cluster: undefined, q: undefined };
  function pick(cluster: string) {
    setFilters({ ...only, cluster });
    showTable();
  }
  return (
    <div
      data-tone={look?.tone}
      className={`card flex flex-col gap-x-5 gap-y-1.5 px-3 py-2 sm:flex-row sm:flex-wrap sm:items-start across:flex-col across:flex-nowrap across:items-stretch across:py-3 ${stage.state === 'current' ? 'border-(--tone)' : ''}`}
    >
      <div className="flex flex-wrap items-start justify-between gap-x-1 sm:w-52 across:w-auto">
        <div className="flex min-w-0 items-start gap-1">
          <h3 className="min-w-0 font-semibold">
            {run ? (
              <FilterLink set={only} onClick={showTable} className="inline-block min-h-6 hover:underline">
                {title}
              </FilterLink>
            ) : (
              title
            )}
          </h3>
          {run && (
            <span className="-mt-0.5 flex shrink-0">
              <CopyLink path={paths.run(run, { stage: name })} to={`stage ${title}`} />
            </span>
          )}
        </div>{' '}
        <span className="whitespace-nowrap text-muted">
          {run ? `${done}/${clusters.length}` : !uncounted && count(clusters.length, 'cluster')}
        </span>
      </div>
      {look && (
        <div className="sm:w-40 across:w-auto">
          <State look={look} />
        </div>
      )}
      {clusters.length > 0 && <ClusterTiles clusters={clusters} down={down} onPick={run && pick} />}
      <div className="flex flex-wrap gap-x-3 gap-y-1 text-xs/5 text-muted empty:hidden sm:ml-auto across:ml-0">
        {tally
          .filter(
            ({ state, amount }) =>
              state !== 'succeeded' && state !== 'pending' && (state !== since || amount < clusters.length),
          )
          .map((each) => (
            <State key={each.state} look={TILE_LOOK[each.state]} label={tallyText(each)} />
          ))}
        {run && !removal && !clusters.length && <span>{emptyText(stage, run)}</span>}
        {removal && <span>Removes the resources from {count(clusters.length, 'cluster')}.</span>}
        <Duration stage={stage} />
        {settings && !stage.endedAt && (
          <span>
            {settings.maxConcurrency} at a time <FieldHelp setting="concurrency" namespace={namespace} />
          </span>
        )}
      </div>
    </div>
  );
}
