import { z } from 'zod';
import { operation } from '@/lib/http/operation';
import { streamedText } from '@/lib/http/streamed-text';
import { exportHistory, getFigures, getHistoryEntry, listHistory } from '@/lib/hub/queries/history';
import {
  entryQuery,
  historyDetail,
  historyFigures,
  historyList,
  historyQuery,
  selectionQuery,
} from '@/lib/rollouts/views/history';
import { objectPath, refOf } from '@/lib/rollouts/views/inputs';

export const HISTORY_ROUTES = {
  'GET /api/history': operation({
    id: 'listHistory',
    summary: 'The runs that were started, newest first, with who did what. With records, also those that are gone',
    query: historyQuery,
    reply: historyList,
    answer: (viewpoint, { query }) => listHistory(viewpoint, query),
  }),
  'GET /api/history.csv': operation({
    id: 'exportHistory',
    summary: 'The whole of the same selection, with a row for each action and approval',
    query: selectionQuery,
    reply: z.instanceof(ReadableStream),
    streams: 'text/csv',
    headers: () => ({
      'content-type': 'text/csv; charset=utf-8',
      'content-disposition': 'attachment; filename="history.csv"',
    }),
    answer: (viewpoint, { query }) => streamedText((write) => exportHistory(viewpoint, query, write)),
  }),
  'GET /api/history/figures': operation({
    id: 'getHistoryFigures',
    summary: 'For the same selection: how often releases come and go bad, and how long they and rollbacks take',
    query: selectionQuery,
    reply: historyFigures,
    answer: (viewpoint, { query }) => getFigures(viewpoint, query),
  }),
  'GET /api/history/{scope}/{name}': operation({
    id: 'getHistoryEntry',
    summary: 'One run of the history, with the times of its stages',
    params: objectPath,
    query: entryQuery,
    reply: historyDetail,
    answer: (viewpoint, { params, query }) => getHistoryEntry(viewpoint, refOf(params), query.uid),
  }),
};
