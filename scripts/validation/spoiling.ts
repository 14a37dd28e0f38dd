// One gradient echo of 256 × 256 pixels of 1 mm, with each way of spoiling it.
import { phantomFromShapes, spinsFrom, type Phantom } from 'toppe-sim';
import { angleOf, overlap } from '../../src/compare/fit/coils.js';
import { bar, BOTTLE_WATER } from './objects.js';
import { bothOf, each, imageOf, listOf, meanIn, sumOf, type Both, type Region } from './signals.js';

/** The large bottle, without the tubes beside it. */
const BOTTLE = {
  shape: 'sphere',
  radiusMm: 81,
  centreMm: [0, 12, 0] as [number, number, number],
  ...BOTTLE_WATER,
} as const;
export const bottle = (): Phantom => phantomFromShapes([BOTTLE], { voxelMm: [2, 1, 2] });

export const INSIDE: Region = [
  [100, 180],
  [98, 158],
];

export const SPOILED = 'gre-rf-spoiled-dummies';

export type Images = Both<number[][]>;

export async function bottleImages(name: string): Promise<Images> {
  return each(await bothOf(name, { phantom: bottle() }), imageOf);
}

/** The bottle's brightness, over that with RF spoiling. */
export const brightness = (images: Images, spoiled: Images): Both<number> =>
  each(images, (image, side) => meanIn(image, INSIDE) / meanIn(spoiled[side], INSIDE));

export const STRIPED = ['gre-unrewound', 'gre-unspoiled'];
const MIDDLE = 128;
const RINGING_MM = 4;

/** For each scan of STRIPED, the brightness of the rows within `reachMm` of y = 0, over that with RF spoiling. */
export async function stripes(reachMm: number): Promise<Both<number[]>[]> {
  const phantom = bar(2 * (reachMm + RINGING_MM));
  const profilesOf = async (name: string): Promise<Both<number[]>> => {
    const { measured, simulated } = each(await bothOf(name, { phantom }), imageOf);
    const profile = (image: number[][], columns: Region[1]): number[] =>
      listOf(2 * reachMm + 1, (i) => MIDDLE - reachMm + i).map((row) => meanIn(image, [[row, row], columns]));
    return {
      measured: profile(measured, INSIDE[1]),
      simulated: profile(simulated, [MIDDLE - 1, MIDDLE + 1]),
    };
  };
  const spoiled = await profilesOf(SPOILED);
  const ratios = [];
  for (const name of STRIPED)
    ratios.push(each(await profilesOf(name), (rows, side) => rows.map((row, i) => row / spoiled[side][i])));
  return ratios;
}

/** Each line's phase with the receiver's phase fixed, less that with the receiver following the RF. */
export async function linePhasesRad(): Promise<Both<number[]>> {
  const phantom = spinsFrom([{ t1Ms: 1200, t2Ms: 5 }]);
  const [followed, fixed] = [
    await bothOf('gre-rf-spoiled', { phantom }),
    await bothOf('gre-rf-spoiled-receiver-fixed', { phantom }),
  ];
  return each(followed, (signal, side) => signal.map((lines, i) => angleOf(overlap(lines, fixed[side][i]))));
}

/** The rms of the angles between two lists of phases. */
export function phaseMisfitDeg({ measured, simulated }: Both<number[]>): number {
  const squares = measured.map((phase, i) => Math.acos(Math.cos(phase - simulated[i])) ** 2);
  return (180 / Math.PI) * Math.sqrt(sumOf(squares) / squares.length);
}
