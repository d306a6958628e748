import { keepPreviousData, skipToken, useQuery } from '@tanstack/react-query';
import type { ReplyOf, Route } from '@/lib/api/routes';
import { ask, isPassing, type Answer, type Failure } from './api';
import { queryKeyOf, type Source } from './api-urls';

const REREAD_MS = 5000;

export interface Reading<Data> {
  data: Data | undefined;
  /** Together with data, it means that the data is kept from `readAt`. */
  failure: Failure | undefined;
  readAt: number;
  /** The data still belongs to the previous filter. */
  lagging: boolean;
}

class PassingFailure extends Error {
  constructor(readonly failure: Failure) {
    super(failure.message);
  }
}

/** A refusal replaces what was shown, so that a revoked right ends. An outage keeps it. */
async function read<R extends Route>(source: Source<R>): Promise<Answer<ReplyOf<R>>> {
  const answer = await ask(source);
  if (answer.failure && isPassing(answer.failure)) throw new PassingFailure(answer.failure);
  return answer;
}

interface ReadOptions<Data> {
  /** Shows the last filter's rows until the next come. */
  smooth?: boolean;
  /** Keeps what it has, and reads nothing. */
  paused?: boolean;
  /** How long to wait before reading again, if not as long as usual. */
  restMs?: (data: Data) => number | undefined;
}

/** Keeps a route's reply current while it is on the page. */
export function useSource<R extends Route>(
  source: Source<R> | null,
  { smooth, paused, restMs }: ReadOptions<ReplyOf<R>> = {},
): Reading<ReplyOf<R>> {
  const query = useQuery<Answer<ReplyOf<R>>, PassingFailure>({
    queryKey: source ? queryKeyOf(source) : [],
    queryFn: source ? () => read(source) : skipToken,
    enabled: source !== null && !paused,
    meta: { follows: source?.follows },
    placeholderData: smooth && source ? keepPreviousData : undefined,
    refetchInterval: ({ state }) => (state.data?.data && !state.error && restMs?.(state.data.data)) || REREAD_MS,
  });
  return {
    data: query.data?.data,
    failure: query.error?.failure ?? query.data?.failure,
    readAt: query.data?.data && query.error ? query.dataUpdatedAt : 0,
    lagging: query.isPlaceholderData,
  };
}

export const isSettled = ({ data, failure, lagging }: Reading<unknown>): boolean =>
  !lagging && Boolean(data ?? failure);
