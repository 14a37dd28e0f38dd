// Images from a Pulseq file's own ADC samples.
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { check, loadScan, openPfile, reconstruct, run } from 'toppe-sim';
import { peakOf, positionOf } from '../recon/peak.js';
import { toppeSim } from '../support/cli.js';
import { greText, linesAt, steps } from './sequences.js';
import { asWritten, convertedFolder, findingsOf, IDEAL, imageOf, saved, spinAt } from './support.js';

const ALL = linesAt(steps(-8, 7));
const near = (mm: number[]) => mm.map((value) => expect.closeTo(value, 1));
/** Samples 4 µs apart hold 150 mm of its 200. */
const FAST = greText(ALL, { dwellUs: 3 });

test('a readout too fast for the Pfile has no ghost', async () => {
  const image = await imageOf(await asWritten(FAST), spinAt([87.5, 25]), IDEAL);
  expect([image.size, peakOf(image).mm]).toEqual([[16, 16, 1], near([87.5, 25, 0])]);
  expect(peakOf(image).share).toBeGreaterThan(0.999);
});

test('and it is a warning for the file and for its converted folder', async () => {
  const path = saved(FAST);
  for (const scan of [await loadScan(path), await loadScan(await convertedFolder(path))]) {
    const found = check(scan).diagnostics.find(({ rule }) => rule === 'frame-aliasing');
    expect(found).toMatchObject({
      severity: 'warning',
      message: expect.stringContaining('150 mm of the 200'),
    });
  }
  const oversampled = await loadScan(saved(greText(ALL, { dwellUs: 3, oversampling: 2 })));
  expect(findingsOf(check(oversampled))).not.toContain('warning frame-aliasing');
});

test('the command needs no Pfile for an image, and first names the interpreter', () => {
  const folder = dirname(saved(greText(ALL)));
  writeFileSync(join(folder, 'spin.csv'), 'x_mm,y_mm,z_mm,pd,t1_ms,t2_ms,df_hz\n25,0,0,1,6,6,0\n');
  const flags = ['--phantom', 'spin.csv', '--no-pfile', '--image', 'a.nii', '--matrix', '32'];
  const { status, stdout } = toppeSim(['run', 'test.seq', ...flags], folder);
  expect([status, existsSync(join(folder, 'a.nii')), readdirSync(folder).length]).toEqual([0, true, 3]);
  expect(stdout).toMatch(/^Interpreter +toppev2b.*matrix 32 × 32, field of view 200 × 200 mm/s);
});

test.each([[false], [true]])('a shifted field of view moves the grid (RF spoiling: %s)', async (spoiling) => {
  const path = saved(greText(ALL, { shiftMm: [50, -75], spoiling }));
  const phantom = spinAt([137.5, -150]);
  const scan = await loadScan(path, IDEAL);
  const folder = await convertedFolder(path);
  const [converted, out] = [await loadScan(folder), join(folder, 'P.7')];
  await run(converted, { phantom, out, threads: 1 });
  const pfile = await openPfile(out);
  for (const image of [await imageOf(scan, phantom, IDEAL), await reconstruct(pfile, converted)]) {
    expect([positionOf(image, 0), peakOf(image).mm]).toEqual([near([-50, -175, 0]), near([137.5, -150, 0])]);
    expect(peakOf(image).share).toBeGreaterThan(0.99);
  }
  await pfile.close();
  expect(findingsOf(check(scan, IDEAL))).not.toContain('warning phase-mismatch');
});

test('averages add up in one image', async () => {
  const twice = [0, 1].flatMap((AVG) => linesAt(steps(-8, 7), () => ({ labels: { AVG } })));
  const { volumes, choices } = await imageOf(await asWritten(greText(twice)), spinAt([0, 0]), IDEAL);
  expect([volumes, choices.acquisitionsPerImage]).toEqual([1, 32]);
});
