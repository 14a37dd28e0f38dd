// Each entry of the raw signal with what it encodes, for the formats that carry a trajectory.
import type { Program } from '../../interpreter/predownload.js';
import { shots } from '../../interpreter/startseq.js';
import { windowFinder, type SampleWindow } from '../../interpreter/windows.js';
import { ZERO, type Vector3 } from '../../math/vector.js';
import { windowTrajectory } from '../../physics/moments.js';
import type { SampleRange } from '../../physics/pulses.js';
import type {
  KSpaceAxis,
  CountedAxis,
  Encoding,
  Readout,
  SliceStack,
} from '../../trajectory/encoding/model.js';
import { passFinder, samplesWithin } from '../../trajectory/encoding/passes.js';
import { SCAN_AXES } from '../../trajectory/triad.js';
import { addStray, strayFinder } from '../../trajectory/played-k.js';
import type { Stroke } from '../../trajectory/strokes.js';
import { tracker } from '../../trajectory/tracker.js';
import { rawKindOf } from './writer.js';

/** A readout, with its own stroke and its samples of the window. */
export interface ReadoutInWindow extends SampleRange {
  readout: Readout;
  stroke?: Stroke;
}

export interface TracedWindow {
  window: SampleWindow;
  /** k as its row starts. */
  startK: Vector3;
  /** At least one. */
  parts: ReadoutInWindow[];
  /** Where the played trajectory is asked for: makes it of the window's nominal one. */
  play?: (k: Float64Array, second?: boolean) => void;
}

/** Each of `rawWindows(program)`, given the encoding of the whole scan. */
export function* tracedWindows(
  program: Program,
  { readouts }: Encoding,
  played = false,
): Generator<TracedWindow, void> {
  const kind = rawKindOf(program);
  const windowsOf = windowFinder(program, kind === 'adc');
  const track = tracker(program);
  const passesOf = passFinder(program);
  const strayOf = played ? strayFinder(program, false) : undefined;
  let [next, acquisition] = [0, 0];
  for (const shot of shots(program)) {
    const { echo } = track(shot);
    const windows = windowsOf(shot);
    if (windows.length === 0) continue;
    const passes = passesOf(windows[0].shot, echo).map(({ stroke }) => ({
      stroke,
      readout: readouts[next++],
    }));
    let at = 0;
    for (const window of windows.filter((window) => window.kind === kind)) {
      const parts: ReadoutInWindow[] = [];
      for (; passes[at]?.readout.acquisition === acquisition; at++) {
        const { stroke, readout } = passes[at];
        const whole = { first: 0, end: window.samples };
        const own = stroke && !(kind === 'adc' && stroke.sweep.exact);
        parts.push({ readout, stroke, ...(own ? samplesWithin(window, stroke.sweep) : whole) });
      }
      acquisition++;
      const stray = strayOf?.(shot.row);
      const play: TracedWindow['play'] =
        stray && ((k, second) => addStray(k, program, stray, window, second));
      yield { window, startK: echo?.startK ?? ZERO, parts, play };
    }
  }
}

/** The scale for a scan that has none of its own. */
const NOMINAL = { fovMm: 256, matrix: 256 };

/** Read, phase and slice. */
export const countedAxes = ({ geometry, counted }: SliceStack): CountedAxis[] =>
  geometry
    ? counted
    : SCAN_AXES.map((direction) => ({
        direction,
        encoding: 'read',
        kRange: [-0.5, 0.5],
        ...NOMINAL,
        resolutionMm: 1,
        encoded: NOMINAL,
        centreStep: 0,
        acceleration: 1,
      }));

/** Each sample's k in cycles/mm, as (x, y, z) after each other. */
export function trajectoryOf({ window, startK, parts, play }: TracedWindow): Float64Array {
  const from = (start: Vector3, second?: boolean): Float64Array => {
    const k = windowTrajectory(window, start);
    play?.(k, second);
    return k;
  };
  const k = from(startK);
  // The second echo of DESS has a k of its own.
  for (const { stroke, first, end } of parts)
    if (stroke?.sweep.second) k.set(from(stroke.echo.startK, true).subarray(3 * first, 3 * end), 3 * first);
  return k;
}

/** Each sample's k along each of `axes`, times that axis's `scale`. It is 0 along an axis that is not encoded. */
export function scaledTrajectory(
  traced: TracedWindow,
  axes: KSpaceAxis[],
  scale: 'fovMm' | 'resolutionMm',
): Float32Array {
  const { window } = traced;
  const k = trajectoryOf(traced);
  const scaled = new Float32Array(axes.length * window.samples);
  axes.forEach((axis, a) => {
    if (axis.encoding === 'none') return;
    const [x, y, z] = axis.direction.map((part) => part * axis[scale]);
    for (let i = 0; i < window.samples; i++) {
      scaled[axes.length * i + a] = x * k[3 * i] + y * k[3 * i + 1] + z * k[3 * i + 2];
    }
  });
  return scaled;
}
