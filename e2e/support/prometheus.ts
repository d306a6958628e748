import { readFileSync, writeFileSync } from 'node:fs';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { freePort, start, temporaryFolder } from './processes';
import { tool } from './tools.mjs';

interface Options {
  /** The lines of the exporter, at each scrape. */
  lines: () => string[];
  everySeconds?: number;
  /** The content of its `--web.config.file`. */
  web?: object;
  prefix?: string;
}

/** A real Prometheus on loopback, which has scraped a small exporter at least once. */
export async function startPrometheus({ lines, everySeconds = 1, web = {}, prefix = '/' }: Options) {
  let scrapes = 0;
  const exporter = createServer((_, response) => {
    scrapes++;
    response.setHeader('content-type', 'text/plain; version=0.0.4').end(`${lines().join('\n')}\n`);
  });
  await once(exporter.listen(0, '127.0.0.1'), 'listening');
  const folder = temporaryFolder();
  const write = (name: string, content: object) => {
    writeFileSync(join(folder, name), JSON.stringify(content));
    return join(folder, name);
  };
  const targets = [`127.0.0.1:${(exporter.address() as AddressInfo).port}`];
  const job = { job_name: 'sample', scrape_interval: `${everySeconds}s`, static_configs: [{ targets }] };
  const log = join(folder, 'queries.log');
  const port = await freePort();
  const server = start(tool('prometheus'), [
    ...[
      `--config.file=${write('prometheus.yml', { global: { query_log_file: log }, scrape_configs: [job] })}`,
      `--web.config.file=${write('web.yml', web)}`,
    ],
    ...[`--storage.tsdb.path=${join(folder, 'data')}`, `--web.listen-address=127.0.0.1:${port}`],
    `--web.route-prefix=${prefix}`,
  ]);
  await server.waitFor('a scrape', () => scrapes > 0);
  return {
    port,
    url: `http://127.0.0.1:${port}`,
    /** By its own log. */
    queries: () =>
      readFileSync(log, 'utf8')
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line) as { params: { query: string }; ts: string })
        .map(({ params, ts }) => ({ query: params.query, at: Date.parse(ts) })),
    async stop() {
      await server.stop('SIGKILL');
      exporter.close().closeAllConnections();
    },
  };
}

export function sourcesFile(...sources: object[]) {
  const file = join(temporaryFolder(), 'sources.json');
  writeFileSync(file, JSON.stringify({ sources }, null, 2));
  return file;
}

export const policyManifest = (name: string, spec: object) => ({
  ...{ apiVersion: 'fleet-rollouts.internal/v1', kind: 'RolloutPolicy' },
  ...{ metadata: { name }, spec },
});
