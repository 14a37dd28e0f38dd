import { best } from '../math/lists.js';
import { AXES, norm, plus, times, vectorOf, ZERO, type Vector3 } from '../math/vector.js';
import type { PulseShape } from './pulses.js';

const SEARCH = { reachMm: 200, alongLine: 512, acrossVolume: 4, volumeStepMm: 24 };
const LEAST_STEP_MM = 0.1;
const MOST_CLIMBS = 100;

/** Where to look for the strongest response of a multiband or tailored pulse, in mm on the module's axes. */
function searchPositions(shape: PulseShape, path: Vector3[]): Vector3[] {
  const around = (count: number): number[] => Array.from({ length: 2 * count + 1 }, (_, i) => i - count);
  if (shape.gradient === 'tailored') {
    const steps = around(SEARCH.acrossVolume).map((step) => step * SEARCH.volumeStepMm);
    return steps.flatMap((x) => steps.flatMap((y) => steps.map((z): Vector3 => [x, y, z])));
  }
  const longest = path.reduce((a, b) => (norm(b) > norm(a) ? b : a));
  const stepMm = 0.25 / norm(longest);
  const count = Math.min(Math.ceil(SEARCH.reachMm / stepMm), SEARCH.alongLine);
  return around(count).map((step) => times(longest, (step * stepMm) / norm(longest)));
}

/** Where a pulse along this path in k-space tips most: the best of a grid, and from there uphill. */
export function strongestPosition(
  shape: PulseShape,
  path: Vector3[],
  flipAt: (mm: Vector3) => number,
): Vector3 {
  let position = best(searchPositions(shape, path), flipAt) ?? ZERO;
  if (shape.gradient !== 'tailored') return position;
  const ways = AXES.flatMap((axis) => [-1, 1].map((way) => vectorOf((i) => (i === axis ? way : 0))));
  const edgeMm = SEARCH.acrossVolume * SEARCH.volumeStepMm;
  for (
    let [stepMm, climbs] = [SEARCH.volumeStepMm / 2, 0];
    stepMm > LEAST_STEP_MM && climbs < MOST_CLIMBS;
    climbs++
  ) {
    const around = ways
      .map((way) => plus(position, way, stepMm))
      .filter((mm) => mm.every((x) => Math.abs(x) <= edgeMm));
    const next = best([position, ...around], flipAt) ?? position;
    if (next === position) stepMm /= 2;
    position = next;
  }
  return position;
}
