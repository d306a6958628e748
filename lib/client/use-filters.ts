import { usePathname, useSearchParams } from 'next/navigation';
import { useEffect } from 'react';
import { withQuery } from '@/lib/rollouts/ref';
import { BASE_PATH } from './api';
import { filtersOf, type Filters } from './filters';

/** Any change but paging goes back to the first page. */
const changed = (filters: Filters, changes: Filters): Filters => ({ ...filters, offset: undefined, ...changes });

// The router reaches each new query a little later, and then writes it back over any newer one.
let unreached: string[] = [];

/** A link or the back button has led elsewhere, so the router skips what it had not reached. */
const isOvertaken = (): boolean => !unreached.includes(location.search.slice(1));

/** The router's writing back would last until it reaches the last query, and a reload in between would lose that. */
function keepLastQuery(event: NavigateEvent): void {
  const { pathname, search } = new URL(event.destination.url);
  const isWrittenBack =
    event.navigationType === 'replace' &&
    pathname === location.pathname &&
    location.search.slice(1) === unreached.at(-1) &&
    search !== location.search &&
    unreached.includes(search.slice(1));
  if (isWrittenBack) event.preventDefault();
}

// Browsers from before 2026 may lack the Navigation API.
if (typeof navigation !== 'undefined') navigation.addEventListener('navigate', keepLastQuery);

/** Changes the URL without asking the server for the page again. */
export function setFilters(changes: Filters, history: 'pushState' | 'replaceState' = 'pushState'): void {
  if (isOvertaken()) unreached = [];
  const query = withQuery('', changed(filtersOf(new URLSearchParams(unreached.at(-1) ?? location.search)), changes));
  if (!unreached.length && query === location.search) return;
  unreached.push(query.slice(1));
  window.history[history](null, '', location.pathname + query);
}

/** Whether a query that the router has just reached came from `setFilters`, and not from a link or Back. */
export const isOwnQuery = (query: string): boolean => unreached.includes(query);

export function useFilters(): Filters {
  const query = useSearchParams();
  useEffect(() => {
    if (unreached.at(-1) === String(query) || isOvertaken()) unreached = [];
  }, [query]);
  return filtersOf(query);
}

export const useFilterHref = (changes: Filters): string =>
  BASE_PATH + withQuery(usePathname(), changed(useFilters(), changes));
