// Remakes the tables and pictures of docs/explanation/validation.md from the corpus: `npm run validation`.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { peakOf } from '../../src/math/lists.js';
import { ROOT } from '../follow-page.js';
import { chartsOf, montageOf, type Chart, type Series } from './draw.js';
import {
  DWELLS_US,
  fatSaturation,
  fitDelayUs,
  fitEddy,
  measuredShift,
  simulatedShifts,
  withDelay,
  withEddy,
  withGirf,
} from './echo-planar.js';
import { flipAngles, SLICE_PIXEL_MM, sliceProfile, spinEcho } from './pulses.js';
import { each, meanIn, type Both } from './signals.js';
import {
  bottleImages,
  brightness,
  INSIDE,
  linePhasesRad,
  phaseMisfitDeg,
  SPOILED,
  STRIPED,
  stripes,
} from './spoiling.js';

const PAGE = join(ROOT, 'docs/explanation/validation.md');
const PICTURES = join(ROOT, 'docs/pictures/validation');
const SIDES = ['measured', 'simulated'] as const;

type Table = string[][];
const FIGURES = ['', 'Scanner', 'Simulated'];

const figure = (name: string, values: Both<number>, digits: number): string[] => [
  name,
  ...SIDES.map((side) => values[side].toFixed(digits)),
];

const curves = (values: Both<number[]>, xAt: (i: number) => number, dots = false): Series[] =>
  SIDES.map((name) => ({
    name,
    x: values[name].map((_, i) => xAt(i)),
    y: values[name],
    dots: dots && name === 'measured',
  }));

const draw = (name: string, picture: string | Uint8Array): void =>
  writeFileSync(join(PICTURES, name), picture);

async function pulses(): Promise<Table> {
  const [echo, flips] = [await spinEcho(), await flipAngles()];
  const yTicks = [0, 0.5, 1];
  draw(
    'pulses.svg',
    chartsOf([
      {
        title: 'spin-echo',
        xLabel: 'sample',
        xTicks: [3700, 3900, 4100, 4300, 4500],
        yTicks,
        series: curves(
          each(echo, ({ sizes }) => sizes),
          (i) => i,
        ),
      },
      {
        title: 'fid-flips',
        xLabel: 'flip angle (°)',
        xTicks: [0, 60, 120, 180],
        yTicks,
        series: curves(flips, (i) => 20 * (i + 1), true),
      },
    ]),
  );
  const table = [
    FIGURES,
    figure(
      "`spin-echo`: the echo's centre, in samples of 12.5 µs",
      each(echo, ({ centre }) => centre),
      2,
    ),
    figure(
      '`fid-flips`: the signal after 180°, over the largest',
      each(flips, (sizes) => sizes.at(-1)!),
      2,
    ),
  ];
  const charts: Chart[] = [];
  for (const title of ['slice-sinc', 'slice-sinc-unwindowed', 'slice-two-bands']) {
    const slice = await sliceProfile(title);
    const series = curves(
      each(slice, ({ profile }) => profile),
      (i) => SLICE_PIXEL_MM * (i - 32),
      true,
    );
    charts.push({ title, xLabel: 'x (mm)', xTicks: [-64, -32, 0, 32, 64], yTicks, series });
    table.push(
      figure(
        `\`${title}\`: the width at half height, in mm`,
        each(slice, ({ widthMm }) => widthMm),
        1,
      ),
    );
  }
  draw('slices.svg', chartsOf(charts));
  return table;
}

async function spoiling(): Promise<Table> {
  const [spoiled, gradientSpoiled, fixed] = [
    await bottleImages(SPOILED),
    await bottleImages('gre-gradient-spoiled'),
    await bottleImages('gre-rf-spoiled-receiver-fixed'),
  ];
  draw(
    'spoiling.png',
    montageOf(
      SIDES.map((side) => ({
        images: [spoiled, gradientSpoiled, fixed].map((images) => images[side]),
        white: 3 * meanIn(spoiled[side], INSIDE),
      })),
    ),
  );
  const reachMm = 66;
  const ratios = await stripes(reachMm);
  const phases = await linePhasesRad();
  const inDegrees = each(phases, (all) => all.map((phase) => (180 * phase) / Math.PI));
  draw(
    'stripes.svg',
    chartsOf([
      ...STRIPED.map((title, n) => ({
        title,
        xLabel: 'y (mm)',
        xTicks: [-reachMm, -33, 0, 33, reachMm],
        yTicks: [0.5, 1, 1.5, 2, 2.5],
        series: curves(ratios[n], (i) => i - reachMm),
      })),
      {
        title: 'receiver fixed: phase (°)',
        xLabel: 'line',
        xTicks: [120, 130, 140, 150],
        yTicks: [-190, -95, 0, 95, 190],
        series: curves(inDegrees, (i) => i, true),
      },
    ]),
  );
  return [
    FIGURES,
    figure('`gre-gradient-spoiled`: the brightness (**fitted**)', brightness(gradientSpoiled, spoiled), 2),
    ...STRIPED.map((name, n) =>
      figure(`\`${name}\`: the height of the central stripe`, each(ratios[n], peakOf), 2),
    ),
    [
      "`gre-rf-spoiled-receiver-fixed`: each line's phase",
      '',
      `${phaseMisfitDeg(phases).toFixed(1)}° rms from it`,
    ],
  ];
}

async function ghost(): Promise<Table> {
  const measured = DWELLS_US.map(measuredShift);
  const table = [
    ['Gradient model', ...DWELLS_US.map((us) => `\`epi-${us}us\``)],
    ['The scanner', ...measured.map((shift) => shift.toFixed(3))],
  ];
  const add = (name: string, shifts: number[], fittedUs: number[]): number[] => {
    const cells = shifts.map((shift, i) => {
      const misfit = (100 * (shift / measured[i] - 1))
        .toFixed(0)
        .replace(/^(?!-)/, '+')
        .replace('-', '−');
      return fittedUs.includes(DWELLS_US[i]) ? 'fitted' : `${shift.toFixed(3)} (${misfit} %)`;
    });
    table.push([name, ...cells]);
    return shifts;
  };
  const eddyRow = async (slowUs: number, fastUs: number): Promise<number[]> => {
    const eddy = await fitEddy(slowUs, fastUs);
    const name = `An eddy current of ${(100 * eddy.amplitude).toFixed(1)} %, ${eddy.tauUs.toFixed(0)} µs`;
    return add(name, await simulatedShifts(withEddy(eddy)), [slowUs, fastUs]);
  };
  const delayUs = await fitDelayUs(20);
  const delayed = add(`A delay of ${delayUs.toFixed(1)} µs`, await simulatedShifts(withDelay(delayUs)), [20]);
  const eddied = await eddyRow(20, 4);
  for (const [slowUs, fastUs] of [
    [20, 8],
    [20, 16],
    [16, 4],
    [16, 8],
    [8, 4],
  ])
    await eddyRow(slowUs, fastUs);
  add("Another scanner's impulse response", await simulatedShifts(withGirf()), []);
  const series = [
    { name: 'measured', x: DWELLS_US, y: measured, dots: true },
    { name: 'an eddy current, fitted at 4 and 20 µs', x: DWELLS_US, y: eddied },
    { name: 'a delay, fitted at 20 µs', x: DWELLS_US, y: delayed },
  ];
  draw(
    'ghost.svg',
    chartsOf([
      {
        title: 'odd against even lines (samples)',
        xLabel: 'dwell time (µs)',
        xTicks: [0, 4, 8, 12, 16, 20],
        yTicks: [0, 0.5, 1, 1.5, 2],
        series,
      },
    ]),
  );
  return table;
}

async function fat(): Promise<Table> {
  const nominal = await fatSaturation();
  draw(
    'fat.png',
    montageOf(
      SIDES.map((side) => ({
        images: [nominal[side].plain, nominal[side].saturated],
        white: peakOf(nominal[side].plain.flat()),
      })),
      3,
    ),
  );
  const weaker = await fatSaturation(0.94);
  return [
    [...FIGURES, 'With B1 at 94 % (**fitted**)'],
    ...(['water', 'fat'] as const).map((part) => [
      ...figure(
        `The ${part} that is left`,
        each(nominal, (side) => side[part]),
        3,
      ),
      weaker.simulated[part].toFixed(3),
    ]),
  ];
}

/** Replaces the table that follows `<!-- name -->`. */
function withTable(page: string, name: string, [head, ...rows]: Table): string {
  const place = new RegExp(`(?<=<!-- ${name} -->\n\n)(\\|.*\n)+`);
  if (!place.test(page)) throw new Error(`${PAGE} has no table marked "${name}".`);
  return page.replace(
    place,
    [head, head.map(() => '-'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join(''),
  );
}

mkdirSync(PICTURES, { recursive: true });
const wanted = process.argv.slice(2);
let page = readFileSync(PAGE, 'utf8');
for (const [name, section] of Object.entries({ pulses, spoiling, ghost, fat }))
  if (wanted.length === 0 || wanted.includes(name)) page = withTable(page, name, await section());
writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
