import { writeFileSync } from 'node:fs';
import { chromium } from '@playwright/test';
import puppeteer from 'puppeteer-core';
import { Builder, By, Key } from 'selenium-webdriver';
import { wholeBrowserOptions } from './browser';
import { answers, freePort, start, temporaryFolder } from './processes';
import { onPath } from './tools.mjs';

// Browsers as the system ships them, which Playwright cannot drive. Each gives the same few verbs. Clicks and keys
// are real input, and elements are named by XPath.

const SIZE = { width: 1280, height: 900 };

async function overPuppeteer(options) {
  const browser = await puppeteer.launch({ ...options, defaultViewport: SIZE });
  const page = await browser.newPage();
  const find = async (path) => (await page.$(`xpath/${path}`)) ?? Promise.reject(new Error(`There is no ${path}`));
  return {
    version: await browser.version(),
    goto: (url) => page.goto(url),
    run: (script, ...args) => page.evaluate(script, ...args),
    click: async (path) => (await find(path)).click(),
    type: async (path, text) => (await find(path)).type(text),
    escape: () => page.keyboard.press('Escape'),
    screenshot: (path) => page.screenshot({ path }),
    stop: () => browser.close(),
  };
}

async function startChromium() {
  const { executablePath = chromium.executablePath(), args } = wholeBrowserOptions();
  return overPuppeteer({ executablePath, args: process.getuid?.() === 0 ? [...args, '--no-sandbox'] : args });
}

/** Over WebDriver BiDi. With no DNS it can reach nothing but the address that it is given. */
const startFirefox = () =>
  overPuppeteer({
    browser: 'firefox',
    executablePath: onPath('firefox-esr') ?? onPath('firefox'),
    extraPrefsFirefox: { 'network.dns.disabled': true },
  });

/** WebKitGTK has no headless mode, so it gets a display of its own. */
async function startWebKit() {
  const screen = start('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-screen', '0', '1400x1100x24']);
  const [, display] = await screen.waitFor('a display', () => /^(\d+)\n/m.exec(screen.output()));
  const port = await freePort();
  const server = start('WebKitWebDriver', [`--port=${port}`, '--host=127.0.0.1'], {
    env: { DISPLAY: `:${display}`, HOME: temporaryFolder(), NO_AT_BRIDGE: '1', WEBKIT_DISABLE_COMPOSITING_MODE: '1' },
  });
  await server.waitFor('WebKitWebDriver', () => answers(`http://127.0.0.1:${port}/status`));
  const driver = await new Builder()
    .disableEnvironmentOverrides()
    .usingServer(`http://127.0.0.1:${port}`)
    .withCapabilities({ browserName: 'MiniBrowser' })
    .build();
  await driver.manage().window().setRect(SIZE);
  const find = (path) => driver.findElement(By.xpath(path));
  return {
    version: (await driver.getCapabilities()).getBrowserVersion(),
    goto: (url) => driver.get(url),
    run: (script, ...args) => driver.executeScript(script, ...args),
    click: (path) => find(path).click(),
    type: (path, text) => find(path).sendKeys(text),
    escape: () => driver.actions().sendKeys(Key.ESCAPE).perform(),
    screenshot: async (path) => writeFileSync(path, await driver.takeScreenshot(), 'base64'),
    async stop() {
      await driver.quit();
      await server.stop();
      await screen.stop();
    },
  };
}

export const ENGINES = { Chromium: startChromium, Firefox: startFirefox, WebKit: startWebKit };
