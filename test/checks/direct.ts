// The hardware figures by their definitions, on the scan expanded to samples.
import { playsModule } from '../../src/interpreter/fields.js';
import { gradientsGaussPerCm } from '../../src/physics/gradients.js';
import type { Program } from '../../src/interpreter/predownload.js';
import { shots } from '../../src/interpreter/startseq.js';

/** Gradients in mT/m and slew in T/m/s on the raster, with each sample's row: a step to zero is the row's before. */
export function expand(program: Program) {
  const all = [...shots(program)];
  const samples = Math.ceil((all.at(-1).startUs + all.at(-1).durationUs) / 4) + 1;
  const gradients = [0, 1, 2].map(() => new Float64Array(samples));
  const rows = new Int32Array(samples);
  for (const shot of all.filter(playsModule)) {
    const first = (shot.startUs + shot.core.gradientStartUs) / 4;
    gradientsGaussPerCm(shot).forEach((values, axis) =>
      gradients[axis].set(
        values.map((g) => 10 * g),
        first,
      ),
    );
    rows.fill(shot.row, first, first + shot.core.mod.samples + 1);
  }
  const slews = gradients.map((g) => g.map((value, n) => (value - (n > 0 ? g[n - 1] : 0)) / 4e-3));
  return { gradients, slews, rows };
}

export function directPns(slews: Float64Array[], { chronaxieUs: c, alphaM, rheobaseTPerS }) {
  const kernel = slews[0].map((_, m) => (100 * (alphaM / rheobaseTPerS) * 4 * c) / (c + (m + 0.5) * 4) ** 2);
  const [x, y, z] = slews.map((slew) => {
    const p = new Float64Array(slew.length);
    slew.forEach((s, j) => {
      if (s !== 0) for (let n = j; n < p.length; n++) p[n] += s * kernel[n - j];
    });
    return p;
  });
  return x.map((_, n) => Math.hypot(x[n], y[n], z[n]));
}

export const peakOf = (values: Float64Array) =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
