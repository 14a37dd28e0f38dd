import { inner, peakOf } from '../../math/lists.js';
import { remembered } from '../../math/memo.js';
import { GOLDEN } from '../../math/scalars.js';

/** How much of each of a row's shapes plays on x, on y and on z, in Hz/m. */
export type Weights = readonly (readonly number[])[];

/** The weights of one waveform, with a peak of 1 on each axis, and the most that a row scales each by. */
export interface Pattern {
  units: Weights;
  peaksHzPerM: number[];
}

/** Scale the pattern's axes, and then turn about z. */
export interface Factors {
  pattern: Pattern;
  scalesHzPerM: number[];
  angleRad: number;
}

/** A file gives amplitudes to six digits. */
const TOLERANCE = 2e-5;
const NEGLIGIBLE = 2e-6;
/** A family of rotated rows starts with the pattern that the rest are turns of. */
const MOST_TURNED = 4;

const isMultiple = (
  values: readonly number[],
  scale: number,
  unit: readonly number[],
  within: number,
): boolean => values.every((value, i) => Math.abs(value - scale * unit[i]) <= within);

interface UnitShape {
  id: number;
  values: number[];
}

/** Gives one object for all lists that are multiples of each other. */
function unitFinder(): (values: readonly number[]) => UnitShape {
  const buckets = new Map<number, UnitShape[]>();
  let count = 0;
  return (values) => {
    const peak = peakOf(values);
    const scale = Math.sign(values.find((value) => Math.abs(value) > 0.77 * peak) ?? 1) * peak;
    const unit = values.map((value) => value / scale);
    // Lists within the tolerance fall in the same bucket, or in the next.
    const mean = unit.reduce((sum, value, i) => sum + value * (((i + 1) * GOLDEN) % 1), 0) / unit.length;
    const bucket = Math.round(mean / TOLERANCE);
    for (const near of [bucket, bucket - 1, bucket + 1]) {
      const known = buckets.get(near)?.find((other) => isMultiple(unit, 1, other.values, TOLERANCE));
      if (known) return known;
    }
    const made = { id: count++, values: unit };
    remembered(buckets, bucket, () => []).push(made);
    return made;
  };
}

const scalesOf = (weights: Weights, { units }: Pattern): number[] =>
  weights.map((values, axis) => inner(values, units[axis]) / (inner(units[axis], units[axis]) || Infinity));

/** The factors, if the weights are a pattern that is scaled and then turned about z. */
function asTurned(weights: Weights, pattern: Pattern): Factors | undefined {
  const [[x, y, z], [u, v]] = [weights, pattern.units];
  const [uu, uv, vv] = [inner(u, u), inner(u, v), inner(v, v)];
  if (uu * vv - uv * uv <= 1e-6 * uu * vv) return undefined;
  // Least squares gives where the pattern's x and y axes go; the one that plays more tells the angle best.
  const [xu, yu] = [x, y].map((axis) => inner(axis, u) * vv - inner(axis, v) * uv);
  const [xv, yv] = [x, y].map((axis) => inner(axis, v) * uu - inner(axis, u) * uv);
  const angleRad = Math.hypot(xu, yu) >= Math.hypot(xv, yv) ? Math.atan2(yu, xu) : Math.atan2(-xv, yv);
  const [cos, sin] = [Math.cos(angleRad), Math.sin(angleRad)];
  const back = [
    x.map((value, i) => cos * value + sin * y[i]),
    y.map((value, i) => cos * value - sin * x[i]),
    z,
  ];
  const scalesHzPerM = scalesOf(back, pattern);
  const within = TOLERANCE * peakOf(weights.flat());
  const fits = back.every((values, axis) =>
    isMultiple(values, scalesHzPerM[axis], pattern.units[axis], within),
  );
  return fits ? { pattern, scalesHzPerM, angleRad } : undefined;
}

/** Finds few patterns, of which each of the given rows is a scaled and turned copy. */
export function factor(rows: readonly Weights[]): Factors[] {
  const unitOf = unitFinder();
  const unitsByRow = rows.map((weights) => {
    const floor = NEGLIGIBLE * Math.max(...weights.map(peakOf));
    return weights.map((values) => (peakOf(values) > floor ? unitOf(values) : undefined));
  });
  const keyOf = (units: (UnitShape | undefined)[]): string => units.map((unit) => unit?.id).join();
  const patterns = new Map<string, Pattern>();
  const turnable: Pattern[] = [];

  const factorsOf = (weights: Weights, units: (UnitShape | undefined)[]): Factors => {
    let pattern = patterns.get(keyOf(units));
    if (!pattern) {
      for (const candidate of turnable) {
        const turned = asTurned(weights, candidate);
        if (turned) return turned;
      }
      const made = {
        units: units.map((unit) => unit?.values ?? weights[0].map(() => 0)),
        peaksHzPerM: [0, 0, 0],
      };
      // A row with silent axes plays this pattern too, with amplitudes of 0.
      for (let silent = 0; silent < 8; silent++) {
        remembered(
          patterns,
          keyOf(units.map((unit, axis) => (silent & (1 << axis) ? undefined : unit))),
          () => made,
        );
      }
      if (turnable.length < MOST_TURNED) turnable.push(made);
      pattern = made;
    }
    return { pattern, scalesHzPerM: scalesOf(weights, pattern), angleRad: 0 };
  };

  const factors = new Array<Factors>(rows.length);
  for (let axesOn = 3; axesOn >= 0; axesOn--) {
    unitsByRow.forEach((units, row) => {
      if (units.filter(Boolean).length !== axesOn) return;
      const { pattern, scalesHzPerM } = (factors[row] = factorsOf(rows[row], units));
      pattern.peaksHzPerM = pattern.peaksHzPerM.map((peak, axis) =>
        Math.max(peak, Math.abs(scalesHzPerM[axis])),
      );
    });
  }
  return factors;
}
