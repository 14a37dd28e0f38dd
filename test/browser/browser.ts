import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { saveReport, type ReportContents } from '../../src/index.js';
import { scratch } from '../support/cli.js';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** Without a browser the suite fails; it never skips. */
function chromiumPath() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found =
    process.env.TOPPE_SIM_CHROMIUM ??
    names.flatMap((name) => folders.map((f) => join(f, name))).find(existsSync);
  if (!found) throw new Error('Put chromium on the PATH, or set TOPPE_SIM_CHROMIUM to it.');
  return found;
}

let browser: Browser;
beforeAll(
  async () => void (browser = await chromium.launch({ executablePath: chromiumPath(), args: QUIET })),
);
afterAll(() => browser?.close());

/** Waits until what an action has set off is drawn. */
export const drawn = (page: Page) =>
  page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done)))),
  );

/** Opens a page offline at a laptop's size. The test fails on any console message, exception, dialog or request. */
export async function open(path: string) {
  const url = pathToFileURL(path).href;
  const page = await browser.newPage({ viewport: { width: 1366, height: 730 }, offline: true });
  page.setDefaultTimeout(30_000);
  const faults: string[] = [];
  page.on('console', (message) => faults.push(`console: ${message.text()}`));
  page.on('pageerror', (error) => faults.push(`exception: ${error.message}`));
  page.on('dialog', (dialog) => void (faults.push(`dialog: ${dialog.message()}`), dialog.dismiss()));
  page.on('request', (request) => request.url() === url || faults.push(`request: ${request.url()}`));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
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
