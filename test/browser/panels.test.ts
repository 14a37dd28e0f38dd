import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { COLUMN, saveScan } from '../../src/index.js';
import { scratch, toppeSim } from '../support/cli.js';
import { daqModule, fidScan, gradientModule, hardPulse, rfModule, scanOf } from '../support/scans.js';
import { drawn, open, openReport, pictureOf, place, press } from './browser.js';
import { gradientEcho } from './scans.js';

describe('the page', () => {
  it('goes from a diagnostic to its row, and plays the rest of a scan with errors', async () => {
    const scan = gradientEcho();
    for (const row of [21, 27]) scan.loop.values[(row - 1) * scan.loop.columns + COLUMN.module] = 5;
    const page = await openReport({ scan });
    expect(await page.getByRole('alert').textContent()).toContain('2 rows cannot be played');
    const finding = page.locator('#diagnostics li', { hasText: 'module-index' });
    await finding.locator('p').first().click();
    await drawn(page);
    expect((await place(page)).row).toBe(21);
    expect(await page.textContent('#selected')).toContain('scanloop.txt:24');
    expect(await page.evaluate(() => [scrollY, document.activeElement.id])).toEqual([0, 'diagram']);
    await finding.getByRole('button', { name: 'row 27' }).press('Enter');
    await press(page, '.');
    expect(await page.textContent('#selected')).toContain('view 13');
  });

  it('lays out each module’s timing, and each pulse’s profile', async () => {
    const page = await openReport({ scan: gradientEcho() });
    const cells = await page.locator('#modules tbody').first().locator('td.number').allTextContents();
    expect(cells).toEqual(['224', '94', '408', '64', '110', '100', '1,000', '890', '1,000']);
    expect(await page.textContent('#pulses')).toContain('excitation · 20° · 400 µs');
    const spectral = await pictureOf(page, 'pulses');
    await page.getByLabel('Along').selectOption('z');
    await drawn(page);
    expect((await pictureOf(page, 'pulses')) === spectral).toBe(false);
  });

  it('gives a Pulseq block its duration, and none of TOPPE’s overheads', async () => {
    const page = await openReport({
      scan: scanOf([hardPulse(20, 100)], [{}], { version: 6, asWritten: true }),
    });
    expect(await page.locator('#modules thead th').allTextContents()).toEqual(['#', 'Module', 'duration']);
    expect(await page.locator('#modules td.number').allTextContents()).toEqual(['408']);
  });

  it('shows markup in names and descriptions as text', async () => {
    const markup = `</script><!--<img src=x onerror=alert(1)> $& $\` &amp; "'</title></svg>`;
    const scan = scanOf([hardPulse(20, 100, { file: markup }), daqModule()], [{}, { module: 2, acquire: 1 }]);
    scan.modules[0].mod.description = markup;
    const diagnostics = [{ rule: 'mine', severity: 'note', message: markup, count: 1 }];
    const page = await openReport({
      scan,
      name: markup,
      diagnostics,
      summary: [{ label: 'Phantom', value: markup }],
    });
    await press(page, ',', 'r');
    expect(await page.title()).toBe(`${markup} · toppe-sim`);
    for (const part of [
      'h1',
      '#diagram svg',
      '#selected',
      '#summary',
      '#diagnostics',
      '#pulses h3',
      '#modules th button',
      '#modules pre',
    ]) {
      expect(await page.textContent(part), part).toContain(markup);
    }
    expect(await page.locator('img').count()).toBe(0);
  });

  it('has a policy that allows only its own script and style', async () => {
    const page = await openReport({ scan: fidScan() });
    const policy = await page.getAttribute('meta[http-equiv="Content-Security-Policy"]', 'content');
    expect(policy).toMatch(
      /^default-src 'none'; script-src 'sha256-[^ ]+'; style-src 'sha256-[^ ]+'; img-src data:;/,
    );
  });

  const wide = fidScan();
  wide.loop.values = Float64Array.from(wide.loop.values).with(16 + COLUMN.textra, 5e9);
  const adcEvents = [{ row: 2, samples: 10, firstSampleUs: 15, dwellUs: 10, phaseRad: 0, frequencyHz: 0 }];
  const turn = (wave) => Array.from({ length: 200 }, (_, i) => (1 - i / 200) * wave(i / 8));
  const tailored = rfModule({ b1: Array(200).fill(0.01), gx: turn(Math.cos), gy: turn(Math.sin) });
  const beats = [
    { triggerIn: 1, triggerOut: 1 },
    { module: 0, textra: 5000 },
    { module: 2, acquire: 1 },
  ];
  const triggered = scanOf([hardPulse(20, 100, { triggerUs: 40 }), daqModule()], [...beats, ...beats], {
    version: 6,
  });

  it.each([
    ['version 1', fidScan({}, { version: 1 }), 'TOPPE 1'],
    ['delays and triggers', triggered, 'waiting for the trigger'],
    ['a Pulseq file as written', fidScan({}, { adcEvents, asWritten: true }), 'Pulseq, as written'],
    ['a wait past 32 bits', wide, '83 min 20 s'],
    ['a tailored pulse', scanOf([tailored], [{}]), 'White is |Mxy|'],
    ['one row without RF or data', scanOf([gradientModule()], [{}]), 'No row plays RF'],
    [
      'nothing but a delay of no time',
      scanOf([daqModule()], [{ module: 0 }], { version: 6, asWritten: true }),
      'never played',
    ],
  ])('shows %s', async (_, scan, text) => {
    const page = await openReport({ scan });
    await press(page, 'n', '+', 'p', 'a');
    expect(await page.innerText('body')).toContain(text);
    expect(await page.innerHTML('main')).not.toMatch(/NaN|Infinity|undefined/);
  });
});

describe('after a run', () => {
  it('shows the images and the raw data, by slice, echo and coil', async () => {
    const folder = scratch();
    await saveScan(gradientEcho({ echoes: 2 }), join(folder, 'gre'));
    writeFileSync(
      join(folder, 'spin.csv'),
      'x_mm,y_mm,z_mm,pd,t1_ms,t2_ms,df_hz\n30,-60,0,1,1,1.5,0\n-75,-30,0,0.5,1,1.5,0\n',
    );
    const flags = ['--phantom', 'spin.csv', '--coils', '3', '--noise', '1e-4', '--report', 'run.html'];
    const { status, stderr } = toppeSim(['run', 'gre', ...flags], folder);
    expect(status, stderr).toBe(0);
    const page = await open(join(folder, 'run.html'));

    // The pointer finds the spin where the axes say that it is.
    const plot = page.locator('#images .u-over');
    const { width, height } = await plot.boundingBox();
    const readAt = async (u, v) => {
      await plot.hover({ position: { x: u * width, y: v * height } });
      return (await page.textContent('#images .readout'))
        .replaceAll('−', '-')
        .match(/-?[\d.]+/g)
        .map(Number);
    };
    const [[x0, y0], [x1, y1]] = [await readAt(0.02, 0.02), await readAt(0.98, 0.98)];
    const shares = (x, y) => [(x - x0) / (x1 - x0), (y - y0) / (y1 - y0)].map((share) => 0.02 + 0.96 * share);
    expect(y0).toBeGreaterThan(y1);
    expect((await readAt(...shares(30, -60)))[2]).toBeGreaterThan(50);
    expect((await readAt(...shares(-30, 60)))[2]).toBeLessThan(5);

    for (const [panel, name, index] of [
      ['images', 'Echo', 1],
      ['images', 'Coil', 2],
      ['raw', 'Coil', 1],
      ['raw', 'Echo', 1],
      ['raw', 'Slice', 0],
    ]) {
      const before = await pictureOf(page, panel);
      await page.locator(`#${panel}`).getByRole('combobox', { name }).selectOption({ index });
      await drawn(page);
      expect((await pictureOf(page, panel)) === before, `${panel}: ${name}`).toBe(false);
    }
  });
});
