import { existsSync } from 'node:fs';
import { chromium } from '@playwright/test';
import { onPath } from './tools.mjs';

function executablePath(preferred: string[]) {
  if (process.env.TEST_BROWSER) return process.env.TEST_BROWSER;
  if (existsSync(chromium.executablePath())) return undefined;
  const installed = [...preferred, 'chromium', 'chromium-browser', 'google-chrome'].map(onPath).find(Boolean);
  const macChrome = ['/Applications/Google Chrome.app/Contents/MacOS/Google Chrome'].find(existsSync);
  const found = installed ?? macChrome;
  if (found) return found;
  throw new Error(
    'The browser tests need Chromium. Run `apt-get install chromium` or `npx playwright install chromium`, or set TEST_BROWSER.',
  );
}

const args = ['--disable-background-networking', '--disable-component-update'];

/** Prefers the headless shell, as Playwright itself does: the tests are about a fifth faster in it. */
export const launchOptions = () => ({ executablePath: executablePath(['chromium-headless-shell']), args });

/** For what must hold in the browser that people have: the walk through the engines, and the benchmark. */
export const wholeBrowserOptions = () => ({ executablePath: executablePath([]), args });
