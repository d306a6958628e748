import type { ParamsOf, QueryOf, Route } from '@/lib/api/routes';
import type { WatchedKind } from '@/lib/rollouts/kinds';
import { scopeText, withQuery, type Ref } from '@/lib/rollouts/ref';

export type Follows = (change: Ref & { kind: WatchedKind }) => boolean;

/** A route as a page reads it. The server preloads the same URL, so the page arrives with its data. */
export interface Source<R extends Route = Route> {
  route: R;
  params: Record<string, string>;
  url: string;
  body?: object;
  /** Which changes it is read again for at once. For everything else it is read every few seconds. */
  follows?: Follows;
}

/** The parameters of a path that names an object. */
export const at = ({ namespace, name }: Ref) => ({ scope: scopeText(namespace), name });

export const pathIn = (route: Route): string => route.slice(route.indexOf(' ') + 1);

export function urlOf<R extends Route>(route: R, params: ParamsOf<R>, query?: QueryOf<R>): string {
  const values: Record<string, string> = params;
  const path = pathIn(route).replace(/\{(\w+)\}/g, (_, name: string) => encodeURIComponent(values[name] ?? ''));
  return withQuery(path, query ?? {});
}

export function source<R extends Route>(
  route: R,
  params: ParamsOf<R>,
  query: QueryOf<R>,
  follows?: Follows,
): Source<R> {
  return { route, params, url: urlOf(route, params, query), follows };
}

export const queryKeyOf = ({ url, body }: Source) => (body ? [url, body] : [url]);
