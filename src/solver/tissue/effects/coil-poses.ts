// Tissue that moves past the ring of coils. Seen from the tissue the ring moves, and its sensitivities at any time are a
// blend of those at a few times. The solver plays these as further channels, and they are blended here, sample by sample.
import type { Program } from '../../../interpreter/predownload.js';
import type { ResolvedSettings } from '../../../interpreter/settings.js';
import { sampleWindows, type SampleWindow } from '../../../interpreter/windows.js';
import { best, inner, subtract } from '../../../math/lists.js';
import { clamp } from '../../../math/scalars.js';
import { norm, ZERO, type Vector3 } from '../../../math/vector.js';
import type { TissuePhantom } from '../../../phantom/model.js';
import { poseAt, positionIn, speedBound } from '../../../physics/imperfections/motion.js';
import { originOf } from '../../../physics/played.js';
import type { WindowSink } from '../../api.js';
import { ringCoils, type Sensitivity } from '../../coils.js';
import {
  COIL_CHORD_MM,
  COIL_PLACES,
  COIL_POSE_ERROR,
  GRID_RATIO,
  MOST_CHORDS,
  MOST_COIL_POSES,
  POSE_CANDIDATES,
} from '../../thresholds.js';
import type { TissueRun } from './frame.js';
import { occupiedIn } from './voxels.js';

export interface CoilPoses {
  timesUs: number[];
  /** What the blend leaves of the sensitivities at the worst time, relative to their rms. */
  error: number;
  /** Takes windows of (pose, coil, sample), and hands on the blend. */
  blending(sink: WindowSink): WindowSink;
}

/** The sensitivity of each channel, as (pose, coil), at the place where tissue started. */
export function ringAsSeen({ motion, frame }: ResolvedSettings, channels: number): Sensitivity[] {
  if (!frame?.coilTimesUs) return ringCoils(channels);
  const ring = ringCoils(channels / frame.coilTimesUs.length);
  return frame.coilTimesUs.flatMap((us) => {
    const pose = poseAt(motion, us);
    return ring.map((coil): Sensitivity => (x, y, z, out) => {
      const now = positionIn(pose, [x, y, z], frame.velocityMmPerS ?? ZERO);
      coil(now[0], now[1], now[2], out);
    });
  });
}

/** Rising times over the acquisitions, between which the tissue moves straight and not far. */
function knotsOf(program: Program, withAdc: boolean, radiusMm: number, speed: number): number[] {
  const { motion } = program.settings;
  let [firstUs, lastUs] = [Infinity, 0];
  for (const { shot, firstSampleUs, dwellUs, samples } of sampleWindows(program, withAdc)) {
    firstUs = Math.min(firstUs, originOf(shot) + firstSampleUs);
    lastUs = Math.max(lastUs, originOf(shot) + firstSampleUs + samples * dwellUs);
  }
  const corners = (motion ?? []).map(({ timeS }) => timeS * 1e6).filter((us) => us > firstUs && us < lastUs);
  const knots = [Math.min(firstUs, lastUs)];
  for (const toUs of [...corners, lastUs]) {
    const fromUs = knots[knots.length - 1];
    const fastest = speed + speedBound(motion, radiusMm + speed * toUs * 1e-6, fromUs, toUs);
    const chords = clamp(Math.ceil((fastest * (toUs - fromUs) * 1e-6) / COIL_CHORD_MM), 1, MOST_CHORDS);
    for (let i = 1; i <= chords; i++) knots.push(fromUs + ((toUs - fromUs) * i) / chords);
  }
  return knots;
}

/** Sensitivities, split into a blend of the chosen poses' and the rest. */
interface PoseFit {
  blend: Float64Array;
  rest: Float64Array;
}

/** One step of Gram-Schmidt. `by.rest` is itself the blend `by.blend`. */
function project({ blend, rest }: PoseFit, by: PoseFit): void {
  const share = inner(rest, by.rest) / inner(by.rest, by.rest);
  subtract(rest, by.rest, share);
  subtract(blend, by.blend, -share);
}

export function coilPosesFor(
  { program, options: { withAdc = false }, channels }: TissueRun,
  phantom: TissuePhantom,
  velocityMmPerS: Vector3,
  tolerance: number,
): CoilPoses {
  const voxels = occupiedIn(phantom);
  const places = Array.from({ length: COIL_PLACES }, (_, n) =>
    voxels.indices.length > 0
      ? voxels.positionOf(Math.floor(((n * GRID_RATIO) % 1) * voxels.indices.length))
      : ZERO,
  );
  const knots = knotsOf(program, withAdc, Math.max(...places.map(norm)), norm(velocityMmPerS));
  const ring = ringCoils(channels);
  const basis: PoseFit[] = [];
  const fitAt = (us: number): PoseFit & { us: number; power: number } => {
    const pose = poseAt(program.settings.motion, us);
    const rest = new Float64Array(2 * COIL_PLACES * channels);
    places.forEach((place, p) => {
      const [x, y, z] = positionIn(pose, place, velocityMmPerS);
      ring.forEach((coil, c) => coil(x, y, z, rest.subarray(2 * (p * channels + c))));
    });
    const fit = { us, power: inner(rest, rest), rest, blend: new Float64Array(MOST_COIL_POSES) };
    for (const earlier of basis) project(fit, earlier);
    return fit;
  };
  const errorOf = ({ rest, power }: ReturnType<typeof fitAt>): number => Math.sqrt(inner(rest, rest) / power);

  const timesUs: number[] = [];
  const candidates = knots.filter((_, i) => i % Math.ceil(knots.length / POSE_CANDIDATES) === 0).map(fitAt);
  while (timesUs.length < MOST_COIL_POSES) {
    const worst = best(candidates, errorOf)!;
    if (errorOf(worst) <= COIL_POSE_ERROR * tolerance) break;
    const blend = worst.blend.map((share, pose) => (pose === timesUs.length ? 1 : -share));
    basis.push({ blend, rest: worst.rest.slice() });
    timesUs.push(worst.us);
    for (const candidate of candidates) project(candidate, basis[basis.length - 1]);
  }

  let error = 0;
  const blends = knots.map((us) => {
    const fit = fitAt(us);
    error = Math.max(error, errorOf(fit));
    return fit.blend.slice(0, timesUs.length);
  });
  return { timesUs, error, blending: (sink) => blender(program, withAdc, knots, blends, sink) };
}

function blender(
  program: Program,
  withAdc: boolean,
  knots: number[],
  blends: Float64Array[],
  sink: WindowSink,
): WindowSink {
  const windows = sampleWindows(program, withAdc);
  const poses = blends[0].length;
  let knot = 0;
  return (posed) => {
    const { shot, firstSampleUs, dwellUs, samples } = windows.next().value as SampleWindow;
    const out = new Float32Array(posed.length / poses);
    for (let j = 0, us = originOf(shot) + firstSampleUs; j < samples; j++, us += dwellUs) {
      while (knot > 0 && knots[knot] > us) knot--;
      while (knot < knots.length - 2 && knots[knot + 1] < us) knot++;
      const share = (us - knots[knot]) / (knots[knot + 1] - knots[knot]);
      for (let pose = 0; pose < poses; pose++) {
        const weight = blends[knot][pose] * (1 - share) + blends[knot + 1][pose] * share;
        for (let at = 2 * j; at < out.length; at += 2 * samples) {
          out[at] += weight * posed[pose * out.length + at];
          out[at + 1] += weight * posed[pose * out.length + at + 1];
        }
      }
    }
    return sink(out);
  };
}
