import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import type { Page } from 'playwright-core';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { drop, pressRun, settled } from '../../scripts/chromium.js';
import { jemrisFile, niftiFile } from '../fuzz/phantom-files.js';
import { scratch, toppeSim } from '../support/cli.js';
import { drawn, pictureOf, press, visit } from './browser.js';

const RELEASED = fileURLToPath(new URL('../released/0.1.0', import.meta.url));
const home = scratch();
const at = (...names: string[]) => join(home, ...names);

function command(...args: string[]) {
  const { status, stdout, stderr } = toppeSim(args, home);
  expect(status, stderr).toBe(0);
  return stdout;
}

beforeAll(() => {
  command('app', '--out', 'toppe-sim.html');
  command('example', 'spin-warp');
  for (const name of ['gre.seq', 'spins.csv', 'converted'])
    cpSync(join(RELEASED, name), at(name), { recursive: true });
});

async function openApp(options = {}) {
  const page = await visit(at('toppe-sim.html'), options);
  page.setDefaultTimeout(120_000);
  await page.waitForSelector('#run');
  return page;
}

/** Every file that the page offers, by its name. */
async function saved(page: Page) {
  const files = new Map<string, Buffer>();
  for (const link of await page.locator('#saves a').all()) {
    const [download] = await Promise.all([page.waitForEvent('download'), link.click()]);
    files.set(download.suggestedFilename(), readFileSync(await download.path()));
  }
  return files;
}

/** Types the command that the page shows into a shell, and compares the files. Reports differ in their packing. */
async function expectSameAsCommand(page: Page, ...inputs: string[]) {
  const cwd = scratch();
  for (const name of inputs) cpSync(at(name), join(cwd, name), { recursive: true });
  const cli = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));
  const line = (await page.textContent('#command')).replace('toppe-sim', '"$0" "$1"');
  execFileSync('sh', ['-c', line, process.execPath, cli], { cwd, stdio: 'pipe' });
  const files = await saved(page);
  expect([...files.keys(), ...inputs].sort()).toEqual(readdirSync(cwd).sort());
  for (const [name, bytes] of files)
    if (!name.endsWith('.html')) expect(bytes.equals(readFileSync(join(cwd, name))), name).toBe(true);
  return files;
}

async function type(page: Page, field: string, text: string) {
  await page.fill(`#set-${field}`, text);
  await page.locator(`#set-${field}`).blur();
  return settled(page);
}

/** Copies spin-warp with one value of its loop changed. Lines and columns count from 1. */
function editedCopy(name: string, line: number, column: number, value: number) {
  cpSync(at('spin-warp'), at(name), { recursive: true });
  const loop = readFileSync(at(name, 'scanloop.txt'), 'utf8').split('\n');
  loop[line - 1] = loop[line - 1]
    .split('\t')
    .with(column - 1, String(value))
    .join('\t');
  writeFileSync(at(name, 'scanloop.txt'), loop.join('\n'));
}

const useSpins = (page: Page) => page.setInputFiles('#set-phantom-files', at('spins.csv'));

test('the page is under 3 MB', () => expect(statSync(at('toppe-sim.html')).size).toBeLessThan(3e6));

describe("the page gives the command's files", () => {
  test('for a dropped TOPPE folder, on tissue', async () => {
    const page = await openApp();
    expect(await drop(page, at('spin-warp'))).toBe('Ready to run.');
    expect(await page.textContent('#summary')).toContain('256 acquisitions');
    await page.waitForSelector('#diagram svg');
    await page.selectOption('#set-phantom', 'sphere');
    await type(page, 'more', '--voxel 8');
    await type(page, 'coils', '2');
    await type(page, 'noise', '3');
    expect(await pressRun(page)).toMatch(/^Done/);
    for (const panel of ['images', 'raw', 'kspace']) await page.waitForSelector(`#${panel} canvas`);
    const files = await expectSameAsCommand(page, 'spin-warp');
    expect([...files.keys()]).toEqual([
      'P00001.7',
      'spin-warp-raw.npy',
      'spin-warp-image.png',
      'spin-warp-report.html',
    ]);

    writeFileSync(at('saved.html'), files.get('spin-warp-report.html'));
    const report = await visit(at('saved.html'));
    await report.waitForSelector('#images canvas');
    expect(await report.textContent('#summary')).toBe(await page.textContent('#summary'));
  });

  test("for a dropped .seq file, on the user's spins, in each format and for each interpreter", async () => {
    const page = await openApp();
    await drop(page, at('gre.seq'));
    await useSpins(page);
    await page.selectOption('#set-image', 'nii');
    const formats = await page.$$eval('#set-raw option', (all) => all.map(({ value }) => value));
    for (const [index, format] of formats.entries()) {
      const timing = ['guide', 'ideal', 'toolbox'][index % 3];
      await page.selectOption('#set-raw', format);
      await page.selectOption('#set-timing', timing);
      await settled(page);
      expect(await page.textContent('#stage header')).toContain(`${timing} timing`);
      expect(await pressRun(page)).toMatch(/^Done/);
      expect((await expectSameAsCommand(page, 'gre.seq', 'spins.csv')).has(`gre-raw.${format}`)).toBe(true);
    }
  });

  test('for a .pge file, alone or with its entry file, on a JEMRIS sample', async () => {
    command('convert', 'spin-warp', '--timing', 'pge2', '--out', 'segments.seq');
    command('convert', 'segments.seq', '--timing', 'pge2', '--out', 'segments');
    const pge = readdirSync(at('segments')).find((name) => name.endsWith('.pge'));
    cpSync(at('segments', pge), at('alone.pge'));
    const vector = (...values) => ({ shape: [3, 1], values });
    const data = { shape: [1, 1, 5], values: [1, 0.001, 0.01, 0, 0] };
    writeFileSync(
      at('one.h5'),
      await jemrisFile({ data, resolution: vector(1, 1, 1), offset: vector(30, 20, 0) }),
    );
    const page = await openApp();
    await page.setInputFiles('#set-phantom-files', at('one.h5'));
    for (const name of ['alone.pge', 'segments']) {
      expect(await drop(page, at(name))).toBe('Ready to run.');
      expect(await page.textContent('#stage header')).toContain('pge2 timing');
      expect(await pressRun(page)).toMatch(/^Done/);
      await expectSameAsCommand(page, name, 'one.h5');
    }
  });

  test('for a gzipped .seq file, on tissue of NIfTI maps, in several Web Workers', async () => {
    writeFileSync(at('packed.seq.gz'), gzipSync(readFileSync(at('gre.seq'))));
    const values = Array.from({ length: 8 * 8 * 3 }, (_, i) => 1 + (i % 5));
    const sform = [8, 0, 0, -20, 0, 8, 0, -40, 0, 0, 8, -8];
    writeFileSync(at('maps.nii.gz'), gzipSync(niftiFile({ dims: [8, 8, 3, 1], values, sform })));
    const tissue = (T1: number) => ({ density: 'maps.nii.gz[0]', T1, T2: 0.08, dB0: 'maps.nii.gz[0]' });
    const tissues = { a: tissue(0.5), b: tissue(1.5) };
    writeFileSync(at('own.json'), JSON.stringify({ file_type: 'nifti_phantom_v1', tissues }));
    const page = await openApp();
    await drop(page, at('packed.seq.gz'));
    await page.setInputFiles('#set-phantom-files', [at('maps.nii.gz'), at('own.json')]);
    await type(page, 'more', '--threads 2');
    expect(await pressRun(page)).toMatch(/^Done/);
    expect(await page.textContent('#summary')).toContain('estimated error');
    await expectSameAsCommand(page, 'packed.seq.gz', 'own.json', 'maps.nii.gz');
  });
});

test("the imperfections in the page are the command's", async () => {
  const page = await openApp();
  await drop(page, at('gre.seq'));
  await useSpins(page);
  await type(page, 'rotate', '0,0,30');
  await type(page, 'gradient-delay', '2');
  await page.check('#set-concomitant');
  await page.click('#panel summary');
  const samples = { 'gradient-response': 'sample-eddy.json', motion: 'sample-sway.csv' };
  for (const [field, name] of Object.entries(samples)) {
    await page.selectOption(`#set-${field}`, name);
    const [download] = await Promise.all([page.waitForEvent('download'), page.click(`text=Save ${name}`)]);
    await download.saveAs(at(name));
  }
  await settled(page);
  expect(await pressRun(page)).toMatch(/^Done/);
  expect(await page.textContent('#command')).toMatch(/--rotate 0,0,30 .*--gradient-delay 2 .*--concomitant/);
  await expectSameAsCommand(page, 'gre.seq', 'spins.csv', ...Object.values(samples));
  expect(await type(page, 'noise', '1')).toBe('The settings have changed since this run.');
});

test('the page works from a static host too', async () => {
  const server = createServer((_, response) => response.end(readFileSync(at('toppe-sim.html'))));
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void server.close().closeAllConnections());
  const page = await visit(`http://127.0.0.1:${server.address().port}/`, { offline: false });
  await page.waitForSelector('#run');
  await drop(page, at('converted'));
  await useSpins(page);
  expect(await pressRun(page)).toMatch(/^Done/);
});

describe('a scan opens', () => {
  test('from an archive, loose files, the pickers and the examples', async () => {
    const page = await openApp();
    execFileSync('tar', ['cf', 'scan.tar', 'spin-warp'], { cwd: home });
    const tar = readFileSync(at('scan.tar'));
    writeFileSync(
      at('scan.tgz'),
      Buffer.concat([gzipSync(tar.subarray(0, 9000)), gzipSync(tar.subarray(9000))]),
    );
    const loose = readdirSync(at('spin-warp')).map((name) => at('spin-warp', name));
    const zipped = loose.map((path) => [`spin-warp/${basename(path)}`, readFileSync(path)]);
    writeFileSync(at('scan.zip'), zipSync(Object.fromEntries(zipped)));
    const ways = [
      ['spin-warp', () => page.click('.examples button')],
      ['scan.tar', () => drop(page, at('scan.tar'))],
      ['scan.tgz', () => page.setInputFiles('#scan-files', at('scan.tgz'))],
      ['scan.zip', () => drop(page, at('scan.zip'))],
      ['scan', () => drop(page, ...loose)],
      ['spin-warp', () => page.setInputFiles('#scan-folder', at('spin-warp'))],
    ] as const;
    const summaries = new Set();
    for (const [name, open] of ways) {
      await open();
      await page.waitForSelector(`header h1:text-is("${name}")`);
      expect(await settled(page)).toBe('Ready to run.');
      summaries.add(await page.textContent('#summary'));
    }
    expect(summaries.size).toBe(1);
  });

  test('with its names as text', async () => {
    const page = await openApp();
    const name = `-<img src=x onerror=alert(1)> 'a' "b" $(c).seq`;
    cpSync(at('gre.seq'), at(name));
    await drop(page, at(name));
    expect(await page.textContent('header h1')).toBe(name);
    await useSpins(page);
    expect(await pressRun(page)).toMatch(/^Done/);
    expect(await page.locator('img').count()).toBe(0);
    const words = execFileSync('sh', ['-c', `printf '%s\\n' ${await page.textContent('#command')}`], {
      cwd: home,
    });
    expect(String(words).split('\n')[2]).toBe(`./${name}`);
  });
});

describe('the page says what is wrong', () => {
  test("with a broken scan, in check's words, and does not play it", async () => {
    const page = await openApp();
    editedCopy('broken', 10, 1, 9);
    const { diagnostics } = JSON.parse(toppeSim(['check', 'broken', '--json'], home).stdout);
    expect(await drop(page, at('broken'))).toBe('The scan has errors.');
    expect(await page.textContent('#diagnostics')).toContain(diagnostics[0].message);
    expect(await page.textContent('#diagnostics')).toContain('scanloop.txt:10');
    expect((await page.locator('#diagnostics').boundingBox()).y).toBeLessThan(100);
    await pressRun(page);
    expect(await page.textContent('#refusal')).toContain('module-index · scanloop.txt:10');
  });

  test('with a scan that would play, beside its diagram, and with its run', async () => {
    const page = await openApp();
    editedCopy('odd', 5, 4, 32765);
    expect(await drop(page, at('odd'))).toBe('Ready to run.');
    expect(await page.textContent('#diagnostics')).toContain('odd-value');
    const tops = async (...ids: string[]) =>
      Promise.all(ids.map(async (id) => (await page.locator(id).boundingBox()).y));
    expect(Math.max(...(await tops('#diagnostics', '#diagram')))).toBeLessThan(400);
    await useSpins(page);
    await type(page, 'more', '--gain 1e9');
    await pressRun(page);
    expect(await page.textContent('#diagnostics')).toContain('saturated');
    expect(Math.max(...(await tops('#diagnostics', '#images')))).toBeLessThan(400);
  });

  test('with files that are no scan, damaged, or changed since they were opened', async () => {
    const page = await openApp();
    const refusalOf = async (name: string) => (await drop(page, at(name)), page.textContent('#refusal'));
    mkdirSync(at('empty'));
    expect(await refusalOf('empty')).toContain('holds no file');
    expect(await refusalOf('spins.csv')).toContain('no kind of scan');
    const packed = execFileSync('tar', ['czf', '-', 'spin-warp'], { cwd: home });
    writeFileSync(at('cut.tgz'), packed.subarray(0, -20));
    expect(await refusalOf('cut.tgz')).toContain('truncated or damaged');
    packed[packed.length - 6] ^= 1;
    writeFileSync(at('checksum.tgz'), packed);
    expect(await refusalOf('checksum.tgz')).toContain('truncated or damaged');

    cpSync(at('gre.seq'), at('edited.seq'));
    await drop(page, at('edited.seq'));
    execFileSync('touch', ['-d', '+1 minute', at('edited.seq')]);
    await pressRun(page);
    expect(await page.textContent('#refusal')).toContain('has changed or moved');
    expect(await drop(page, at('edited.seq'))).toBe('Ready to run.');
  });

  test('with a setting, and with a run that is too large for it', async () => {
    const page = await openApp();
    editedCopy('many-slices', 2, 2, 500);
    await drop(page, at('many-slices'));
    await type(page, 'coils', 'many');
    await pressRun(page);
    expect(await page.textContent('#refusal')).toContain('Give a whole number');
    await type(page, 'coils', '4');
    await pressRun(page);
    expect(await page.textContent('#refusal')).toMatch(/too-large.*the limit is 1 GiB.*run the command/);
    await type(page, 'more', '--slurm 4');
    expect(await page.textContent('#refusal')).toContain('--slurm is for a cluster');
    expect(await type(page, 'more', '')).toBe('Ready to run.');
  });
});

test('by keyboard alone: a run leaves the page alive, and can be cancelled and begun again', async () => {
  const page = await openApp();
  const tabTo = async (id: string) => {
    for (let tabs = 0; tabs < 120; tabs++) {
      if (await page.evaluate((wanted) => document.activeElement.id === wanted, id)) return;
      await page.keyboard.press('Tab');
    }
    throw new Error(`Tab never reaches #${id}.`);
  };
  await tabTo('example');
  await page.keyboard.type('spg');
  await page.waitForSelector('header h1:text-is("spgr3d")');
  await tabTo('set-more');
  await page.keyboard.type('--phantom sphere --voxel 4 --coils 32');
  await page.keyboard.press('Enter');
  await page.waitForSelector('#status:text("Solving")');
  await tabTo('run');
  const tr = Number(await page.inputValue('#tr'));
  await press(page, 'n', 'n');
  expect(Number(await page.inputValue('#tr'))).toBe(tr + 2);
  expect(await page.textContent('#run')).toBe('Cancel');
  await page.keyboard.press('Enter');
  await page.waitForSelector('#run:text("Run")');
  await settled(page);
  expect(await page.locator('#images').count()).toBe(0);

  await type(page, 'more', '');
  await drop(page, at('gre.seq'));
  await useSpins(page);
  expect(await pressRun(page)).toMatch(/^Done/);
});

test("it follows the system's theme, has a switch, and fits a phone", async () => {
  const page = await openApp({ colorScheme: 'dark', viewport: { width: 360, height: 740 } });
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  expect(await overflow()).toBe(0);
  await drop(page, at('gre.seq'));
  await useSpins(page);
  await pressRun(page);
  await page.waitForSelector('#kspace canvas');
  await drawn(page);
  expect(await overflow()).toBe(0);
  const looks = async () => [
    await page.$eval('#sequence', (card) => getComputedStyle(card).backgroundColor),
    await page.getAttribute('#diagram svg > path', 'fill'),
    await pictureOf(page, 'kspace'),
  ];
  const dark = await looks();
  expect(dark.slice(0, 2)).toEqual(['rgb(27, 33, 41)', 'rgb(27,33,41)']);
  await page.click('#theme');
  await drawn(page);
  const light = await looks();
  expect(light.slice(0, 2)).toEqual(['rgb(255, 255, 255)', '#ffffff']);
  expect(light[2]).not.toBe(dark[2]);
});
