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
import { select } from '@/lib/rollouts/records/selection';
import { detailOf, rowOf } from '@/lib/rollouts/records/view';
import { fullName, type Ref } from '@/lib/rollouts/ref';
import type { HistoryDetail, HistoryFigures, HistoryFilter, HistoryList } from '@/lib/rollouts/views/history';
import type { Paging } from '@/lib/rollouts/views/inputs';
import { DAY } from '@/lib/rollouts/words/duration';

const selected = ({ hub }: Viewpoint, history: OpenHistory, filter: HistoryFilter) =>
  hub.chronicle.survey(JSON.stringify(['selection', history.key, filter]), () =>
    select(history.entries, filter, history.seesLabels),
  );

export async function listHistory(
  viewpoint: Viewpoint,
  { limit, offset, ...filter }: HistoryFilter & Paging,
): Promise<HistoryList> {
  const history = await openHistory(viewpoint, filter);
  const { found, counts } = selected(viewpoint, history, filter);
  const page = pageOf(found, { limit, offset });
  const items = page.map((entry) => rowOf(history.show(entry)));
  await knownLabels(viewpoint, unlabelledAmong(viewpoint, history, filter.q ? history.entries : page));
  return { items, total: found.length, notices: history.notices, counts, lag: history.lag };
}

export async function getFigures(viewpoint: Viewpoint, filter: HistoryFilter): Promise<HistoryFigures> {
  const history = await openHistory(viewpoint, filter);
  const { entries } = history;
  const { chronicle, index } = viewpoint.hub;
  const now = index.now();
  return chronicle.survey(JSON.stringify(['figures', history.key, filter, Math.floor(now / DAY)]), () => {
    const [namespaces, people] = [new Set<string>(), new Set<string>()];
    for (const { summary } of entries) {
      if (summary.namespace !== null) namespaces.add(summary.namespace);
      for (const person of summary.people) people.add(person);
    }
    const since = entries.at(-1)?.summary.startedAt ?? now;
    return {
      ...figuresOf(selected(viewpoint, history, filter).found, filter, since, now),
      ...{ namespaces: [...namespaces].sort(), people: [...people].sort() },
    };
  });
}

export async function getHistoryEntry(viewpoint: Viewpoint, ref: Ref, uid?: string): Promise<HistoryDetail> {
  const history = await openHistory(viewpoint, ref);
  if (!history.sees(ref.namespace)) await viewpoint.require(toList('runs', ref.namespace));
  const named = history.entries.filter(
    ({ summary }) => summary.name === ref.name && summary.namespace === ref.namespace,
  );
  const entry = uid === undefined ? named[0] : named.find(({ summary }) => summary.uid === uid);
  if (!entry && history.lag) throw new Refusal(503, 'not-loaded', history.lag);
  if (!entry) {
    const cause = 'It was never started, went before it was recorded, or its record has expired.';
    throw new Refusal(404, 'not-found', `The history has no such run ${fullName(ref)}. ${cause}`);
  }
  const detail = detailOf(
    history.show(entry),
    named.filter((other) => other !== entry),
  );
  await knownLabels(viewpoint, unlabelledAmong(viewpoint, history, [entry]));
  return detail;
}

/** All that a filter selects, for a file or a program, which would take a part for the whole. */
export async function wholeSelection(viewpoint: Viewpoint, filter: HistoryFilter) {
  await labelAll(viewpoint, await openHistory(viewpoint, filter));
  const history = await openHistory(viewpoint, filter);
  const lag = history.lag ?? viewpoint.index.staleness()?.reason;
  if (lag) throw new Refusal(503, 'not-loaded', lag);
  const { found, counts } = selected(viewpoint, history, filter);
  return { entries: found, counts, notices: history.notices, rowOf: (entry: Slot) => rowOf(history.show(entry)) };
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
