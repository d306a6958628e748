import { execFileSync } from 'node:child_process';
import { Agent, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { IS_TINY, sized } from './size';

export const percentile = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))] ?? NaN;

export async function timed(work: () => Promise<unknown>) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function median(times: number, measure: () => Promise<number>) {
  const values: number[] = [];
  while (values.length < sized(times, 1)) values.push(await measure());
  return percentile(values, 0.5);
}

const agent = new Agent({ keepAlive: true });

export const download = (url: string, headers: Record<string, string>) =>
  new Promise((resolve, reject) => {
    get(url, { agent, headers }, (reply) =>
      reply.statusCode === 200 ? reply.resume().on('end', resolve) : reject(new Error(`${url}: ${reply.statusCode}`)),
    ).on('error', reject);
  });

/** The median time of a reply, over some seconds, after a warm-up. */
export async function replyTime(url: string, headers: Record<string, string> = {}, times = 200) {
  const once = () => sleep(15).then(() => timed(() => download(url, headers)));
  await median(times / 4, once);
  return median(times, once);
}

export const residentMiB = (pid: number | undefined) =>
  Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)])) / 1024;

/** Calls `work` at a steady rate, without waiting for it, until the returned function is called. */
export function atRate(perSecond: number, work: (index: number) => Promise<unknown>) {
  const [start, underWay] = [performance.now(), new Set<Promise<unknown>>()];
  let [begun, done] = [0, 0];
  const timer = setInterval(() => {
    // Bounded, should the hub fall behind.
    while (begun < ((performance.now() - start) / 1000) * perSecond && underWay.size < 20) {
      const call: Promise<unknown> = work(begun++).finally(() => (underWay.delete(call), done++));
      underWay.add(call);
    }
  }, 10);
  return async () => {
    clearInterval(timer);
    await Promise.all(underWay);
    return done / ((performance.now() - start) / 1000);
  };
}

export const ms = (value: number) => `${value < 20 ? value.toFixed(1) : Math.round(value).toLocaleString('en-US')} ms`;
export const ratio = (value: number) => `${value < 10 ? value.toFixed(2) : Math.round(value)}×`;

function printRow(name: string, measured: string | number, baseline: string, target = '', met = '') {
  if (/NaN|Infinity|∞/.test(`${measured} ${baseline}`)) throw new Error(`${name} was not measured: ${measured}.`);
  console.log(IS_TINY ? `ran: ${name}` : `| ${name} | ${measured} | ${baseline} | ${target} | ${met} |`);
}

export const figure = (name: string, measured: string | number, baseline: string, target: string, met: boolean) =>
  printRow(name, measured, baseline, target, met ? 'yes' : '**no**');

/** What a figure cannot get below: the same work, with nothing of the dashboard's. */
export const floor = (name: string, time: number, baseline: string, of: number) =>
  printRow(`Floor: ${name}`, `${ms(time)}, ${ratio(time / of)}`, `${baseline} ${ms(of)}`);

/** A figure that has no target. */
export const observation = (name: string, measured: string) => printRow(name, measured, '');
