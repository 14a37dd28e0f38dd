import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { drop, launchChromium, pressRun } from '../scripts/chromium.js';
import { toppeSim } from './process.js';

/** The seconds from a click on Run to the image, in a fresh page on which the scan was dropped. The fastest try counts. */
export async function timeInPage(folder: string, scan: string, tries: number): Promise<number> {
  const path = join(folder, 'toppe-sim.html');
  toppeSim(['app', '--out', path]);
  const browser = await launchChromium();
  try {
    let leastMs = Infinity;
    for (let left = tries; left > 0; left--) {
      const page = await browser.newPage({ offline: true });
      await page.goto(pathToFileURL(path).href);
      await page.waitForSelector('#run');
      await drop(page, scan);
      const startMs = performance.now();
      const status = await pressRun(page);
      if (!status.startsWith('Done')) throw new Error(`The page says: ${status}`);
      await page.waitForSelector('#images canvas');
      leastMs = Math.min(leastMs, performance.now() - startMs);
      await page.close();
    }
    return leastMs / 1000;
  } finally {
    await browser.close();
  }
}
