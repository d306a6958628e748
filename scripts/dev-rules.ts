// `npm run dev` loads this again whenever a rule is edited, so that nothing is left which the old rules worked out.
import '@/lib/api/routes';
import { runtime } from '@/lib/http/runtime';
import { Hub } from '@/lib/hub/hub';
import { READERS } from '@/lib/hub/watch/readers';
import { resourcePath } from '@/lib/kube/discovery';
import { listPages } from '@/lib/kube/list';
import { WATCHED_KINDS } from '@/lib/rollouts/kinds';

const { hub } = runtime();
const { sharedReads, derived, placements, versionLabels } = new Hub(hub);
Object.assign(hub, { sharedReads, derived, placements, versionLabels });

for (const kind of WATCHED_KINDS) {
  Object.assign(hub.index[kind].reader, READERS[kind]);
  for (const feed of hub.index[kind].feeds) {
    const resource = hub.catalog.find(feed.twin);
    if (!resource || feed.state !== 'following') continue;
    const objects: unknown[] = [];
    await listPages(hub.client, { path: resourcePath(resource, feed.onlyNamespace) }, (raw) => objects.push(raw));
    feed.fill(objects);
  }
}
