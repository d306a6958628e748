import { execFileSync } from 'node:child_process';
import { get, Agent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

export const percentile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function median(times, measure) {
  const values = [];
  while (values.length < times) values.push(await measure());
  return percentile(values, 0.5);
}

const agent = new Agent({ keepAlive: true });

const download = (url, headers) =>
  new Promise((resolve, reject) => {
    get(url, { agent, headers }, (reply) =>
      reply.statusCode === 200 ? reply.resume().on('end', resolve) : reject(new Error(`${url}: ${reply.statusCode}`)),
    ).on('error', reject);
  });

/** The median time of a reply, over some seconds, after a warm-up. */
export async function replyTime(url, headers, times = 200) {
  const once = () => sleep(15).then(() => timed(() => download(url, headers)));
  await median(times / 4, once);
  return median(times, once);
}

export const residentMiB = (pid) => Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)])) / 1024;

/** Calls `work` at a steady rate, without waiting for it, until the returned function is called. */
export function atRate(perSecond, work) {
  const [start, underWay] = [performance.now(), new Set()];
  let [begun, done] = [0, 0];
  const timer = setInterval(() => {
    // Bounded, should the hub fall behind.
    while (begun < ((performance.now() - start) / 1000) * perSecond && underWay.size < 20) {
      const call = work(begun++).finally(() => (underWay.delete(call), done++));
      underWay.add(call);
    }
  }, 10);
  return async () => {
    clearInterval(timer);
    await Promise.all(underWay);
    return done / ((performance.now() - start) / 1000);
  };
}

export const ms = (value) => `${value < 20 ? value.toFixed(1) : Math.round(value).toLocaleString('en-US')} ms`;
export const ratio = (value) => `${value < 10 ? value.toFixed(2) : Math.round(value)}×`;

/** One row of a Markdown table. */
export function figure(name, measured, baseline, target, met) {
  console.log(`| ${name} | ${measured} | ${baseline} | ${target} | ${met ? 'yes' : '**no**'} |`);
}
