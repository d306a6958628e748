import { scopeText, type Ref } from '@/lib/rollouts/ref';
import { source, urlOf, type Follows } from './api-urls';
import type { Filters } from './filters';

// Apart from the other sources, which every page loads.

const follows: Follows = ({ kind }) => kind === 'runs' || kind === 'approvals';

const selectionIn = ({ from, to, placement, namespace, by, outcome, q }: Filters) => ({
  ...{ from, to, placement, namespace },
  ...{ by, outcome, q },
});

export const historySources = {
  list: (filters: Filters) =>
    source('GET /api/history', {}, { ...selectionIn(filters), limit: filters.limit, offset: filters.offset }, follows),
  figures: (filters: Filters) => source('GET /api/history/figures', {}, selectionIn(filters)),
  ofPlacement: ({ namespace, name }: Ref) =>
    source('GET /api/history', {}, { namespace: scopeText(namespace), placement: name, limit: 5 }, follows),
};

export const exportUrl = (filters: Filters): string => urlOf('GET /api/history.csv', {}, selectionIn(filters));
