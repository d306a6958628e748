import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { startSimulation } from '@/demo/demo-hub';
import { hubAt } from '@/fixtures/hub';
import { anonymousViewer } from '@/lib/auth/viewer';
import { Hub } from '@/lib/hub/hub';
import { Viewpoint } from '@/lib/hub/viewpoint';
import { KubeClient } from '@/lib/kube/client';
import { Credentials } from '@/lib/kube/credentials';
import { createLog } from '@/lib/telemetry/log';
import { Metrics } from '@/lib/telemetry/metrics';
import { EventStreams } from './event-streams';

it('holds a bounded backlog for a browser that has stopped reading, and then tells it to read everything again', async () => {
  const { kubeconfig, close } = await startSimulation();
  const client = new KubeClient(new Credentials(() => kubeconfig));
  const hub = new Hub({
    client,
    settings: { auth: 'anonymous', hubRelease: 'main' },
    log: createLog('error'),
    metrics: new Metrics(),
  });
  const { index } = hub;
  hub.start();
  await index.whenLoaded();
  const streams = new EventStreams(index, 1);
  let open;
  const server = createServer((_, response) => streams.open(new Viewpoint(hub, anonymousViewer()), (open = response)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const [reply] = await once(get(`http://127.0.0.1:${server.address().port}`), 'response');
  let [text, bytes] = ['', 0];
  reply.on('data', (chunk) => ([text, bytes] = [text.slice(-200) + chunk, bytes + chunk.length]));
  const changes = Array.from({ length: 100 }, (_, number) => ({
    kind: 'runs',
    namespace: null,
    name: `${number}`.padEnd(200, 'x'),
  }));
  index.emit('changes', changes);
  await expect.poll(() => bytes).toBeGreaterThan(20_000);

  // About 100 MB, far more than the system's own buffers take.
  reply.pause();
  for (let batch = 0; batch < 4000; batch++) {
    index.emit('changes', changes);
    await nextTurn();
  }
  expect(open.writableLength).toBeLessThan(200_000);
  reply.resume();
  await expect.poll(() => text, { timeout: 10_000 }).toContain('"changes":"all"');

  reply.destroy();
  await expect.poll(() => streams.count).toBe(0);
  server.close();
  hub.stop();
  close();
}, 30_000);

it('tells someone with rights in the namespace "null" nothing about objects that have no namespace', async () => {
  const { index, viewerWho } = await hubAt('overrides');
  const viewpoint = viewerWho(({ namespace }) => namespace === 'null');
  const streams = new EventStreams(index, 1);
  const server = createServer((_, response) => streams.open(viewpoint, response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const [reply] = await once(get(`http://127.0.0.1:${server.address().port}`), 'response');
  let text = '';
  reply.on('data', (chunk) => (text += chunk));
  index.emit('changes', [
    { kind: 'runs', namespace: null, name: 'of-the-fleet' },
    { kind: 'runs', namespace: 'null', name: 'of-the-team' },
  ]);
  await expect.poll(() => text).toContain('of-the-team');
  expect(text).not.toContain('of-the-fleet');
  reply.destroy();
  server.close();
});
