import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { anonymousViewer } from '@/lib/auth/viewer';
import { startSimulation } from '@/demo/demo-hub';
import { Hub } from '@/lib/hub/hub';
import { KubeClient } from '@/lib/kube/client';
import { Credentials } from '@/lib/kube/credentials';
import { createLog } from '@/lib/telemetry/log';
import { Metrics } from '@/lib/telemetry/metrics';
import { EventStreams } from './event-streams';

it('holds a bounded backlog for a reader that has stopped, and then tells it to read everything again', async () => {
  const { kubeconfig, close } = await startSimulation();
  const hub = new Hub({
    client: new KubeClient(new Credentials(() => kubeconfig)),
    settings: { auth: 'anonymous' },
    log: createLog('error'),
    metrics: new Metrics(),
  });
  hub.start();
  await hub.whenLoaded();
  const streams = new EventStreams(hub, 1);
  const reader = streams.open(hub.as(anonymousViewer()), new AbortController().signal).body.getReader();
  const next = async () => new TextDecoder().decode((await reader.read()).value);
  const change = (name) => hub.emit('changes', [{ kind: 'runs', namespace: null, name }]);
  change('first');
  while (!(await next()).includes('first'));

  for (let index = 0; index < 20_000; index++) {
    change(`run-${index}`);
    await nextTurn();
  }
  let backlog = 0;
  while (!(await next()).includes('"changes":"all"')) backlog++;
  expect(backlog).toBeLessThan(20);

  await reader.cancel();
  expect(streams.count).toBe(0);
  hub.stop();
  close();
}, 20_000);
