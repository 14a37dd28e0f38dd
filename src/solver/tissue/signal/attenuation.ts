// T2 maps and diffusion act on each class at its own rate, but a trajectory has one rate. So a window is cut into parts
// over which the difference is small, and each part takes the classes' decay at its middle.
import { dot, norm, plus, vectorOf, type Vector3 } from '../../../math/vector.js';
import { squareIntegralFrom, type Gap } from '../../../physics/gap.js';
import { FOUR_PI_SQUARED } from '../../simd/layout.js';
import { kAt } from '../../steps.js';
import type { SiteGrid } from '../plan/site-grid.js';
import type { TissuePlan } from '../plan/tissue-plan.js';
import type { Emitter } from './emitters.js';
import type { ReadoutWindow } from './paths.js';

export interface WindowPart {
  first: number;
  end: number;
  /** The diffusion weighting at its middle since the last pulse's centre, in µs/mm². */
  b: number;
}

/** The diffusion weighting at each sample from the first, for a state at `k` there. */
function weightings(window: ReadoutWindow, k: Vector3): Float64Array {
  const b = new Float64Array(window.shape.samples);
  for (let j = 1, before = dot(k, k); j < b.length; j++) {
    const here = kAt(window, j, k);
    b[j] = b[j - 1] + (FOUR_PI_SQUARED * window.shape.dwellUs * (before + dot(here, here))) / 2;
    before = dot(here, here);
  }
  return b;
}

/** No sample of a state has a larger |k| than this, in cycles/mm. */
function farthest({ paths }: ReadoutWindow, k: Vector3, siteGrid: SiteGrid): number {
  const along = (i: number): number =>
    Math.max(Math.abs(k[i] + paths[i].least), Math.abs(k[i] + paths[i].most));
  return norm(vectorOf((i) => along(i) / norm(siteGrid[i].stepMm)));
}

/** Gives the parts of a window for each state. `gap` leads to the window from the last pulse's centre. */
export function partFinder(
  window: ReadoutWindow,
  gap: Gap,
  { material, siteGrid, resolution }: TissuePlan,
): (emitter: Emitter) => WindowPart[] {
  const { samples, dwellUs } = window.shape;
  const error = resolution.readoutError;
  const adc = material.adcMm2PerUs.mean + 2 * material.adcMm2PerUs.deviation;
  const r2Deviation = material.r2PerUs.deviation || material.r2PerUs.farDeviation;
  // A step's rms error is its height over √12.
  const step = 3 * error;
  const longest = Math.max(Math.floor(step / (r2Deviation * dwellUs)), 1);

  const partsFrom = (start: number, b?: Float64Array): WindowPart[] => {
    const parts: WindowPart[] = [];
    for (let first = 0; first < samples; first = parts[parts.length - 1].end) {
      let end = Math.min(first + longest, samples);
      if (b) for (let j = first + 1; j < end; j++) if (adc * (b[j] - b[first]) > step) end = j;
      parts.push({ first, end, b: start + (b ? (b[first] + b[end - 1]) / 2 : 0) });
    }
    return parts;
  };
  const common = adc > 0 ? undefined : partsFrom(0);
  return ({ q, k }) => {
    if (common) return common;
    const diffuses = adc * FOUR_PI_SQUARED * farthest(window, k, siteGrid) ** 2 * samples * dwellUs > error;
    const b = diffuses ? weightings(window, plus(q, gap.k)) : undefined;
    return partsFrom(FOUR_PI_SQUARED * squareIntegralFrom(q, gap), b);
  };
}
