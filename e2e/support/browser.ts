import { existsSync } from 'node:fs';
import { chromium } from '@playwright/test';
import { onPath } from './tools.mjs';

async function executablePath() {
  if (process.env.TEST_BROWSER) return process.env.TEST_BROWSER;
  if (existsSync(chromium.executablePath())) return undefined;
  const installed = ['chromium', 'chromium-browser', 'google-chrome'].map(onPath).find(Boolean);
  const macChrome = ['/Applications/Google Chrome.app/Contents/MacOS/Google Chrome'].find(existsSync);
  // Only its path: the package's own arguments turn web security off.
  return installed ?? macChrome ?? (await import('@sparticuz/chromium')).default.executablePath();
}

export const launchOptions = async () => ({
  executablePath: await executablePath(),
  args: ['--disable-background-networking', '--disable-component-update'],
});
