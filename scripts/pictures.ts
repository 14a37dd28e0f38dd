// npm run pictures [-- tutorial gallery page validation]: remakes docs/pictures/. A page's pictures come from its own commands.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium, pressRun, settled } from './chromium.js';
import { followPage, installIn, ROOT } from './follow-page.js';

const PICTURES = join(ROOT, 'docs/pictures');

function remake(page: string): void {
  const markdown = readFileSync(join(ROOT, 'docs', page), 'utf8');
  const folder = installIn(mkdtempSync(join(tmpdir(), 'toppe-sim-pictures-')));
  try {
    followPage(markdown, folder);
    for (const [, name] of markdown.matchAll(/pictures\/([\w.-]+)/g))
      copyFileSync(join(folder, name), join(PICTURES, name));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function photographPage(): Promise<void> {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1720, height: 800 }, offline: true });
    page.setDefaultTimeout(300_000);
    await page.goto(pathToFileURL(join(ROOT, 'dist/app.html')).href);
    await page.click('.examples button:has-text("spin-warp")');
    await settled(page);
    await pressRun(page);
    await page.waitForSelector('#raw canvas');
    await page.mouse.move(0, 0);
    await page.screenshot({ path: join(PICTURES, 'page.png') });
  } finally {
    await browser.close();
  }
}

const CORPUS = process.env.TOPPE_SIM_CORPUS ?? join(ROOT, '../shared/corpus');

function remakeValidation(): void {
  const env = { ...process.env, TOPPE_SIM_CORPUS: CORPUS };
  execFileSync(process.execPath, ['--import', 'tsx', 'scripts/validation/main.ts'], {
    cwd: ROOT,
    env,
    stdio: 'inherit',
  });
}

const MAKERS: Record<string, () => unknown> = {
  tutorial: () => remake('tutorial.md'),
  gallery: () => remake('gallery.md'),
  page: photographPage,
  validation: remakeValidation,
};

const asked = process.argv.slice(2);
for (const name of asked.length > 0 ? asked : Object.keys(MAKERS)) {
  if (!MAKERS[name]) throw new Error(`Give any of ${Object.keys(MAKERS).join(', ')}.`);
  if (name === 'validation' && asked.length === 0 && !existsSync(CORPUS)) {
    console.error('The pictures of the validation were NOT remade: set TOPPE_SIM_CORPUS to the corpus.');
    continue;
  }
  await MAKERS[name]();
  console.log(`Remade the pictures of the ${name}.`);
}
