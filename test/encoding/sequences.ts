// Pulseq scans whose encoding is known by design. k is in steps of one over the field of view.
import {
  range,
  set,
  trap,
  turn,
  writeSeq,
  type BlockSpec,
  type Pulse,
  type Trap,
} from '../pulseq/seq-writer.js';
import { hard, REPHASE, slice } from '../pulseq/sequences.js';

export const FOV_MM = 200;
/** One step, in cycles/m. */
export const STEP = 1000 / FOV_MM;
export const FOV = 'FOV 0.2 0.2 0.005';
const HZ_PER_MM = 800;
const TURN = 2 * Math.PI;

export const steps = (from: number, to: number, by = 1) =>
  range(Math.floor((to - from) / by) + 1).map((i) => from + by * i);
export const centric = (values: number[]) => values.toSorted((a, b) => Math.abs(a) - Math.abs(b));
const labelled = (labels: Record<string, number> = {}) =>
  Object.entries(labels).map(([name, value]) => set(name, value));
const lobe = (area: number) => trap(area, 200, 400);
const sliceAt = (mm: number, phase = 0, flipDeg = 30) =>
  slice(flipDeg, { freq: HZ_PER_MM * mm, phase: phase - TURN * HZ_PER_MM * mm * 5e-4 });

export interface Line {
  ky: number;
  kz?: number;
  sliceMm?: number;
  labels?: Record<string, number>;
  /** No pulse, and no gradient. */
  noise?: boolean;
  /** Added to TE. */
  laterUs?: number;
  /** A rotation of the readout and the phase encoding about z, in radians. */
  rad?: number;
}

export interface Design {
  matrix?: number;
  oversampling?: number;
  dwellUs?: number;
  /** The steps that a partial echo lacks at its start. */
  lacking?: number;
  /** Bipolar. */
  echoes?: number;
  /** The field of view along y. */
  phaseFovMm?: number;
  shiftMm?: [number, number];
  spoiling?: boolean;
}

export const GRE_TR_US = 60_000;

/** A gradient echo for each line. With partitions, the pulse is a hard one. */
export function gradientEcho(lines: Line[], design: Design = {}): BlockSpec[] {
  const { matrix = 16, oversampling = 1, dwellUs = 40, lacking = 0, echoes = 1 } = design;
  const { phaseFovMm = FOV_MM, shiftMm = [0, 0], spoiling } = design;
  const samples = (matrix - lacking) * oversampling;
  const flat = 10 * Math.ceil((samples * dwellUs) / 10);
  const amplitude = (1e6 * STEP) / (dwellUs * oversampling);
  const echoUs = (matrix / 2 - lacking) * oversampling * dwellUs;
  return lines.flatMap(({ ky, kz, sliceMm = 0, labels, noise, laterUs = 0, rad }, i): BlockSpec[] => {
    const phase = spoiling ? ((117 * i * (i + 1) * Math.PI) / 360) % TURN : 0;
    const [y, freq] = [(1000 * ky) / phaseFovMm, 1e-3 * amplitude * shiftMm[0]];
    const adc = { samples, dwell: dwellUs, delay: 200, freq };
    if (noise) return [{ adc, ext: labelled(labels), duration: GRE_TR_US }];
    const ext = rad ? [turn(rad)] : [];
    const shiftRad = TURN * (1e-3 * y * shiftMm[1] - 1e-6 * freq * echoUs);
    return [
      { ...(kz === undefined ? sliceAt(sliceMm, phase) : hard(30, { phase })), duration: 1300 },
      { duration: 700 + laterUs, ext: labelled(labels) },
      {
        gx: lobe(-1e-6 * amplitude * (100 + echoUs)),
        gy: lobe(y),
        gz: lobe(kz === undefined ? REPHASE : kz * STEP),
        ext,
      },
      ...range(echoes).map((echo) => ({
        gx: { amplitude: echo % 2 ? -amplitude : amplitude, rise: 200, flat },
        adc: { ...adc, phase: phase + shiftRad },
        ext,
      })),
      { gz: lobe(400), duration: GRE_TR_US - 2800 - laterUs - echoes * (flat + 400) },
    ];
  });
}

export interface Train {
  /** Evenly spaced. */
  kys: number[];
  navigators?: number;
  sliceMm?: number;
  /** Set for the shot. With them, each line has its NAV, LIN, REV and SEG too. */
  labels?: Record<string, number>;
}

/** `ramps` samples the ramps, and splits each blip between two lines. */
export function echoPlanar(trains: Train[], { matrix = 16, ramps = false, lateUs = 0 } = {}): BlockSpec[] {
  const [rise, flat] = ramps ? [200, 10 * matrix] : [100, 10 * matrix + 10];
  // With ramps, all but 40 µs at each end of a lobe spans the matrix.
  const amplitude = (1e6 * matrix * STEP) / (ramps ? rise + flat - 8 : 10 * matrix);
  const dwell = ramps ? Math.floor((10 * (2 * rise + flat - 80)) / (2 * matrix)) / 10 : 10;
  const samples = ramps ? 2 * matrix : matrix;
  const adc = { samples, dwell, delay: Math.round(rise + (flat - samples * dwell) / 2) + lateUs };
  const endUs = 2 * rise + flat;
  return trains.flatMap(({ kys, navigators = 0, sliceMm = 0, labels }): BlockSpec[] => {
    const blip = (kys[1] - kys[0]) * STEP;
    const line = (n: number, ky: number, NAV: number): BlockSpec => ({
      gx: { amplitude: n % 2 ? -amplitude : amplitude, rise, flat },
      adc,
      ext: labelled(labels && { ...labels, NAV, LIN: ky + matrix / 2, REV: n % 2, SEG: n % 2 }),
    });
    return [
      sliceAt(sliceMm, 0, 90),
      { gx: lobe(-0.5e-6 * amplitude * (rise + flat)), gz: lobe(REPHASE), duration: 1400 },
      ...range(navigators).map((n) => line(n, 0, 1)),
      { gy: lobe(kys[0] * STEP) },
      ...kys.flatMap((ky, i) => {
        const [first, last] = [i > 0, i < kys.length - 1].map((on) => (on ? blip / 40e-6 : 0));
        const gy = { times: [0, 40, endUs - 40, endUs], values: [first, 0, 0, last] };
        const own = line(navigators + i, ky, 0);
        return ramps ? [{ ...own, gy }] : [own, { gy: trap(blip, 40, 0) }];
      }),
      { gz: lobe(400), duration: 400_000 },
    ];
  });
}

/** Half spokes in a slice that two half pulses excite, each ending at its peak. */
export function halfPulses(spokes: number, matrix = 16): BlockSpec[] {
  return range(2 * spokes).flatMap((i) => {
    const sign = i % 2 ? -1 : 1;
    const [cos, sin] = [Math.cos, Math.sin].map((part) => part((TURN * (i >> 1)) / spokes));
    const turned = (g: Trap) => ({
      gx: { ...g, amplitude: cos * g.amplitude },
      gy: { ...g, amplitude: sin * g.amplitude },
    });
    const amplitude = (1e6 * STEP) / 2 / 40;
    const rf: Pulse = { flipDeg: 10, duration: 500, delay: 150, sinc: 'half' };
    return [
      { rf, gz: { amplitude: sign * 8e5, rise: 150, flat: 500 } },
      { ...turned(trap(-25e-6 * amplitude, 100, 0)), gz: trap(-sign * 60, 100, 100), duration: 900 },
      {
        ...turned({ amplitude, rise: 50, flat: 40 * matrix }),
        adc: { samples: matrix, dwell: 40, delay: 50 },
      },
      { duration: 40_000 },
    ];
  });
}

/** Each shot reads one line after each of its refocusing pulses. */
export function turboSpinEcho(shots: Line[][], refocusingDeg = 180, matrix = 16): BlockSpec[] {
  const [amplitude, flat] = [(1e6 * STEP) / 40, 40 * matrix];
  return shots.flatMap((lines) => [
    { ...hard(90, { phase: Math.PI / 2 }), duration: 1000 },
    { gx: lobe(1e-6 * amplitude * (100 + flat / 2)), gz: lobe(400), duration: 1400 + flat / 2 },
    ...lines.flatMap(({ ky, labels }) => [
      { ...hard(refocusingDeg, { use: 'r' }), duration: 1200 },
      { gy: lobe(ky * STEP), gz: lobe(400), ext: labelled(labels), duration: 1250 },
      { gx: { amplitude, rise: 200, flat }, adc: { samples: matrix, dwell: 40, delay: 200 } },
      { gy: lobe(-ky * STEP), gz: lobe(400), duration: 1950 },
    ]),
    { duration: 1_000_000 },
  ]);
}

/** One arm to a radius of `matrix` / 2, whose ramp down runs into a spoiler on z. */
export function spiral(matrix = 16, durationUs = 4000): BlockSpec[] {
  const count = durationUs / 10;
  const kAt = (i: number, part: (rad: number) => number) => {
    const share = (1.1 * (i / count) ** 2) / (i / count + 0.1);
    return share * (matrix / 2) * STEP * part(share * Math.PI * matrix);
  };
  const arm = (part: (rad: number) => number) => {
    const values = range(count).map((i) => (kAt(i + 1, part) - kAt(i, part)) / 1e-5);
    return { values: [...values, ...range(40).map((i) => values[count - 1] * (1 - (i + 1) / 40))] };
  };
  return [
    sliceAt(0),
    { gz: lobe(REPHASE), duration: 1400 },
    {
      gx: arm(Math.cos),
      gy: arm(Math.sin),
      gz: trap(900, 200, 600, durationUs),
      adc: { samples: durationUs / 5, dwell: 5 },
    },
    { duration: 2000 },
  ];
}

export const linesAt = (kys: number[], more: (ky: number) => Partial<Line> = () => ({})): Line[] =>
  kys.map((ky) => ({ ky, ...more(ky) }));

export const greText = (lines: Line[], design?: Design, definitions = FOV) =>
  writeSeq(gradientEcho(lines, design), definitions);
