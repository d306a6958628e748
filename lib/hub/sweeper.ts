import { setTimeout as sleep } from 'node:timers/promises';
import { resourcePath } from '@/lib/kube/discovery';
import { isKubeError } from '@/lib/kube/errors';
import { twinOf } from '@/lib/rollouts/kinds';
import { isAbandoned } from '@/lib/rollouts/rollbacks/restore';
import type { Hub } from './hub';

const EVERY_MS = 5000;

/** Deletes the strategies that restores have left behind. Every replica does, and a second delete is harmless. */
export async function sweep({ index, catalog, client, log }: Hub, refused = new Set<string>()): Promise<void> {
  const abandoned = index.strategies.all().filter((each) => isAbandoned(each, index.now()) && !refused.has(each.uid));
  for (const { namespace, name, uid } of abandoned) {
    const resource = catalog.find(twinOf('strategies', namespace));
    if (!resource) continue;
    const body = { apiVersion: 'v1', kind: 'DeleteOptions', preconditions: { uid } };
    try {
      await client.json({ method: 'DELETE', path: resourcePath(resource, namespace, name), body });
      log.info({ namespace, strategy: name }, 'strategy of an unfinished restore deleted');
    } catch (error) {
      if (!isKubeError(error)) throw error;
      // Anything else passes. A missing right is said once.
      if (error.status !== 403) continue;
      refused.add(uid);
      log.warn({ namespace, strategy: name, problem: 'the dashboard may not delete it' }, 'strategy not deleted');
    }
  }
}

export async function keepSweeping(hub: Hub): Promise<never> {
  const refused = new Set<string>();
  for (;;) {
    await sweep(hub, refused);
    await sleep(EVERY_MS, null, { ref: false });
  }
}
