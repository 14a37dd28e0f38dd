// Where in k-space the raw signal lies, for the formats that carry a trajectory.
import type { Program } from '../../interpreter/predownload.js';
import { shots } from '../../interpreter/startseq.js';
import { windowFinder, type SampleWindow } from '../../interpreter/windows.js';
import { ZERO, type Vector3 } from '../../math/vector.js';
import { RASTER_US } from '../../scan/constants.js';
import { Coverage } from '../../trajectory/coverage.js';
import { PHYSICAL } from '../../trajectory/frame.js';
import type { SampledAxis, Geometry } from '../../trajectory/geometry.js';
import { windowTrajectory } from '../../physics/moments.js';
import type { SampleRange } from '../../physics/pulses.js';
import { readoutFinder } from '../../trajectory/readout.js';
import { strokesOf, type Stroke } from '../../trajectory/strokes.js';
import { tracker, type Echo } from '../../trajectory/tracker.js';
import { rawKindOf } from './writer.js';

export interface TracedWindow {
  window: SampleWindow;
  /** Absent before the first excitation. */
  echo?: Echo;
  /** The lines or arms that it samples, each with its samples of the window. */
  readouts: (SampleRange & { stroke: Stroke })[];
}

/** Each of `rawWindows(program)`, with its way through k-space. */
export function* tracedWindows(program: Program): Generator<TracedWindow, void> {
  const kind = rawKindOf(program);
  const windowsOf = windowFinder(program, kind === 'adc');
  const track = tracker(program);
  const sweepsOf = readoutFinder(program);
  for (const shot of shots(program)) {
    const { echo } = track(shot);
    const windows = windowsOf(shot).filter((window) => window.kind === kind);
    if (windows.length === 0) continue;
    const strokes = echo ? strokesOf(windows[0].shot, echo, sweepsOf(windows[0].shot, echo)) : [];
    for (const window of windows) {
      const sampleAt = (place: number): number => {
        const sample = Math.ceil((place * RASTER_US - window.firstSampleUs) / window.dwellUs);
        return Math.min(Math.max(sample, 0), window.samples);
      };
      const readouts = strokes
        .map((stroke) => ({ stroke, first: sampleAt(stroke.sweep.first), end: sampleAt(stroke.sweep.end) }))
        .filter(({ first, end }) => end > first);
      yield { window, echo, readouts };
    }
  }
}

export interface KSpace {
  /** Absent where no readout passes through k-space. */
  kind?: Geometry['kind'];
  /** In the order of the physical axes that they lie nearest. */
  axes: SampledAxis[];
  echoTimesUs: number[];
}

/** The scale for a scan that has none of its own. */
const NOMINAL = { resolutionMm: 1, fovMm: 256, matrix: 256 };

export function surveyKSpace(program: Program): KSpace {
  const coverage = new Coverage();
  for (const { readouts } of tracedWindows(program)) for (const { stroke } of readouts) coverage.add(stroke);
  const geometry = coverage.geometry();
  const nominal = (direction: Vector3): SampledAxis => ({
    direction,
    encoding: 'read',
    kRange: [-0.5, 0.5],
    ...NOMINAL,
  });
  const axes = geometry?.axes ?? PHYSICAL.map(nominal);
  return { kind: geometry?.kind, axes, echoTimesUs: coverage.echoTimesUs() };
}

const ENCODING_ORDER: SampledAxis['encoding'][] = ['read', 'phase', 'none'];

export const readPhaseSlice = ({ axes }: KSpace): SampledAxis[] =>
  ENCODING_ORDER.flatMap((encoding) => axes.filter((axis) => axis.encoding === encoding));

/** Each sample's k along each of `axes`, times that axis's `scale`. It is 0 along an axis that is not encoded. */
export function scaledTrajectory(
  { window, echo }: TracedWindow,
  axes: SampledAxis[],
  scale: 'fovMm' | 'resolutionMm',
): Float32Array {
  const k = windowTrajectory(window, echo?.startK ?? ZERO);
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
