import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { whenReady } from '@/e2e/support/dashboard';
import { COMMAND, mustRun, start } from '@/e2e/support/processes';
import { CACHE } from '@/e2e/support/tools.mjs';
import { figure, ms, percentile, ratio, replyTime } from './measure';
import { range } from './scale';
import type { Bench } from './site';
import { IS_TINY, sized } from './size';

export const FIRST_RELEASE = '4e3ed1e';
export const BASELINE = 'be234b7';

/** A release's command, built once from git history. A tiny run measures nothing, and spares the minutes. */
export async function commandOf(commit: string): Promise<string> {
  if (IS_TINY) return COMMAND;
  const folder = join(CACHE, `release-${commit}`);
  if (!existsSync(join(folder, 'dist/digest'))) {
    console.error(`Building release ${commit}, which takes a few minutes once.`);
    mkdirSync(folder, { recursive: true });
    await mustRun('git', ['archive', '--output', `${folder}.tar`, commit]);
    await mustRun('tar', ['-xf', `${folder}.tar`, '-C', folder]);
    await mustRun('npm', ['run', 'build'], { cwd: folder });
  }
  return join(folder, 'bin/fleet-rollouts.mjs');
}

export const serveWith = (command: string, kubeconfig: string) =>
  whenReady(
    start(process.execPath, [command, 'serve', '--kubeconfig', kubeconfig, '--auth', 'proxy'], {
      env: { ROLLOUTS_PORT: '0' },
    }),
  );

interface Comparison {
  /** The page that both are warmed up with. */
  path: string;
  times: number;
  commit?: string;
  most?: number;
}

/** Starts today's dashboard and a release on the same hub, and measures them in turns, so that both meet the same machine. */
export async function besideRelease(
  { plane, headers }: Bench,
  name: string,
  { path, times, commit = BASELINE, most = 1.1 }: Comparison,
  measure: (url: string) => Promise<number>,
) {
  const sites = [
    await serveWith(COMMAND, plane.kubeconfig),
    await serveWith(await commandOf(commit), plane.kubeconfig),
  ];
  const sides = sites.map(({ url }) => ({ url: url + path, values: [] as number[] }));
  for (const { url } of sides) await replyTime(url, headers, 40);
  for (const round of range(sized(times, 1)))
    for (const { url, values } of round % 2 ? sides.toReversed() : sides) values.push(await measure(url));
  await Promise.all(sites.map((site) => site.stop()));
  const [now = NaN, before = NaN] = sides.map(({ values }) => percentile(values, 0.5));
  figure(name, `${ms(now)}, ${ratio(now / before)}`, `${commit} ${ms(before)}`, `${most}×`, now <= most * before);
}
