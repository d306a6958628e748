import { usePathname, useSearchParams } from 'next/navigation';
import { withQuery } from '@/lib/rollouts/ref';
import { BASE_PATH } from './api';
import { filtersOf, type Filters } from './filters';

/** Any change but paging goes back to the first page. */
const changed = (filters: Filters, changes: Filters): Filters => ({ ...filters, offset: undefined, ...changes });

/** Changes the URL without asking the server for the page again. */
export function setFilters(changes: Filters, history: 'pushState' | 'replaceState' = 'pushState'): void {
  const filters = changed(filtersOf(new URLSearchParams(location.search)), changes);
  window.history[history](null, '', withQuery(location.pathname, filters));
}

export const useFilters = (): Filters => filtersOf(useSearchParams());

export function useFilterHref(changes: Filters): string {
  return BASE_PATH + withQuery(usePathname(), changed(useFilters(), changes));
}
