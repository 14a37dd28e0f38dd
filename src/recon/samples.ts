import type { Program } from '../interpreter/predownload.js';
import { frameOf, type SampleWindow } from '../interpreter/windows.js';
import type { Vector3 } from '../math/vector.js';
import { windowTrajectory } from '../physics/moments.js';
import type { SampleRange } from '../physics/pulses.js';
import type { Geometry, StrokeReadout } from '../trajectory/encoding/model.js';
import { receiverPhaseRad, samplesWithin, type Demodulation } from '../trajectory/encoding/passes.js';
import { addStray, strayFinder } from '../trajectory/played-k.js';
import type { Recorded } from './recorded.js';

/** The waveform samples of a line that go into the image. */
export const spanOf = ({ stroke: { sweep } }: StrokeReadout, { rampSampled }: Geometry): SampleRange =>
  rampSampled ? sweep.ramps : sweep;

/** Picks each line's samples out of what was recorded. */
export class LineReader {
  private samples = new Float64Array();
  private readonly strayOf?: ReturnType<typeof strayFinder>;
  private last?: { acquisition: number; coil: number; values: ArrayLike<number> };

  constructor(
    private readonly recorded: Recorded,
    private readonly geometry: Geometry,
    private readonly keepPhase = false,
    /** Given where its played trajectory is to be used. */
    private readonly played?: Program,
  ) {
    this.strayOf = played && strayFinder(played, true);
  }

  /** A line's window, and its samples there. */
  pick(line: StrokeReadout): SampleRange & { window: Demodulation } {
    const { event, stroke } = line;
    const own = this.recorded.adc && event;
    const window = own || frameOf(stroke.shot as SampleWindow['shot']);
    return { window, ...samplesWithin(window, (own && stroke.sweep.exact) || spanOf(line, this.geometry)) };
  }

  trajectory(line: StrokeReadout): Float64Array {
    const { window, first, end } = this.pick(line);
    const { shot, echo } = line.stroke;
    const firstSampleUs = window.firstSampleUs + first * window.dwellUs;
    const samples = { shot, samples: end - first, firstSampleUs, dwellUs: window.dwellUs };
    const k = windowTrajectory(samples, echo.startK);
    const stray = this.strayOf?.(shot.row);
    if (stray) addStray(k, this.played!, stray, samples, line.stroke.sweep.second);
    return k;
  }

  /** A line's samples in time order, weighted, and as if the object's point `centreMm` lay at the isocentre. */
  read(
    line: StrokeReadout,
    coil: number,
    k: Float64Array,
    weights: Float32Array,
    [x, y, z]: Vector3,
  ): Float64Array {
    const { recorded, keepPhase } = this;
    const { window, first } = this.pick(line);
    const acquisition = recorded.adc ? line.acquisition : line.row;
    if (this.last?.acquisition !== acquisition || this.last.coil !== coil)
      this.last = { acquisition, coil, values: recorded.read(line, coil) };
    if (this.samples.length < 2 * weights.length) this.samples = new Float64Array(2 * weights.length);
    const [{ samples }, { values }] = [this, this.last];
    const varies = window.frequencyHz !== 0 || window.modulationRad || x !== 0 || y !== 0 || z !== 0;
    let [cos, sin] = [1, 0];
    for (let n = 0; n < weights.length; n++) {
      if (varies || n === 0) {
        const slipRad = keepPhase ? 0 : receiverPhaseRad(window, first + n) - line.echoRad;
        const rad = slipRad + 2 * Math.PI * (k[3 * n] * x + k[3 * n + 1] * y + k[3 * n + 2] * z);
        cos = Math.cos(rad);
        sin = Math.sin(rad);
      }
      // A short frame is filled to the Pfile's length before it is reversed.
      const at = recorded.reversed ? values.length - 2 * (first + n + 1) : 2 * (first + n);
      samples[2 * n] = weights[n] * (values[at] * cos - values[at + 1] * sin);
      samples[2 * n + 1] = weights[n] * (values[at] * sin + values[at + 1] * cos);
    }
    return samples;
  }
}
