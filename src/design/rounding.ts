// The hardware takes even integers only. Rounding each sample alone would leave balanced gradients unbalanced.
import { peakOf } from '../math/lists.js';
import { clamp } from '../math/scalars.js';
import { FULL_SCALE } from '../scan/constants.js';
import { sumOf } from './waves.js';

/** The nearest even integer within full scale. */
export const nearestEven = (units: number): number =>
  clamp(2 * Math.round(units / 2), -FULL_SCALE, FULL_SCALE) + 0;

/** An angle as the files hold it. */
export const angleUnits = (deg: number): number =>
  nearestEven((deg / 180 - 2 * Math.round(deg / 360)) * FULL_SCALE);

/** The most that carrying the rounding error adds to the step between two samples. */
const CARRY_STEP = 4;
/** The most that a ramp is bent, as a share of its slope. */
const MOST_BEND = 0.1;
const LEAST_PLATEAU = 3;

/** Splits an array into views, between each two neighbours that do not belong together. */
function runsOf(values: Float64Array, together: (a: number, b: number) => boolean): Float64Array[] {
  const runs: Float64Array[] = [];
  for (let first = 0, end = 1; end <= values.length; end++) {
    if (end < values.length && together(values[end - 1], values[end])) continue;
    runs.push(values.subarray(first, end));
    first = end;
  }
  return runs;
}

/** Puts a lobe's plateaus on even values, and bends its ramps to keep the area, if `mostStep` leaves room. */
function levelPlateaus(lobe: Float64Array, mostStep: number): void {
  const levelled = lobe.slice();
  const onRamp = new Float64Array(lobe.length).fill(1);
  let at = 0;
  for (const run of runsOf(levelled, (a, b) => a === b)) {
    if (run.length >= LEAST_PLATEAU) {
      run.fill(nearestEven(run[0]));
      onRamp.fill(0, at, at + run.length);
    }
    at += run.length;
  }
  // A tent over each ramp changes its slope evenly, and adds no step.
  for (const run of runsOf(onRamp, (a, b) => a === b)) {
    run.set(run.map((on, i) => on * Math.min(i + 1, run.length - i)));
  }
  const bend = (sumOf(lobe) - sumOf(levelled)) / sumOf(onRamp);
  const step = lobe.reduce((most, value, i) => Math.max(most, Math.abs(value - (lobe[i - 1] ?? value))), 0);
  const bent = levelled.map((value, i) => value + bend * onRamp[i]);
  const room = Math.min(MOST_BEND * step, (mostStep - CARRY_STEP - step) / 2);
  if (Math.abs(bend) <= room && bent.every((value) => Math.abs(value) <= FULL_SCALE)) lobe.set(bent);
}

/**
 * Rounds to even integers, and keeps the area of every lobe to within 2 units × 1 sample, and of the whole to 1.
 * Zeros stay zeros. A plateau stays flat where its ramps can take up the difference within `mostStep`.
 */
export function roundKeepingArea(units: Float64Array, mostStep = Infinity): Int16Array {
  const wanted = units.slice();
  for (const lobe of runsOf(wanted, (a, b) => Math.sign(a) === Math.sign(b))) levelPlateaus(lobe, mostStep);
  let carried = 0;
  return Int16Array.from(wanted, (value) => {
    if (value === nearestEven(value)) return value;
    const rounded = nearestEven(value + carried);
    carried += value - rounded;
    return rounded;
  });
}

/** What a file's digits and float32 leave of a whole number. */
const WHOLE = 0.01;

/**
 * A waveform in integers, with its largest magnitude as `top`. One that was made from integers, as a TOPPE scan's export
 * is, gets a `top` at which they are whole again, and so is not rounded twice.
 */
export function inIntegers(values: Float64Array): { units: Int16Array; top: number } {
  const peak = peakOf(values) || 1;
  const levels = values.filter((value, i) => value !== values[i - 1]);
  // A few levels would be whole at some scale by chance, which does no harm.
  for (let top = FULL_SCALE; top >= FULL_SCALE / 2; top--) {
    let i = 0;
    while (i < levels.length && Math.abs((((Math.abs(levels[i]) * top) / peak + 0.5) % 1) - 0.5) <= WHOLE)
      i++;
    if (i === levels.length)
      return { units: Int16Array.from(values, (value) => Math.round((value * top) / peak)), top };
  }
  return { units: roundKeepingArea(values.map((value) => (value / peak) * FULL_SCALE)), top: FULL_SCALE };
}
