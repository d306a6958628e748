import type { Page } from '@playwright/test';
import { besideRelease } from './released';
import type { Bench } from './site';
import { settle } from './size';

// What the measuring scripts leave in a page.
declare global {
  interface Window {
    frameWith(selector: string): Promise<number>;
    shown: Promise<number>;
    longest: number;
    seen: Record<string, number>;
  }
}

const ROW = '[data-row], .tiles > i';

/** Runs in the page: when the first frame with such an element was done, by the page's own clock. */
function defineFrameWith() {
  window.frameWith = (selector) =>
    new Promise((resolve, reject) => {
      setTimeout(() => reject(new Error(`No ${selector} came within 30 s.`)), 30_000);
      const look = (): number =>
        requestAnimationFrame(() =>
          document.querySelector(selector) ? setTimeout(() => resolve(performance.now())) : look(),
        );
      look();
    });
}

export async function inColdPage<Result>({ browser, headers }: Bench, work: (page: Page) => Promise<Result>) {
  const context = await browser.newContext({ extraHTTPHeaders: headers });
  try {
    const page = await context.newPage();
    await page.addInitScript(defineFrameWith);
    const errors: string[] = [];
    page.on(
      'console',
      (message) =>
        message.type() === 'error' && !message.text().startsWith('Failed to load') && errors.push(message.text()),
    );
    const result = await work(page);
    // A page without its styles or scripts would be quicker.
    if (errors.length) throw new Error(errors[0]);
    return result;
  } finally {
    await context.close();
  }
}

/** From the navigation to the first frame that is painted after the rows exist. */
export async function timeToRows(page: Page, url: string, selector = ROW) {
  await page.addInitScript((wanted) => {
    const painted = new Promise<PerformanceObserverEntryList>((resolve) =>
      new PerformanceObserver(resolve).observe({ type: 'paint' }),
    );
    window.shown = window
      .frameWith(wanted)
      .then(async (time) => Math.max(time, (await painted).getEntries()[0]?.startTime ?? NaN));
  }, selector);
  // A new window keeps the browser busy for a moment.
  await settle(1000);
  await page.goto(url);
  return page.evaluate(() => window.shown);
}

export const compareFirstRows = (bench: Bench, name: string, path: string, restMs = 0) =>
  besideRelease(bench, `First rows: ${name}`, { path, times: 21 }, (url) =>
    settle(restMs).then(() => inColdPage(bench, (page) => timeToRows(page, url))),
  );
