import { Refusal } from '@/lib/auth/refusal';
import type { Slot } from '@/lib/hub/caches/chronicle';
import { toList } from '@/lib/hub/needs';
import { labelAll, openHistory, unlabelledAmong, type OpenHistory } from '@/lib/hub/reads/history';
import { knownLabels } from '@/lib/hub/reads/version-labels';
import { inSlices } from '@/lib/hub/slices';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { mapSliced } from '@/lib/rollouts/changes/sliced';
import { chunked, pageOf } from '@/lib/rollouts/lists';
import { CSV_HEAD, csvLines } from '@/lib/rollouts/records/csv';
import { figuresOf } from '@/lib/rollouts/records/figures';
import { choicesIn, select } from '@/lib/rollouts/records/selection';
import { detailOf, rowOf } from '@/lib/rollouts/records/view';
import { fullName, type Ref, type Scope } from '@/lib/rollouts/ref';
import type { HistoryDetail, HistoryFigures, HistoryFilter, HistoryList } from '@/lib/rollouts/views/history';
import type { Paging } from '@/lib/rollouts/views/inputs';
import { DAY } from '@/lib/rollouts/words/duration';

/** The same object until an entry changes. */
async function selected({ hub }: Viewpoint, history: OpenHistory, filter: HistoryFilter) {
  const searched = filter.q ? await history.labelled(history.scopes) : new Set<Scope>();
  const key = JSON.stringify([history.key, filter, [...searched]]);
  return hub.chronicle.survey(key, () => select(history.entries(), filter, (scope) => searched.has(scope)));
}

const labelledAmong = (history: OpenHistory, entries: Slot[]) =>
  history.labelled(entries.map(({ summary }) => summary));

export async function listHistory(
  viewpoint: Viewpoint,
  { limit, offset, ...filter }: HistoryFilter & Paging,
): Promise<HistoryList> {
  const history = await openHistory(viewpoint, filter);
  const { found, counts } = await selected(viewpoint, history, filter);
  const page = pageOf(found, { limit, offset });
  const [labelled] = await Promise.all([
    labelledAmong(history, page),
    knownLabels(viewpoint, unlabelledAmong(viewpoint, filter.q ? history.entries() : page)),
  ]);
  const items = page.map((entry) => rowOf(history.show(entry, labelled)));
  return { items, total: found.length, notices: history.notices, counts, lag: history.lag };
}

// By the selection that they are of.
const worked = new WeakMap<object, { day: number; figures: ReturnType<typeof figuresOf> }>();

export async function getFigures(viewpoint: Viewpoint, filter: HistoryFilter): Promise<HistoryFigures> {
  const history = await openHistory(viewpoint, filter, true);
  const selection = await selected(viewpoint, history, filter);
  const now = viewpoint.index.now();
  const [day, known] = [Math.floor(now / DAY), worked.get(selection)];
  const since = history.entries().at(-1)?.summary.startedAt ?? now;
  const figures = known?.day === day ? known.figures : figuresOf(selection.found, filter, since, now);
  worked.set(selection, { day, figures });
  return {
    ...figures,
    ...viewpoint.hub.chronicle.survey(`choices ${history.key}`, () => choicesIn(history.entries())),
  };
}

export async function getHistoryEntry(viewpoint: Viewpoint, ref: Ref, uid?: string): Promise<HistoryDetail> {
  const { namespace, name } = ref;
  const history = await openHistory(viewpoint, ref);
  if (!history.scopes.some((scope) => scope.namespace === namespace))
    await viewpoint.require(toList('runs', namespace));
  const named = history.entries().filter(({ summary }) => summary.name === name && summary.namespace === namespace);
  const entry = uid === undefined ? named[0] : named.find(({ summary }) => summary.uid === uid);
  if (!entry && history.lag) throw new Refusal(503, 'not-loaded', history.lag);
  if (!entry) {
    const cause = 'It was never started, went before it was recorded, or its record has expired.';
    throw new Refusal(404, 'not-found', `The history has no such run ${fullName(ref)}. ${cause}`);
  }
  const [labelled] = await Promise.all([
    history.labelled([ref]),
    knownLabels(viewpoint, unlabelledAmong(viewpoint, [entry])),
  ]);
  const namesakes = named.filter((other) => other !== entry);
  return detailOf(history.show(entry, labelled), namesakes);
}

/** All that a filter selects, for a file or a program, which would take a part for the whole. */
export async function wholeSelection(viewpoint: Viewpoint, filter: HistoryFilter) {
  const history = await openHistory(viewpoint, filter);
  const lag = history.lag ?? viewpoint.index.staleness()?.reason;
  if (lag) throw new Refusal(503, 'not-loaded', lag);
  await labelAll(viewpoint, (await selected(viewpoint, history, { ...filter, q: undefined })).found);
  const { found: entries, counts } = await selected(viewpoint, history, filter);
  const labelled = await labelledAmong(history, entries);
  return { entries, counts, notices: history.notices, rowOf: (entry: Slot) => rowOf(history.show(entry, labelled)) };
}

type Selection = Awaited<ReturnType<typeof wholeSelection>>;
type Write = (text: string) => Promise<void>;

export async function writeCsv({ entries, rowOf: row }: Selection, write: Write): Promise<void> {
  await write(CSV_HEAD);
  for (const some of chunked(entries, 200))
    await write((await inSlices(mapSliced(some, (entry) => csvLines(row(entry))))).join(''));
}

export async function exportHistory(viewpoint: Viewpoint, filter: HistoryFilter, write: Write): Promise<void> {
  const selection = await wholeSelection(viewpoint, filter);
  return viewpoint.hub.downloads.take(() => writeCsv(selection, write));
}
