import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { KubeClient } from '@/lib/kube/client';
import { Credentials } from '@/lib/kube/credentials';
import { kubeContextFor } from '@/lib/kube/kubeconfig';
import { Catalog } from './catalog';

const kind = { group: 'placement.kubernetes-fleet.io', kind: 'ApprovalRequest' };

it('believes that a kind is gone only from a server that is ready', async () => {
  let [listings, readiness] = [[], 200];
  const server = createServer(({ url }, response) => {
    if (url === '/readyz') return response.writeHead(readiness).end('ok');
    if (url !== '/apis')
      return response.end(
        JSON.stringify({ resources: [{ name: 'approvalrequests', kind: kind.kind, namespaced: true }] }),
      );
    response.end(
      JSON.stringify({ groups: listings.shift() ? [{ name: kind.group, versions: [{ version: 'v1beta1' }] }] : [] }),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const catalog = new Catalog(
    new KubeClient(new Credentials(() => kubeContextFor('hub', `http://127.0.0.1:${server.address().port}`))),
  );
  async function after(status, ...listed) {
    [listings, readiness] = [listed, status];
    await catalog.refresh();
    return { served: Boolean(catalog.find(kind)), failing: Boolean(catalog.failure) };
  }
  expect(await after(200, true)).toEqual({ served: true, failing: false });
  expect(await after(500, false)).toEqual({ served: true, failing: true });
  expect(await after(200, false, true)).toEqual({ served: true, failing: false });
  expect(await after(403, false, false)).toEqual({ served: false, failing: false });
});
