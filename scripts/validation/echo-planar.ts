// Echo-planar trains of 60 lines of 60 samples over 220 mm: the shift between odd and even lines, and fat saturation.
import { readFileSync } from 'node:fs';
import { phantomFromShapes, type EddyCurrent, type Settings } from 'toppe-sim';
import { conjugated, inner, phasors } from '../../src/compare/fit/lines.js';
import { readGirf } from '../../src/files/load-gradient-response.js';
import { multiply } from '../../src/math/fft.js';
import { row } from './objects.js';
import {
  alongReadout,
  alongViews,
  bothOf,
  each,
  listOf,
  magnitudesOf,
  meanIn,
  measuredOf,
  pathOf,
  simulatedOf,
  straightened,
  sumOf,
  type Both,
  type Region,
  type Signal,
} from './signals.js';

export const DWELLS_US = [20, 16, 8, 4];
const SAMPLES = 60;
const PIXEL_MM = 220 / SAMPLES;

/** From the mean step in phase along the readout between each odd line and its neighbours (Ahn and Cho 1987). */
function oddEvenShift(signal: Signal): number {
  const lines = alongReadout(straightened(signal)).map(([line]) => line);
  const steps = listOf(lines.length - 1, (i) => {
    const [even, odd] = i % 2 ? [lines[i + 1], lines[i]] : [lines[i], lines[i + 1]];
    const ratio = multiply(conjugated(odd), even);
    return inner(ratio, ratio.subarray(2), 0, SAMPLES - 1);
  });
  return (
    (SAMPLES * Math.atan2(sumOf(steps.map(([, im]) => im)), sumOf(steps.map(([re]) => re)))) / (2 * Math.PI)
  );
}

export const measuredShift = (dwellUs: number): number => oddEvenShift(measuredOf(`epi-${dwellUs}us`));

/** The shift does not depend on the object. */
const simulatedShift = async (dwellUs: number, settings: Settings): Promise<number> =>
  oddEvenShift(await simulatedOf(`epi-${dwellUs}us`, { ...settings, phantom: row() }));

export const withDelay = (us: number): Settings => ({ gradientDelayUs: [us, us, us] });
export const withEddy = (eddy: EddyCurrent): Settings => ({ gradientResponse: { x: { eddy: [eddy] } } });

export const withGirf = (): Settings => {
  const file = pathOf('girf-x.csv');
  return { gradientResponse: { x: { girf: readGirf(readFileSync(file), file) } } };
};

/** The shifts of all four scans. */
export async function simulatedShifts(settings: Settings): Promise<number[]> {
  const shifts = [];
  for (const dwellUs of DWELLS_US) shifts.push(await simulatedShift(dwellUs, settings));
  return shifts;
}

export async function fitDelayUs(dwellUs: number): Promise<number> {
  const trialUs = 4;
  return (trialUs * measuredShift(dwellUs)) / (await simulatedShift(dwellUs, withDelay(trialUs)));
}

const TAU_RANGE_US = [20, 2000];
const BISECTIONS = 10;

/** The one eddy current that gives two scans their shifts. Those are linear in its amplitude, so their ratio fixes τ. */
export async function fitEddy(slowUs: number, fastUs: number): Promise<EddyCurrent> {
  const trial = 0.02;
  const wanted = [slowUs, fastUs].map(measuredShift);
  let [low, high] = TAU_RANGE_US;
  let eddy = { amplitude: trial, tauUs: low };
  for (let round = 0; round < BISECTIONS; round++) {
    const tauUs = Math.sqrt(low * high);
    const settings = withEddy({ amplitude: trial, tauUs });
    const [slow, fast] = [await simulatedShift(slowUs, settings), await simulatedShift(fastUs, settings)];
    if (fast / slow > wanted[1] / wanted[0]) low = tauUs;
    else high = tauUs;
    eddy = { amplitude: (trial * wanted[0]) / slow, tauUs };
  }
  return eddy;
}

const WATER: Region = [
  [23, 25],
  [10, 48],
];
const FAT: Region = [
  [10, 13],
  [10, 30],
];

/** Without the ghost of the shift between odd and even lines. */
function unghosted(signal: Signal, shift: number): number[][] {
  const lines = alongReadout(straightened(signal)).map((coils, i) =>
    coils.map((line) =>
      multiply(
        line,
        phasors(SAMPLES, (x) => ((i % 2 ? 0.5 : -0.5) * shift * (x - SAMPLES / 2)) / SAMPLES),
      ),
    ),
  );
  return magnitudesOf(alongViews(lines));
}

/** A layer of water beside one of fat, which has a single line. */
export async function fatSaturation(
  b1 = 1,
): Promise<Both<{ plain: number[][]; saturated: number[][]; water: number; fat: number }>> {
  const layer = (middle: number, rows: number) =>
    ({
      shape: 'box',
      centreMm: [0, (middle - SAMPLES / 2) * PIXEL_MM, 0] as [number, number, number],
      sizeMm: [170, rows * PIXEL_MM, 20] as [number, number, number],
    }) as const;
  const phantom = phantomFromShapes([
    { ...layer(24, 4), t1Ms: 1000, t2Ms: 50, b1 },
    { ...layer(30, 8), t1Ms: 370, t2Ms: 50, pd: 0.4, dfHz: -424, b1 },
  ]);
  const [plain, saturated] = [
    await bothOf('epi-fat', { phantom }),
    await bothOf('epi-fat-saturated', { phantom }),
  ];
  const shift = measuredShift(4);
  const images = {
    measured: [plain, saturated].map(({ measured }) => unghosted(measured, shift)),
    simulated: [plain, saturated].map(({ simulated }) => unghosted(simulated, 0)),
  };
  return each(images, ([plain, saturated]) => {
    const [water, fat] = [WATER, FAT].map((region) => meanIn(saturated, region) / meanIn(plain, region));
    return { plain, saturated, water, fat };
  });
}
