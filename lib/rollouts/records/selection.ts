import { inScope, tally, termsOf } from '@/lib/rollouts/lists';
import type { Scope } from '@/lib/rollouts/ref';
import type { HistoryFilter } from '@/lib/rollouts/views/history';
import { outcomeOf, type Entry, type Summary } from './entry';

/** A run that began before a period belongs to it too, if someone approved it then. */
function fallsInto({ startedAt, endedAt, moments }: Summary, from: number, to: number): boolean {
  if (from <= startedAt && startedAt <= to) return true;
  const isWithin = (time: number | null) => time !== null && from <= time && time <= to;
  return isWithin(endedAt) || moments.some(isWithin);
}

function matcher(filter: HistoryFilter, seesLabels: (scope: Scope) => boolean): (summary: Summary) => boolean {
  const { from = -Infinity, to = Infinity, placement } = filter;
  const by = filter.by?.toLowerCase();
  const terms = termsOf(filter.q);
  const has = ({ text, versionLabel, namespace }: Summary, term: string) =>
    text.includes(term) || (seesLabels(namespace) && versionLabel?.toLowerCase().includes(term));
  return (summary) =>
    inScope(summary, filter) &&
    (placement === undefined || summary.placement === placement) &&
    fallsInto(summary, from, to) &&
    (by === undefined || summary.people.some((person) => person.toLowerCase() === by)) &&
    terms.every((term) => has(summary, term));
}

/** The entries that match, in their order, and their counts under every filter but the outcome. */
export function select<Each extends Entry>(
  entries: Each[],
  filter: HistoryFilter,
  seesLabels: (scope: Scope) => boolean,
) {
  const matches = matcher(filter, seesLabels);
  const counts: Record<string, number> = {};
  const found = entries.filter((entry) => {
    if (!matches(entry.summary)) return false;
    const outcome = outcomeOf(entry);
    tally(counts, outcome);
    return filter.outcome?.includes(outcome) ?? true;
  });
  return { found, counts };
}

/** What these entries can be filtered by. */
export function choicesIn(entries: Entry[]): { namespaces: string[]; people: string[] } {
  const [namespaces, people] = [new Set<string>(), new Set<string>()];
  for (const { summary } of entries) {
    if (summary.namespace !== null) namespaces.add(summary.namespace);
    for (const person of summary.people) people.add(person);
  }
  return { namespaces: [...namespaces].sort(), people: [...people].sort() };
}
