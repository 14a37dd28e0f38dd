import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  check,
  InputError,
  loadPhantom,
  loadScan,
  reconstructSignal,
  simulate,
  type Scan,
} from '../../src/index.js';
import { COUNTERS, type Encoding } from '../../src/trajectory/encoding/model.js';
import { convertedFolder, countersOf, encode, extentOf, IDEAL, imageOf } from '../encoding/support.js';
import { steps } from '../encoding/sequences.js';
import { peakOf, positionOf } from '../recon/peak.js';
import { readNpy } from '../run/fixtures.js';
import { corpusPath } from '../support/corpus.js';
import { relativeError } from '../support/signal.js';

const fault = (path: string) => loadScan(corpusPath('faults', path), IDEAL);
const near = (mm: number[]) => mm.map((value) => expect.closeTo(value, 0));
const SQUARE = '16 × 16 over 256 × 256';

describe('each fault has its right value', () => {
  test.each([
    ['toppe/epi-header-hint', '', '32 × 32 over 240 × 240', [60, -30, 0]],
    ['pulseq/fast-adc-ghost', 'gre.seq', SQUARE, [96, 32, 0]],
    ['pulseq/fov-definition-unused', 'overlap.seq', SQUARE, [96, 32, 0]],
    ['pulseq/rf-center-unused', 'ute.seq', SQUARE, [32, 48, 0]],
    ['pulseq/converted-scan-forgets-adc', 'spiral.seq', SQUARE, [32, 48, 0]],
    ['pulseq/shifted-fov-wraps', 'gre.seq', SQUARE, [160, 160, 0]],
  ])('%s', async (folder, file, extent, mm) => {
    const scan = await fault(`${folder}/${file}`);
    const image = await imageOf(scan, await loadPhantom(corpusPath('faults', folder, 'spin.csv')), IDEAL);
    expect([extentOf(encode(scan, IDEAL)), peakOf(image).mm]).toEqual([extent, near(mm)]);
    if (folder.includes('shifted')) expect(positionOf(image, 0)).toEqual(near([-64, -64, 0]));
    if (folder.includes('ghost')) expect(peakOf(image).share).toBeGreaterThan(0.999);
  });

  test('pulseq/rf-use-unused', async () => {
    const encoding = encode(await fault('pulseq/rf-use-unused/echo.seq'), IDEAL);
    expect([extentOf(encoding), encoding.trUs]).toMatchObject([SQUARE, { min: 1_011_400, max: 1_011_400 }]);
  });

  test('pulseq/rf-dwell', async () => {
    const phantom = await loadPhantom(corpusPath('faults/pulseq/rf-dwell/spin.csv'));
    const { data } = await simulate(await fault('pulseq/rf-dwell/pulse.seq'), { ...IDEAL, phantom });
    expect(Math.hypot(data[0], data[1])).toBeCloseTo(0.5, 3);
  });

  test.each(['false-phase-mismatch/offset.seq', 'old-edge-slew/ramp.seq'])('pulseq/%s', async (path) => {
    expect(check(await fault(`pulseq/${path}`), IDEAL).diagnostics).toEqual([]);
  });

  const purposes = ({ readouts }: Encoding, purpose: string) =>
    readouts.filter((r) => r.purpose === purpose).length;
  test.each<[string, (encoding: Encoding) => unknown, unknown]>([
    ['labels-not-exported/navigators', (e) => [purposes(e, 'navigator'), e.echoTimesUs], [3, [10_280]]],
    [
      'labels-not-exported/calibration',
      (e) => [purposes(e, 'embedded calibration'), purposes(e, 'image and calibration')],
      [4, 4],
    ],
    ['labels-not-exported/averages', (e) => [...new Set(countersOf(e, 'average'))], [0, 1]],
    ['top-line-clamped/partial', (e) => countersOf(e, 'step1'), steps(4, 15)],
    ['top-line-clamped/descending', (e) => countersOf(e, 'step1'), steps(15, 0, -1)],
    ['top-line-clamped/two-slices', (e) => [...new Set(countersOf(e, 'slice'))], [0, 1]],
    [
      'undersampled-fov/every-second-line',
      (e) => [extentOf(e), countersOf(e, 'step1')],
      [SQUARE, steps(0, 14, 2)],
    ],
  ])('exports/%s', async (path, of, right) => {
    const encoding = encode(await fault(`exports/${path}.seq`), IDEAL);
    expect([of(encoding), Math.max(...countersOf(encoding, 'repetition'))]).toEqual([right, 0]);
  });
});

test("a scanner's data with a fixed receiver phase give the image of those whose receiver follows", async () => {
  const imageIn = async (name: string, keepPhase = false) => {
    const { shape, data } = readNpy(corpusPath('measured', `${name}.npy`));
    const [acquisitions, coils, samples] = shape;
    // Siemens data are the complex conjugate of ours.
    const signal = { acquisitions, coils, samples, data: data.map((value, i) => (i % 2 ? -value : value)) };
    const scan = await loadScan(corpusPath('measured', `${name}.seq`), IDEAL);
    return (await reconstructSignal(signal, scan, { ...IDEAL, keepPhase })).data;
  };
  const followed = await imageIn('gre-rf-spoiled');
  const [madeUp, kept] = await Promise.all(
    [false, true].map((keep) => imageIn('gre-rf-spoiled-receiver-fixed', keep)),
  );
  console.info(
    `against the other scan: ${relativeError(madeUp, followed)}, and ${relativeError(kept, followed)} with --keep-phase`,
  );
  expect(relativeError(madeUp, followed)).toBeLessThan(0.1);
  expect(relativeError(kept, followed)).toBeGreaterThan(0.5);
});

/** All but the times, which a conversion may change. */
function geometryOf({ stacks, readouts }: Encoding, close = (value: number): unknown => value) {
  return {
    stacks: stacks.map(({ geometry, counted, planes, shiftMm }) => ({
      kind: geometry?.kind,
      axes: counted.map(({ encoding, direction, matrix, fovMm, centreStep, acceleration }) =>
        encoding === 'none'
          ? encoding
          : [encoding, matrix, centreStep, acceleration, close(Math.log(fovMm)), ...direction.map(close)],
      ),
      decimetres: [shiftMm, ...planes.map(({ centreMm }) => centreMm)].flat().map((mm) => close(mm / 100)),
    })),
    readouts: readouts.map((r) => [r.purpose, r.reversed, ...COUNTERS.map((name) => r[name])].join()),
  };
}

test('each Pulseq file that converts gives a folder of the same geometry', async () => {
  const files = readdirSync(corpusPath(), { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.seq'),
  );
  let converted = 0;
  for (const file of files.sort()) {
    let folder: Scan;
    try {
      folder = await loadScan(await convertedFolder(corpusPath(file)));
    } catch (error) {
      if (error instanceof InputError && error.diagnostics[0].rule === 'seq-unplayable') continue;
      throw error;
    }
    converted++;
    const written = encode(await loadScan(corpusPath(file), IDEAL), IDEAL);
    expect
      .soft(geometryOf(encode(folder)), file)
      .toEqual(geometryOf(written, (value) => expect.closeTo(value, 2.7)));
  }
  console.info(`${converted} of ${files.length} files convert`);
  expect(converted).toBeGreaterThan(0.8 * files.length);
});
