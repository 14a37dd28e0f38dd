// The settings for a scanner as it really is. physics/imperfections/ gives them their effect.
import type { Vector3 } from '../math/vector.js';
import { inputError } from '../scan/diagnostic.js';

/** Where each takes the scan's x, y and z: axial to x, y, z; sagittal to y, z, x; coronal to x, z, −y. */
export const ORIENTATIONS = { axial: [0, 0, 0], sagittal: [90, 0, 90], coronal: [90, 0, 0] } as const;
export type OrientationName = keyof typeof ORIENTATIONS;

export const PHYSICAL_AXES = ['x', 'y', 'z'] as const;
export const EDDY_TARGETS = [...PHYSICAL_AXES, 'b0'] as const;

/** A step Δ of the driven gradient adds −amplitude·Δ·exp(−t/τ). */
export interface EddyCurrent {
  /** A share of the step or, for `b0`, Hz for each mT/m. */
  amplitude: number;
  tauUs: number;
  /** Default: the driven axis. */
  to?: (typeof EDDY_TARGETS)[number];
}

/** A gradient impulse response function (GIRF), from 0 Hz up. A pure delay d is exp(−i2πfd). */
export interface Girf {
  frequencyHz: number[];
  re: number[];
  im: number[];
}

/** Where there are both, the eddy currents add to what the GIRF plays. */
export interface AxisResponse {
  eddy?: EddyCurrent[];
  girf?: Girf;
}

/** By the physical axis that is driven. One that is left out is perfect. */
export type GradientResponse = Partial<Record<(typeof PHYSICAL_AXES)[number], AxisResponse>>;

/** The object is turned about the isocentre, and then shifted. */
export interface MotionSample {
  /** From the scan's start. */
  timeS: number;
  shiftMm: Vector3;
  rotationDeg: Vector3;
}

/** All are off by default. Angles (a, b, c) mean Rz(c)·Ry(b)·Rx(a). */
export interface Imperfections {
  /** The prescription, which takes the gradients that a row plays to the physical axes. */
  rotationDeg?: Vector3 | OrientationName;
  gradientResponse?: GradientResponse;
  /** Add the concomitant field of the played gradients, at the scanner's field strength. */
  concomitant?: boolean;
  /** The object's rigid motion: straight between the samples, and held before the first and after the last. */
  motion?: MotionSample[];
}

/** The object as the fast solvers follow it. They set this themselves. */
export interface ObjectFrame {
  /** How far it reaches from the isocentre along each axis. */
  reachMm: Vector3;
  /** Pulses and readouts count as equal where they differ by less than this phase within that reach. */
  toleranceRad: number;
  /** Point spins, which take the field's terms each for itself: their greatest speed along each axis. */
  spinSpeedsMmPerS?: Vector3;
  /** Tissue: the velocity of all of it. */
  velocityMmPerS?: Vector3;
  /** Tissue: the concomitant field is its tangent plane at this place, plus one value of what is left. */
  centreMm?: Vector3;
  /** That value is the one where the offsets from the centre have these products: xx, xy, xz, yy, yz, zz. */
  squaresMm2?: number[];
  /** Tissue: the ring of coils is given once for each of these times, as it then lies about the object. */
  coilTimesUs?: number[];
  /** Tissue: its part of the work that refining may take, where several solutions are added up. */
  workShare?: number;
}

export interface ResolvedImperfections extends Imperfections {
  rotationDeg?: Vector3;
  frame?: ObjectFrame;
}

/** Past these, a number is in the wrong unit. */
export const IMPERFECTION_LIMITS = {
  eddyTerms: 64,
  eddyShare: 0.5,
  eddyHzPerMtPerM: 1e4,
  tauUs: [1, 1e7],
  girfRows: 100_000,
  girfTopHz: [1000, 1e7],
  girfGain: 0.1,
  motionRows: 200_000,
  shiftMm: 1000,
  rotationDeg: 360,
} as const;

/** What is wrong with one item of a list, and what to do. */
export interface ItemFault {
  index: number;
  message: string;
  remedy: string;
}

const isTriple = (value: unknown, most: number): boolean =>
  Array.isArray(value) &&
  value.length === 3 &&
  value.every((v) => typeof v === 'number' && Math.abs(v) <= most);

type Demand = [holds: boolean, message: string, remedy: string];

function firstFault(index: number, demands: Demand[]): ItemFault | undefined {
  const broken = demands.find(([holds]) => !holds);
  return broken && { index, message: broken[1], remedy: broken[2] };
}

export function eddyFault(terms: EddyCurrent[]): ItemFault | undefined {
  const {
    eddyTerms,
    eddyShare,
    eddyHzPerMtPerM,
    tauUs: [least, most],
  } = IMPERFECTION_LIMITS;
  if (!Array.isArray(terms) || terms.length > eddyTerms)
    return {
      index: 0,
      message: `"eddy" is not a list of up to ${eddyTerms} terms`,
      remedy: 'write [{"amplitude": 0.02, "tauUs": 60}]',
    };
  for (const [index, term] of terms.entries()) {
    const { amplitude, tauUs, to = 'x', ...others } = term ?? {};
    const limit = to === 'b0' ? eddyHzPerMtPerM : eddyShare;
    const fault = firstFault(index, [
      [
        Object.keys(others).length === 0,
        `a term has no key "${Object.keys(others)[0]}"`,
        'use only amplitude, tauUs and to',
      ],
      [EDDY_TARGETS.includes(to), `"to" is ${JSON.stringify(to)}`, `give one of ${EDDY_TARGETS.join(', ')}`],
      [
        typeof amplitude === 'number' && Math.abs(amplitude) <= limit,
        `the amplitude is ${JSON.stringify(amplitude) ?? 'missing'}`,
        `give a number within ±${limit}: ${to === 'b0' ? 'Hz for each mT/m' : 'a share of the step, such as 0.02 for 2 %'}`,
      ],
      [
        typeof tauUs === 'number' && tauUs >= least && tauUs <= most,
        `tauUs is ${JSON.stringify(tauUs) ?? 'missing'}`,
        `give the time constant in µs, from ${least} µs to ${most / 1e6} s`,
      ],
    ]);
    if (fault) return fault;
  }
  return undefined;
}

export function girfFault({ frequencyHz, re, im }: Girf): ItemFault | undefined {
  const {
    girfRows,
    girfGain,
    girfTopHz: [least, most],
  } = IMPERFECTION_LIMITS;
  const rows = frequencyHz?.length;
  if (!(rows >= 3 && rows <= girfRows && re?.length === rows && im?.length === rows))
    return {
      index: 0,
      message: `the GIRF has ${rows ?? 'no'} frequencies`,
      remedy: `give from 3 to ${girfRows}, each with re and im`,
    };
  for (let i = 0; i < rows; i++) {
    if (!Number.isFinite(frequencyHz[i] + re[i] + im[i]))
      return { index: i, message: 'a value is not a finite number', remedy: 'leave the row out' };
    if (i > 0 && frequencyHz[i] <= frequencyHz[i - 1])
      return {
        index: i,
        message: `${frequencyHz[i]} Hz follows ${frequencyHz[i - 1]} Hz`,
        remedy: 'list each frequency once, rising',
      };
  }
  const topHz = frequencyHz[rows - 1];
  return (
    firstFault(0, [
      [
        frequencyHz[0] === 0,
        `the first frequency is ${frequencyHz[0]} Hz`,
        'start at 0 Hz, and leave out negative frequencies',
      ],
      [
        Math.hypot(re[0] - 1, im[0]) <= girfGain,
        `the response at 0 Hz is ${re[0]}, ${im[0]}, and not near 1`,
        'give played over nominal gradient, as real and imaginary parts',
      ],
    ]) ??
    firstFault(rows - 1, [
      [
        topHz >= least && topHz <= most,
        `the last frequency is ${topHz} Hz`,
        `give Hz, not kHz, up to between ${least} Hz and ${most / 1e6} MHz`,
      ],
    ])
  );
}

export function motionFault(motion: MotionSample[]): ItemFault | undefined {
  const { motionRows, shiftMm, rotationDeg } = IMPERFECTION_LIMITS;
  if (!Array.isArray(motion) || motion.length === 0 || motion.length > motionRows)
    return {
      index: 0,
      message: `the motion has ${motion?.length || 'no'} rows`,
      remedy: `give from 1 to ${motionRows}`,
    };
  for (const [index, sample] of motion.entries()) {
    const beforeS = motion[index - 1]?.timeS ?? -Infinity;
    const fault = firstFault(index, [
      [
        Number.isFinite(sample?.timeS),
        `the time is ${sample?.timeS}`,
        'give seconds from the start of the scan',
      ],
      [
        sample?.timeS > beforeS,
        `the time goes from ${beforeS} s to ${sample?.timeS} s`,
        'give each row a later time than the one before',
      ],
      [
        isTriple(sample?.shiftMm, shiftMm),
        `the shift is ${sample?.shiftMm}`,
        `give x, y and z in mm, each within ±${shiftMm}`,
      ],
      [
        isTriple(sample?.rotationDeg, rotationDeg),
        `the rotation is ${sample?.rotationDeg}`,
        `give three angles in degrees, each within ±${rotationDeg}`,
      ],
    ]);
    if (fault) return fault;
  }
  return undefined;
}

function refuse(where: string, fault?: Omit<ItemFault, 'index'> & { index?: number }): void {
  if (!fault) return;
  const place = fault.index === undefined ? where : `${where}[${fault.index}]`;
  throw inputError('setting', `${place}: ${fault.message}`, { remedy: fault.remedy });
}

function resolveRotation(given: Imperfections['rotationDeg'] = 'axial'): Vector3 | undefined {
  const angles = typeof given === 'string' ? ORIENTATIONS[given] : given;
  if (isTriple(angles, IMPERFECTION_LIMITS.rotationDeg)) return angles.some(Boolean) ? angles : undefined;
  throw inputError('setting', `the rotation is ${given}`, {
    remedy: `give three angles in degrees within ±360, or one of ${Object.keys(ORIENTATIONS).join(', ')}`,
  });
}

/** Refuses values that have no meaning. What is off is left out. */
export function resolveImperfections(
  given: Imperfections & Pick<ResolvedImperfections, 'frame'>,
): ResolvedImperfections {
  const { gradientResponse, motion, frame } = given;
  const remedy = 'give what loadGradientResponse reads: x, y and z, each with eddy or girf';
  for (const [axis, response] of Object.entries(gradientResponse ?? {})) {
    const { eddy, girf, ...others } = response ?? {};
    const known = (PHYSICAL_AXES as readonly string[]).includes(axis);
    if (!known || Object.keys(others).length > 0)
      refuse('gradientResponse', {
        message: `there is no key "${known ? Object.keys(others)[0] : axis}"`,
        remedy,
      });
    refuse(`gradientResponse.${axis}.eddy`, eddy && eddyFault(eddy));
    refuse(`gradientResponse.${axis}.girf`, girf && girfFault(girf));
  }
  refuse('motion', motion && motionFault(motion));
  const all = {
    rotationDeg: resolveRotation(given.rotationDeg),
    gradientResponse,
    concomitant: given.concomitant,
    motion,
    frame,
  } satisfies Record<keyof ResolvedImperfections, unknown>;
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value));
}
