import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from '../../scripts/chromium.js';
import { saveReport, type ReportContents } from '../../src/index.js';
import { scratch } from '../support/cli.js';

let browser: Browser;
// Without a browser the suite fails; it never skips.
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

/** Waits until what an action has set off is drawn. */
export const drawn = (page: Page) =>
  page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done)))),
  );

/** Opens a page offline at a laptop's size. The test fails on any console message, exception, dialog or request. */
export async function visit(path: string, options = {}) {
  const url = path.startsWith('http:') ? path : pathToFileURL(path).href;
  const page = await browser.newPage({ viewport: { width: 1366, height: 730 }, offline: true, ...options });
  page.setDefaultTimeout(30_000);
  const faults: string[] = [];
  page.on('console', (message) => faults.push(`console: ${message.text()}`));
  page.on('pageerror', (error) => faults.push(`exception: ${error.message}`));
  page.on('dialog', (dialog) => void (faults.push(`dialog: ${dialog.message()}`), dialog.dismiss()));
  page.on(
    'request',
    (request) =>
      request.url() === url || request.url().startsWith('blob:') || faults.push(`request: ${request.url()}`),
  );
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** Opens a report, and waits until it is drawn. */
export async function open(path: string) {
  const page = await visit(path);
  await page.waitForSelector('nav');
  await page.waitForFunction(() =>
    [...document.querySelectorAll('.plot')].every((plot) => plot.querySelector('canvas')),
  );
  await drawn(page);
  return page;
}

export async function openReport(contents: Partial<ReportContents> & Pick<ReportContents, 'scan'>) {
  const path = join(scratch(), 'report.html');
  await saveReport(path, { name: 'test', ...contents });
  return open(path);
}

export async function press(page: Page, ...keys: string[]) {
  for (const key of keys) await page.keyboard.press(key);
  await drawn(page);
}

/** The TR, the row and the line under the diagram. */
export const place = async (page: Page) => ({
  tr: Number(await page.inputValue('#tr')),
  row: Number(await page.inputValue('#row')),
  shown: await page.textContent('#shown'),
});

export const pictureOf = (page: Page, panel: string) =>
  page
    .locator(`#${panel} canvas`)
    .first()
    .evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
