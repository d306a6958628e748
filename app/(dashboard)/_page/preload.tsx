import { setTimeout as sleep } from 'node:timers/promises';
import { dehydrate, QueryClient } from '@tanstack/react-query';
import { headers } from 'next/headers';
import { cache, type ReactNode } from 'react';
import { callRoute, type ReplyOf, type Route } from '@/lib/api/routes';
import type { Answer } from '@/lib/client/api';
import { queryKeyOf, type Source } from '@/lib/client/api-urls';
import { Preloaded } from '@/lib/client/live';
import { failureOf, viewpointOf } from '@/lib/http/replies';
import { runtime } from '@/lib/http/runtime';
import { exactJson } from '@/lib/text/exact-json';

const PATIENCE_MS = 1000;

export const answerOf = <Data,>(pending: Promise<Data>): Promise<Answer<Data>> =>
  pending.then(
    (data) => ({ data }),
    (error: unknown) => ({ failure: failureOf(error) }),
  );

export const identifyViewer = cache(async () => {
  const answer = await answerOf(viewpointOf(await headers()));
  if (answer.failure) runtime().setPageStatus(answer.failure.status);
  return answer;
});

async function call<R extends Route>({ route, params, url }: Source<R>): Promise<Answer<ReplyOf<R>>> {
  const viewer = await identifyViewer();
  if (viewer.failure) return viewer;
  return answerOf(callRoute(route, viewer.data, { params, query: new URLSearchParams(url.split('?')[1]) }));
}

interface Props<R extends Route> {
  /** What the page is about. Its failure is the page's status. */
  main: Source<R>;
  /** What the page shows beside it. Whatever is slow is left to the browser. */
  beside?: (data: ReplyOf<R>) => (Source | null)[];
  /** May redirect, if what the page is about is not there for the viewer. */
  otherwise?: () => Promise<void>;
  children: ReactNode;
}

export async function Preload<R extends Route>({ main, beside, otherwise, children }: Props<R>) {
  const queries = new QueryClient();
  const load = async <Loaded extends Route>(source: Source<Loaded>) => {
    const answer = await call(source);
    queries.setQueryData(queryKeyOf(source), answer);
    return answer;
  };
  const answer = await load(main);
  if (answer.failure?.status === 404 || answer.failure?.status === 403) await otherwise?.();
  runtime().setPageStatus(answer.failure?.status ?? 200);
  if (!answer.failure && beside)
    await Promise.race([Promise.all(beside(answer.data).map((source) => source && load(source))), sleep(PATIENCE_MS)]);
  // As text, since React takes several times as long to hand over the objects.
  return <Preloaded json={exactJson(dehydrate(queries))}>{children}</Preloaded>;
}
