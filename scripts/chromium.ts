// Drives the page in Chromium, for the browser tests, the benchmark and the manual's pictures.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export function chromiumPath(): string | undefined {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const folders = (process.env.PATH ?? '').split(delimiter);
  return (
    process.env.TOPPE_SIM_CHROMIUM ??
    names.flatMap((name) => folders.map((f) => join(f, name))).find(existsSync)
  );
}

export function launchChromium(): Promise<Browser> {
  const executablePath = chromiumPath();
  if (!executablePath) throw new Error('Put chromium on the PATH, or set TOPPE_SIM_CHROMIUM to it.');
  return chromium.launch({ executablePath, args: QUIET });
}

/** Waits until the app is at rest, and gives what it then says. */
export async function settled(page: Page): Promise<string> {
  await page.waitForFunction(() => document.querySelector('progress')?.hidden);
  return (await page.textContent('#status')) ?? '';
}

/** Drops files or folders as a file manager does. */
export async function drop(page: Page, ...files: string[]): Promise<string> {
  const devtools = await page.context().newCDPSession(page);
  const dropped = await page.evaluateHandle(() => ({
    at: new Promise((done) => addEventListener('drop', done, { once: true })),
  }));
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const)
    await devtools.send('Input.dispatchDragEvent', {
      type,
      x: 300,
      y: 300,
      data: { items: [], files, dragOperationsMask: 1 },
    });
  await dropped.evaluate(({ at }) => at.then(() => {}));
  await devtools.detach();
  return settled(page);
}

export async function pressRun(page: Page): Promise<string> {
  await page.click('#run');
  return settled(page);
}
