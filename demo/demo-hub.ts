import { KubeClient } from '@/lib/kube/client';
import { Credentials } from '@/lib/kube/credentials';
import type { HubRelease } from '@/lib/stand-in/crds';
import { SERVED_KINDS } from '@/lib/stand-in/kinds';
import { startStandIn } from '@/lib/stand-in/server';
import { Store } from '@/lib/stand-in/store';
import { runController } from './controller/controller';
import { Mirror } from './controller/mirror';
import { Clock } from './fleet/player';
import { addSampleFleet } from './fleet/sample-fleet';

/** An empty stand-in server, and a controller's view of it. */
export async function startSimulation(now: () => number = Date.now, release: HubRelease = 'main') {
  const store = new Store(now);
  const identity = { name: 'fleet-rollouts-demo', user: 'demo-operator' };
  const server = await startStandIn({ store, kinds: SERVED_KINDS, release, ...identity });
  const mirror = new Mirror(new KubeClient(new Credentials(() => server.kubeconfig)), now, release);
  await mirror.start();
  const close = () => {
    mirror.stop();
    server.close();
  };
  return { kubeconfig: server.kubeconfig, store, mirror, close };
}

/** The sample fleet, moving until the process ends. */
export async function startDemoHub(release: HubRelease) {
  const clock = new Clock();
  const { kubeconfig, mirror } = await startSimulation(clock.now, release);
  await addSampleFleet(mirror, clock);
  void runController(mirror, new AbortController().signal);
  return { kubeconfig };
}
