import type { Page } from '@playwright/test';
import { inColdPage, timeToRows } from './cold-page';
import { besideRelease, FIRST_RELEASE } from './released';
import { runName, WITH_EVIDENCE } from './scale';
import type { Bench } from './site';

const APPROVAL = `/approvals/_/${runName(WITH_EVIDENCE)}-after-canary`;
const BYTES_A_SECOND = 1.6e6 / 8;

const onSlowPhone = (bench: Bench, work: (page: Page) => Promise<number>) =>
  inColdPage(bench, async (page) => {
    await page.setViewportSize({ width: 390, height: 844 });
    const devtools = await page.context().newCDPSession(page);
    await devtools.send('Network.enable');
    await devtools.send('Network.emulateNetworkConditions', {
      ...{ offline: false, latency: 150 },
      ...{ downloadThroughput: BYTES_A_SECOND, uploadThroughput: BYTES_A_SECOND },
    });
    await devtools.send('Emulation.setCPUThrottlingRate', { rate: 4 });
    return work(page);
  });

/** Runs in the page: taps Approve until its dialog opens, and notes when that can be confirmed. */
function tapApprove() {
  const approve = (within: string) =>
    [...document.querySelectorAll<HTMLButtonElement>(`${within} button:enabled`)].find(({ textContent }) =>
      textContent.startsWith('Approve'),
    );
  window.shown = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error('Approve did not work within 30 s.')), 30_000);
    const timer = setInterval(() => {
      if (!document.querySelector('dialog[open]')) approve('main')?.click();
      else if (approve('dialog[open]')) resolve((clearInterval(timer), performance.now()));
    }, 25);
  });
}

const untilApproveWorks = (bench: Bench, url: string) =>
  onSlowPhone(bench, async (page) => {
    await page.addInitScript(tapApprove);
    await page.waitForTimeout(1500);
    await page.goto(url);
    return page.evaluate(() => window.shown);
  });

export async function measurePhone(bench: Bench) {
  const page = { path: APPROVAL, times: 9 };
  const paint = (url: string) => onSlowPhone(bench, (opened) => timeToRows(opened, url, 'main h1'));
  const approve = (url: string) => untilApproveWorks(bench, url);
  await besideRelease(bench, 'Slow phone, approval page: first paint', page, paint);
  await besideRelease(bench, 'Slow phone, until Approve works', page, approve);
  await besideRelease(
    bench,
    'The same, beside the first release',
    { ...page, commit: FIRST_RELEASE, most: 0.67 },
    approve,
  );
}
