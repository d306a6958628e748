import { useState } from 'react';
import { filtersOf, type Filters } from '@/lib/client/filters';
import { choices, sources } from '@/lib/client/sources';
import { setFilters, useFilters } from '@/lib/client/use-filters';
import { isSettled, useSource } from '@/lib/client/use-source';
import { namespaceOf, sibling } from '@/lib/rollouts/ref';
import { rollbackVersion, runToStop } from '@/lib/rollouts/rollback';

/** The form is filled from its URL, and keeps that current. What the URL leaves open is suggested from the placement's runs. */
export function useDraft() {
  // The router's copy of the URL lags, and a submit must never send the choice before the last.
  const [filters, setOwnFilters] = useState(useFilters());
  function edit(changes: Filters) {
    setOwnFilters((before) => filtersOf(Object.entries({ ...before, ...changes })));
    setFilters(changes, 'replaceState');
  }
  const namespace = namespaceOf(filters.namespace ?? '_');
  const placement = filters.placement ? sibling({ namespace }, filters.placement) : null;
  const versions = useSource(placement && sources.versions(placement));
  const runs = useSource(placement && choices.runsOf(placement));
  const undone = useSource(placement && filters.rollback ? sources.run(sibling(placement, filters.rollback)) : null);
  const newest = runs.data?.items.toSorted((a, b) => (b.createdAt ?? '').localeCompare(a.createdAt ?? ''))[0];

  // A suggestion is made once. It must not change under someone who has reviewed it.
  const subject = `${namespace} ${filters.placement} ${filters.rollback}`;
  const [suggested, setSuggested] = useState<{ subject: string; strategy?: string; version?: string }>();
  const informed = isSettled(versions) && isSettled(runs) && (!filters.rollback || isSettled(undone));
  if (placement && informed && suggested?.subject !== subject) {
    const version = undone.data && rollbackVersion(undone.data, versions.data?.items ?? []);
    setSuggested({ subject, strategy: undone.data?.strategy ?? newest?.strategy, version });
  }
  const suggestion = suggested?.subject === subject ? suggested : undefined;

  const strategy = filters.strategy ?? suggestion?.strategy;
  const version = filters.version ?? suggestion?.version;
  const toStop = filters.rollback
    ? runToStop(filters.rollback, runs.data?.items ?? (undone.data ? [undone.data] : []))
    : undefined;
  const start = filters.start !== 'false';
  const complete = placement && suggestion && strategy && (version || !filters.rollback);
  const request = complete
    ? {
        namespace,
        name: filters.name,
        placement: placement.name,
        strategy,
        version,
        start,
        stopFirst: toStop && { name: toStop.name, uid: toStop.uid },
      }
    : null;
  return {
    edit,
    name: filters.name,
    namespace,
    placement,
    strategy,
    version,
    start,
    versions,
    rollback: filters.rollback,
    undone,
    toStop,
    request,
  };
}

export type Draft = ReturnType<typeof useDraft>;
