import { useState } from 'react';
import { filtersOf, type Filters } from '@/lib/client/filters';
import { choices, sources } from '@/lib/client/sources';
import { setFilters, useFilters } from '@/lib/client/use-filters';
import { isSettled, useSource } from '@/lib/client/use-source';
import { draftedRun, requestOf, suggest, type Suggestion } from '@/lib/rollouts/planning/draft';
import { parseScope, scopeText, sibling } from '@/lib/rollouts/ref';

/** The form is filled from its URL, and keeps that current. What the URL leaves open is suggested from the placement's runs. */
export function useDraft() {
  // The router's copy of the URL lags, and a submit must never send the choice before the last.
  const [filters, setOwnFilters] = useState(useFilters());
  function edit(changes: Filters) {
    setOwnFilters((before) => filtersOf(Object.entries({ ...before, ...changes })));
    setFilters(changes, 'replaceState');
  }
  const namespace = parseScope(filters.namespace);
  const placement = filters.placement ? sibling({ namespace }, filters.placement) : null;
  const versions = useSource(placement && sources.versions(placement));
  const runs = useSource(placement && choices.runsOf(placement));
  const rolledBack = placement && filters.rollback ? sibling(placement, filters.rollback) : null;
  const undone = useSource(rolledBack && sources.run(rolledBack));
  const advice = useSource(rolledBack && sources.rollback(rolledBack));

  // A suggestion is made once. It must not change under someone who has reviewed it.
  const subject = `${scopeText(namespace)} ${filters.placement} ${filters.rollback}`;
  const [suggested, setSuggested] = useState<Suggestion & { subject: string }>();
  const informed =
    isSettled(versions) && isSettled(runs) && (!filters.rollback || (isSettled(undone) && isSettled(advice)));
  if (placement && informed && suggested?.subject !== subject)
    setSuggested({ subject, ...suggest(runs.data?.items ?? [], undone.data, advice.data) });
  const suggestion = suggested?.subject === subject ? suggested : undefined;

  const run = draftedRun(filters, suggestion, advice.data);
  // Without the advice it is not known which run to stop first.
  const isAdvised = !filters.rollback || Boolean(advice.data ?? undone.failure);
  const request = placement && suggestion && isAdvised ? requestOf(placement, run, undone.data) : null;
  const reason = suggestion?.reason ?? advice.failure?.message;
  return { ...run, edit, filters, namespace, placement, versions, undone, advice: reason, request };
}

export type Draft = ReturnType<typeof useDraft>;
