// Rigid motion: a spin that starts at r₀ is at r(t) = R(t)·(r₀ + v·t) + d(t).
import type { MotionSample } from '../../interpreter/imperfections.js';
import { countUpTo } from '../../math/lists.js';
import {
  apply,
  AXES,
  between,
  IDENTITY,
  minus,
  norm,
  plus,
  rotationByDeg,
  ZERO,
  type Matrix3,
  type Vector3,
} from '../../math/vector.js';

export interface Pose {
  rotation: Matrix3;
  shiftMm: Vector3;
  /** From the scan's start. */
  timeS: number;
}

const STILL: MotionSample = { timeS: 0, shiftMm: ZERO, rotationDeg: ZERO };

/** The index of the first of the two samples that a time lies between, or nearest to. */
const sampleBefore = (motion: MotionSample[], timeS: number): number =>
  Math.max(
    Math.min(
      countUpTo(motion, timeS, (sample) => sample.timeS),
      motion.length - 1,
    ) - 1,
    0,
  );

function samplesAround(motion: MotionSample[], timeS: number): [MotionSample, MotionSample] {
  const low = sampleBefore(motion, timeS);
  return [motion[low], motion[low + 1] ?? motion[low]];
}

export function poseAt(motion: MotionSample[] | undefined, us: number): Pose {
  const timeS = us * 1e-6;
  if (!motion) return { rotation: IDENTITY, shiftMm: ZERO, timeS };
  const [a, b] = samplesAround(motion, timeS);
  const share = timeS <= a.timeS ? 0 : timeS >= b.timeS ? 1 : (timeS - a.timeS) / (b.timeS - a.timeS);
  return {
    rotation: rotationByDeg(between(a.rotationDeg, b.rotationDeg, share)),
    shiftMm: between(a.shiftMm, b.shiftMm, share),
    timeS,
  };
}

export const positionIn = (
  { rotation, shiftMm, timeS }: Pose,
  startMm: Vector3,
  velocityMmPerS: Vector3,
): Vector3 => plus(apply(rotation, plus(startMm, velocityMmPerS, timeS)), shiftMm);

/** A chord may stray from the arc of a rotation by this share of its radius. */
const CHORD_ERROR = 1e-8;

/** The most that the object turns between two samples. */
const turnRad = (a: MotionSample, b: MotionSample): number =>
  AXES.reduce<number>((sum, axis) => sum + Math.abs(b.rotationDeg[axis] - a.rotationDeg[axis]), 0) *
  (Math.PI / 180);

/**
 * `poseAt` for millions of rising times: it follows the motion along short chords.
 * It gives the rotation's nine elements and then the shift, in an array that the next call overwrites.
 */
export function poseFollower(motion: MotionSample[] = [STILL]): (us: number) => Float64Array {
  const [start, rate, now] = [0, 1, 2].map(() => new Float64Array(12));
  const flat = (us: number): number[] => {
    const { rotation, shiftMm } = poseAt(motion, us);
    return [...rotation, ...shiftMm];
  };
  let [fromUs, toUs, originUs] = [Infinity, -Infinity, 0];
  let held = false;
  const findChord = (us: number): void => {
    const [a, b] = samplesAround(motion, us * 1e-6);
    const [firstUs, lastUs] = [a.timeS * 1e6, b.timeS * 1e6];
    held = us < firstUs || us >= lastUs;
    const lengthUs = (lastUs - firstUs) / Math.max(Math.ceil(turnRad(a, b) / Math.sqrt(8 * CHORD_ERROR)), 1);
    originUs = held ? us : firstUs + lengthUs * Math.floor((us - firstUs) / lengthUs);
    [fromUs, toUs] = !held
      ? [originUs, originUs + lengthUs]
      : us < firstUs
        ? [a === motion[0] ? -Infinity : us, firstUs]
        : [lastUs, b === motion.at(-1) ? Infinity : us];
    start.set(flat(originUs));
    if (!held) rate.set(flat(toUs).map((value, i) => (value - start[i]) / lengthUs));
  };
  return (us) => {
    if (us < fromUs || us > toUs) findChord(us);
    if (held) return start;
    for (let i = 0; i < 12; i++) now[i] = start[i] + rate[i] * (us - originUs);
    return now;
  };
}

/** No point within `radiusMm` of the isocentre moves faster than this between two times, in mm/s. */
export function speedBound(
  motion: MotionSample[] | undefined,
  radiusMm: number,
  fromUs: number,
  toUs: number,
): number {
  let fastest = 0;
  for (
    let i = motion ? sampleBefore(motion, fromUs * 1e-6) : 0;
    motion?.[i + 1] && motion[i].timeS < toUs * 1e-6;
    i++
  ) {
    const [a, b] = [motion[i], motion[i + 1]];
    if (b.timeS > fromUs * 1e-6)
      fastest = Math.max(
        fastest,
        (norm(minus(b.shiftMm, a.shiftMm)) + radiusMm * turnRad(a, b)) / (b.timeS - a.timeS),
      );
  }
  return fastest;
}
