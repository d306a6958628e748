import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { PARENT, conditionOf, SIMULATE } from './controller/objects';
import type { Mirror } from './controller/mirror';

// Stands in for a Prometheus. It knows two metrics, and reads only their name and `app` out of a query.

const METRICS: Partial<Record<string, { usual: number; bad: number }>> = {
  http_errors_total: { usual: 0.11, bad: 2.4 },
  http_latency_seconds: { usual: 0.18, bad: 0.52 },
};
const RISE_MS = 60_000;

/** From 0 to 1, and the same each time. */
function noise(text: string, step: number): number {
  const seed = [...text].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 9973, 7);
  return Math.abs(Math.sin(seed * 12.9898 + step * 78.233) * 43_758.5453) % 1;
}

/** When a cluster got each of its versions, the last first. */
function versionsOn(mirror: Mirror, placement: string, cluster: string) {
  const runs = mirror.all('StagedUpdateRun').filter(({ spec }) => spec.placementName === placement);
  const visits = runs.flatMap(({ status }) => {
    const own = status?.stagesStatus
      ?.flatMap(({ clusters }) => clusters)
      .find(({ clusterName }) => clusterName === cluster);
    const at = conditionOf(own, 'Succeeded')?.lastTransitionTime;
    return at ? { at: Date.parse(at), version: status?.resourceSnapshotIndexUsed } : [];
  });
  return visits.sort((a, b) => b.at - a.at);
}

function seriesOf(mirror: Mirror, query: string, times: number[]) {
  const [, metric = '', app = ''] = /(\w+)\{app="([^"]*)"/.exec(query) ?? [];
  const [levels, placement] = [METRICS[metric], mirror.get('ResourcePlacement', { name: app })];
  if (!levels || !placement) return [];
  const [badMetric, badVersion, after = '0', where = ''] =
    placement.metadata.annotations?.[SIMULATE.degrades]?.split(' ') ?? [];
  const bindings = mirror.all('ResourceBinding').filter(({ metadata }) => metadata.labels?.[PARENT] === app);
  return bindings.map(({ spec: { targetCluster: cluster } }) => {
    const visits = versionsOn(mirror, app, cluster);
    const values = times.map((time) => {
      const held = visits.find(({ at }) => at <= time);
      const isBad = metric === badMetric && held?.version === badVersion && cluster.startsWith(where);
      const risen = isBad && held ? Math.min(1, Math.max(0, (time - held.at - Number(after) * 1000) / RISE_MS)) : 0;
      const level = (levels.usual + risen * (levels.bad - levels.usual)) * (0.85 + 0.3 * noise(cluster, 0));
      return [time / 1000, (level * (0.95 + 0.1 * noise(cluster + metric, (time / 1000) % 86_400))).toFixed(3)];
    });
    return { metric: { cluster }, values };
  });
}

/** On loopback, until the process ends. Returns its address. */
export async function startSampleMetrics(mirror: Mirror): Promise<URL> {
  const server = createServer((request, response) => {
    const given = new URL(request.url ?? '/', 'http://metrics').searchParams;
    const [start = 0, end = 0, step = 1] = ['start', 'end', 'step'].map((name) => Number(given.get(name)) * 1000);
    const length = Math.min(11_000, Math.floor((end - start) / step) + 1);
    const times = Array.from({ length }, (_, index) => start + index * step);
    const data = { resultType: 'matrix', result: seriesOf(mirror, given.get('query') ?? '', times) };
    response.setHeader('content-type', 'application/json').end(JSON.stringify({ status: 'success', data }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
}
