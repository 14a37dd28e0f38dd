// The Shinnar-Le Roux transform, for a pulse without phase modulation, whose polynomials A and B are real.
// Pauly, Le Roux, Nishimura and Macovski, IEEE Trans Med Imaging 10:53–65, 1991.
import { inner } from '../../math/lists.js';

/** Points on the unit circle for each coefficient. A 180° pulse brings A's zeros close to the circle, and needs many. */
const OVERSAMPLING = 64;
const LEAST_ALPHA_SQUARED = 2e-6;

/** The A with |A|² + |B|² = 1 that takes the least RF energy, which is the minimum-phase one: by its cepstrum. */
export function alphaOf(b: Float64Array): Float64Array {
  const points = OVERSAMPLING * b.length;
  const cepstrum = new Float64Array(b.length);
  const cosines = new Float64Array(b.length);
  const lags = b.map((_, lag) => (lag ? 2 : 1) * correlationAt(b, b, lag));
  for (let point = 0; point < points / 2; point++) {
    const cos = Math.cos((2 * Math.PI * (point + 0.5)) / points);
    cosines.set([1, cos]);
    for (let n = 2; n < b.length; n++) cosines[n] = 2 * cos * cosines[n - 1] - cosines[n - 2];
    const log = Math.log(Math.max(1 - correlationAt(lags, cosines, 0), LEAST_ALPHA_SQUARED));
    for (let n = 0; n < b.length; n++) cepstrum[n] += (2 * log * cosines[n]) / points;
  }
  const a = new Float64Array(b.length);
  a[0] = Math.exp(cepstrum[0] / 2);
  for (let n = 1; n < a.length; n++) for (let k = 1; k <= n; k++) a[n] += (k / n) * cepstrum[k] * a[n - k];
  return a;
}

/** Σ a[n]·b[n + lag]. */
export const correlationAt = (a: Float64Array, b: Float64Array, lag: number): number =>
  inner(b.subarray(lag), a);

/** The inverse transform: the flip of each hard pulse in radians, peeled off from the last to the first. */
export function hardPulsesOf(alpha: Float64Array, beta: Float64Array): Float64Array {
  const [a, b] = [alpha.slice(), beta.slice()];
  const flips = new Float64Array(b.length);
  for (let last = b.length - 1; last >= 0; last--) {
    const half = Math.atan2(b[0], a[0]);
    const [cos, sin] = [Math.cos(half), Math.sin(half)];
    flips[last] = 2 * half;
    for (let n = 0; n < last; n++) {
      a[n] = cos * a[n] + sin * b[n];
      b[n] = cos * b[n + 1] - sin * a[n + 1];
    }
  }
  return flips;
}
