import type { Vector3 } from '../math/vector.js';
import type { Pfile } from '../receiver/pfile/read.js';
import { RASTER_US } from '../scan/constants.js';
import { SAMPLE_S } from '../physics/bloch.js';
import type { Geometry } from '../trajectory/geometry.js';
import { windowTrajectory } from '../physics/moments.js';
import type { SampleRange } from '../physics/pulses.js';
import type { StoredStroke } from './acquisitions.js';
import type { ReconOptions } from './model.js';

/** The waveform samples of a stroke that go into the image. */
export const spanOf = ({ sweep }: StoredStroke, { rampSampled }: Geometry): SampleRange =>
  rampSampled ? sweep.ramps : sweep;

export function trajectoryOf(stroke: StoredStroke, geometry: Geometry): Float64Array {
  const { first, end } = spanOf(stroke, geometry);
  const window = {
    shot: stroke.shot,
    samples: end - first,
    firstSampleUs: (first + 0.5) * RASTER_US,
    dwellUs: RASTER_US,
  };
  return windowTrajectory(window, stroke.echo.startK);
}

/** By how much the receiver's phase is ahead of the magnetisation's. */
export const phaseSlipRad = ({ shot, echo }: StoredStroke): number => shot.daq.phaseRad - echo.phaseRad;

/** Gives a stroke's samples in time order, weighted, and as if the object's point `centreMm` lay at the isocentre. */
export type SampleReader = (
  stroke: StoredStroke,
  coil: number,
  k: Float64Array,
  weights: Float32Array,
  centreMm: Vector3,
) => Float64Array;

export function sampleReader(pfile: Pfile, geometry: Geometry, options: ReconOptions): SampleReader {
  const { reversed = pfile.header.reversed, keepPhase } = options;
  const { frameSize } = pfile.header;
  const samples = new Float64Array(2 * frameSize);
  let last: { shot: StoredStroke['shot']; coil: number; view: ArrayLike<number> } | undefined;
  return (stroke, coil, k, weights, [x, y, z]) => {
    const { shot } = stroke;
    const { daq } = shot;
    if (last?.shot !== shot || last.coil !== coil)
      last = { shot, coil, view: pfile.readView(coil, daq.slice, daq.echo, daq.view) };
    const { view } = last;
    const first = spanOf(stroke, geometry).first - shot.core.windowFirst;
    const [slipRad, frequencyHz] = keepPhase ? [0, 0] : [phaseSlipRad(stroke), daq.frequencyHz];
    const varies = frequencyHz !== 0 || x !== 0 || y !== 0 || z !== 0;
    let cos = Math.cos(slipRad);
    let sin = Math.sin(slipRad);
    for (let n = 0; n < weights.length; n++) {
      if (varies) {
        const cycles =
          k[3 * n] * x + k[3 * n + 1] * y + k[3 * n + 2] * z - frequencyHz * (first + n + 0.5) * SAMPLE_S;
        cos = Math.cos(slipRad + 2 * Math.PI * cycles);
        sin = Math.sin(slipRad + 2 * Math.PI * cycles);
      }
      const at = 2 * (reversed ? frameSize - 1 - first - n : first + n);
      samples[2 * n] = weights[n] * (view[at] * cos - view[at + 1] * sin);
      samples[2 * n + 1] = weights[n] * (view[at] * sin + view[at + 1] * cos);
    }
    return samples;
  };
}
