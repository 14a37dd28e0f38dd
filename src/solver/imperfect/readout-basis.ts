// Tails and motion make every readout's path a little different. The paths of one window still lie near a few curves,
// which are found here as they come (Gram-Schmidt), so that the solvers can plan for all of them at once.
import type { ObjectFrame } from '../../interpreter/imperfections.js';
import type { SampleWindow } from '../../interpreter/windows.js';
import { inner, peakOf, subtract } from '../../math/lists.js';
import { remembered } from '../../math/memo.js';
import { AXES, vectorOf } from '../../math/vector.js';
import type { ReadoutShape, ReadoutStep } from '../steps.js';
import { MOST_CURVES } from '../thresholds.js';

/** Its peak is 1, and it is orthogonal to the others on its axis. */
interface BasisCurve {
  values: Float64Array;
  energy: number;
}

interface WindowBasis {
  axes: BasisCurve[][];
  shape?: ReadoutShape;
}

/** A path's weight on each curve. It adds a curve where more than `tolerance` would be left. */
function expand(path: Float64Array, curves: BasisCurve[], tolerance: number): number[] {
  const rest = new Float64Array(path.length);
  for (let j = 0; j < rest.length; j++) rest[j] = path[j] - path[0];
  const weights = curves.map(({ values, energy }) => {
    const weight = inner(rest, values) / energy;
    subtract(rest, values, weight);
    return weight;
  });
  const peak = peakOf(rest);
  if (peak <= tolerance) return weights;
  if (curves.length === MOST_CURVES) {
    curves.length = 0;
    return expand(path, curves, tolerance);
  }
  const values = rest.map((value) => value / peak);
  curves.push({ values, energy: inner(values, values) });
  return [...weights, peak];
}

/** Gives the shape and weights of a window, from kx, ky and kz at its samples. */
export function readoutMatcher({
  reachMm,
  toleranceRad,
}: ObjectFrame): (window: SampleWindow, k: Float64Array[]) => Pick<ReadoutStep, 'shape' | 'weights'> {
  const tolerances = reachMm.map((mm) => toleranceRad / (4 * Math.PI * Math.max(mm, 1)));
  const bases = new Map<string, WindowBasis>();
  let shapes = 0;
  return ({ shot, firstSampleUs, dwellUs, samples }, k) => {
    const key = `${shot.core.module} ${shot.waveform} ${firstSampleUs} ${dwellUs} ${samples}`;
    const basis = remembered(bases, key, (): WindowBasis => ({ axes: [[], [], []] }));
    const weights = AXES.flatMap((axis) => {
      const step = tolerances[axis];
      // Rounded weights let a solver see that two paths are the same.
      return expand(k[axis], basis.axes[axis], step).map((weight) =>
        vectorOf((i) => (i === axis ? step * Math.round(weight / step) + 0 : 0)),
      );
    });
    const curves = basis.axes.flat().map(({ values }) => values);
    if (
      basis.shape?.curves.length !== curves.length ||
      basis.shape.curves.some((curve, c) => curve !== curves[c])
    )
      basis.shape = { id: shapes++, samples, dwellUs, curves };
    return { shape: basis.shape, weights };
  };
}
