// Draws a scanner as it really is. The spins of object.ts only stand for the tissue while k keeps near the axes that
// they resolve, so what leaks into the others is kept below `LEAK_K`.
import { predownload } from '../../../src/interpreter/predownload.js';
import { SCANNERS } from '../../../src/interpreter/scanners.js';
import { fieldMaker, termsFor } from '../../../src/physics/imperfections/field.js';
import { feltRows } from '../../../src/physics/played.js';
import { eddying, delayed, girfOf } from '../../imperfect/support.js';
import { repeat } from '../support.js';
import type { Dice } from './dice.js';

/** Every pulse differs under these effects, which makes the spins slow. */
export const MOST_PULSES_WITH_EFFECTS = 60;
const LEAK_K = 0.04;
const REACH_MM = 35;

/** The scan's length, and the most k that its concomitant field makes in the object at 1 T. */
function measure(scan) {
  const program = predownload(scan, { timing: 'ideal', concomitant: true });
  const fieldOf = fieldMaker(program.settings, termsFor(false, true));
  let [seconds, moment] = [0, 0];
  for (const row of feltRows(program)) {
    seconds += row.shot.durationUs * 1e-6;
    for (const [square] of fieldOf(row)(Float64Array.of(row.toUs)).slice(4)) moment += Math.abs(square);
  }
  return { seconds, kAtOneTesla: moment * REACH_MM * program.settings.scanner.fieldTesla };
}

function drawAxis(dice: Dice) {
  const eddy = [
    { amplitude: dice.between(-0.03, 0.03), tauUs: dice.log(20, 300) },
    { amplitude: dice.between(-0.002, 0.002), tauUs: dice.log(300, 20_000), to: dice.pick(['x', 'y', 'z']) },
    { amplitude: dice.between(-5, 5), tauUs: dice.log(100, 3000), to: 'b0' },
  ].filter(() => dice.chance(0.6));
  const shape = dice.pick([delayed(dice.between(-6, 6)), eddying(0.02, 150)]);
  return { eddy, girf: dice.chance(0.3) ? girfOf(shape, 500) : undefined };
}

const withVelocity = ({ tissue, spins }, velocityMmPerS: number[], share: number) => ({
  tissues: tissue.tissues.map((one) => ({
    ...one,
    density: one.density.map((value) => share * value),
    velocityMmPerS,
  })),
  spins: {
    ...spins,
    pd: spins.pd.map((value) => share * value),
    ...Object.fromEntries(
      ['vxMmPerS', 'vyMmPerS', 'vzMmPerS'].map((key, i) => [key, spins.pd.map(() => velocityMmPerS[i])]),
    ),
  },
});

/** The object in one or two streams, each with a velocity of its own. */
function flowing(dice: Dice, object, seconds: number) {
  const shares = dice.chance(0.4) ? [0.7, 0.3] : [1];
  const streams = shares.map((share) =>
    withVelocity(
      object,
      repeat(3, () => [dice.between(-3, 3) / seconds]),
      share,
    ),
  );
  const joined = Object.entries(streams[0].spins).map(([key, value]) => [
    key,
    value instanceof Float64Array
      ? Float64Array.from(streams.flatMap(({ spins }) => [...spins[key]]))
      : value,
  ]);
  return {
    tissue: { ...object.tissue, tissues: streams.flatMap(({ tissues }) => tissues) },
    spins: Object.fromEntries(joined),
  };
}

/** Gives the options of a run, and the object, which may now flow. */
export function drawEffects(dice: Dice, { scan, farthest }, object) {
  const kinds = ['response', 'concomitant', 'motion', 'flow'];
  const first = dice.pick(kinds);
  const drawn = kinds.filter((kind) => kind === first || dice.chance(0.25));
  const { seconds, kAtOneTesla } = measure(scan);
  const options: Record<string, unknown> = {};

  if (drawn.includes('response'))
    options.gradientResponse = { x: drawAxis(dice), y: drawAxis(dice), z: drawAxis(dice) };
  // The object is small, so it takes a low field to do what 3 T does to a head.
  if (drawn.includes('concomitant')) {
    options.concomitant = true;
    options.scanner = { ...SCANNERS.mr750, fieldTesla: kAtOneTesla / (LEAK_K * dice.log(0.1, 1)) };
  }
  if (drawn.includes('motion')) {
    // An oblique prescription, which the object is turned to follow, leaves the same axes resolved.
    const oblique = dice.chance(0.3);
    const rotationDeg = repeat(3, () => [oblique ? dice.between(-80, 80) : 0]);
    const mostDeg = (axis: number) =>
      Math.min((57 * LEAK_K) / Math.max(...farthest.filter((_, i) => oblique || i !== axis)), 5);
    const rows = dice.pick([2, 3, 8]);
    options.rotationDeg = rotationDeg;
    options.motion = repeat(rows, (row) => [
      {
        timeS: (seconds * row) / (rows - 1),
        shiftMm: repeat(3, () => [dice.between(-1.5, 1.5)]),
        rotationDeg: rotationDeg.map((deg, axis) => deg + dice.between(-1, 1) * mostDeg(axis)),
      },
    ]);
    if (oblique) drawn.push('oblique');
  }
  if ((drawn.includes('motion') || drawn.includes('flow')) && dice.chance(0.3)) {
    options.coils = 3;
    drawn.push('coils');
  }
  const name = `${object.name}; ${drawn.join(', ')}`;
  return {
    options,
    object: { ...object, ...(drawn.includes('flow') && flowing(dice, object, seconds)), name },
  };
}
