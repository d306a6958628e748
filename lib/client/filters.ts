/** What a page keeps in its URL's query. */
export type Filters = Partial<Record<string, string>>;

/** An empty value is no filter, and a repeated one is a list, as in the JSON routes. */
export function filtersOf(entries: Iterable<[string, string | string[] | undefined]>): Filters {
  const filters = new Map<string, string>();
  for (const [name, given] of entries) {
    const value = [filters.get(name), given].flat().filter(Boolean).join(',');
    if (value) filters.set(name, value);
  }
  return Object.fromEntries(filters);
}
