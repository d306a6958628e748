import { once } from 'node:events';
import type { ApiResource } from '@/lib/kube/discovery';
import type { ServerResponse } from 'node:http';
import { exactJson } from '@/lib/text/exact-json';
import type { Store, Stored, StoreEvent } from './store';

export interface Selection {
  kind: ApiResource;
  namespace: string | undefined;
  query: URLSearchParams;
}

/** Only `a=b,c in (d,e)`, which is all that the dashboard asks. */
function matcher({ namespace, query }: Selection): (object: Stored) => boolean {
  const terms = [...(query.get('labelSelector') ?? '').matchAll(/([^,= ]+)(?:==?([^,]*)| in \(([^)]*)\))/g)];
  const labels = terms.map(([, key = '', value, values]) => ({ key, values: new Set(values?.split(',') ?? [value]) }));
  return ({ metadata }) =>
    metadata.namespace === (namespace ?? metadata.namespace) &&
    labels.every(({ key, values }) => values.has(String(metadata.labels?.[key])));
}

/** One page always: a server may ignore `limit`. */
export function listReply(store: Store, selection: Selection, metadataOnly: boolean) {
  const { group, version, kind, plural } = selection.kind;
  const items = store.list(plural).filter(matcher(selection));
  return {
    apiVersion: `${group}/${version}`,
    kind: `${kind}List`,
    metadata: { resourceVersion: String(store.revision) },
    items: metadataOnly ? items.map(({ metadata }) => ({ metadata })) : items,
  };
}

export async function serveWatch(store: Store, selection: Selection, response: ServerResponse): Promise<void> {
  const { query, kind } = selection;
  const matches = matcher(selection);
  const position = Number(query.get('resourceVersion'));
  const backlog: { type: string; object: object }[] = position
    ? store.eventsAfter(position).filter((event) => event.plural === kind.plural && matches(event.object))
    : store
        .list(kind.plural)
        .filter(matches)
        .map((object) => ({ type: 'ADDED', object }));
  const bookmark = (annotations?: object) => ({
    type: 'BOOKMARK',
    object: { metadata: { resourceVersion: String(store.revision), annotations } },
  });
  if (query.has('sendInitialEvents')) backlog.push(bookmark({ 'k8s.io/initial-events-end': 'true' }));

  let caughtUp = false;
  const send = ({ type, object }: (typeof backlog)[number]) => response.write(`${exactJson({ type, object })}\n`);
  const onEvent = (event: StoreEvent) => {
    if (event.plural !== kind.plural || !matches(event.object)) return;
    if (caughtUp) send(event);
    else backlog.push(event);
  };
  store.on('event', onEvent);
  response.once('close', () => store.off('event', onEvent));
  response.writeHead(200, { 'content-type': 'application/json' }).flushHeaders();
  for (const event of backlog) if (!send(event)) await once(response, 'drain');
  caughtUp = true;

  const end = () => {
    store.off('event', onEvent);
    if (query.has('allowWatchBookmarks')) send(bookmark());
    response.end();
  };
  const timer = setTimeout(end, Number(query.get('timeoutSeconds') ?? 600) * 1000);
  response.once('close', () => clearTimeout(timer));
}
