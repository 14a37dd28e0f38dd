// Small scans whose k-space is known by construction. Areas are in cycles/mm.
import { GAMMA_HZ_PER_GAUSS } from '../../src/scan/constants.js';
import {
  angle,
  constant,
  daqModule,
  even,
  hardPulse,
  rfModule,
  scanOf,
  trapezoid,
  type RowSpec,
} from '../support/scans.js';

/** The cycles/mm that 1 G/cm covers in a sample. */
export const K = GAMMA_HZ_PER_GAUSS * 4e-7;
export const FOV = 240;
export const N = 32;
export const KMAX = N / FOV / 2;
/** Long enough for the test spins to recover and to lose all coherence. */
export const REST_US = 5_000_000;

export const lobe = (area: number, ramp = 20, flat = 0) => trapezoid(area / K / (ramp + flat), ramp, flat);
export const pause = (like: number[] | number) => constant(typeof like === 'number' ? like : like.length, 0);
export const areaOf = (gradient: number[]) => gradient.reduce((sum, g) => sum + g) * K;
export const negated = (gradient: number[]) => gradient.map((g) => -g);

/** 128 samples on the plateau cover ±KMAX. */
export const READ = trapezoid((2 * KMAX) / K / 128, 8, 127);
const PREPHASE = lobe(-areaOf(READ) / 2, 30);
const ENCODE = lobe(KMAX, 30);
/** The first sample of the plateau, from 0. */
export const PLATEAU = PREPHASE.length + 8;

/** Prephaser and encoding, `echoes` lobes of alternating sign, then a rewinder and a spoiler. */
export function cartesianReadout(echoes = 1, spoil = 0.5) {
  const train = Array.from({ length: echoes }, (_, i) => (i % 2 ? negated(READ) : READ)).flat();
  const encode = [...ENCODE, ...pause(train), ...negated(ENCODE)];
  const gx = [...PREPHASE, ...train, ...lobe(spoil, 30, 40)];
  return daqModule({ gx, gy: encode, gz: encode, samples: 4 * Math.ceil(gx.length / 4) });
}

export const SLICE_GRADIENT = 0.8;
export const sinc = (samples: number, lobes: number) =>
  Array.from({ length: samples }, (_, i) => {
    const u = (i + 0.5) / samples - 0.5;
    return (
      (Math.sin(Math.PI * lobes * u) / (Math.PI * lobes * u)) * (0.54 + 0.46 * Math.cos(2 * Math.PI * u))
    );
  });

export function scaledTo(flipDeg: number, shape: number[]) {
  const area = shape.reduce((sum, b) => sum + b) * GAMMA_HZ_PER_GAUSS * 4e-6 * 360;
  return shape.map((b) => (b * flipDeg) / area);
}

/** A 2 ms sinc of 2 kHz about sample 260, with its rephaser. */
export function slicePulse(flipDeg = 30, gradient = SLICE_GRADIENT) {
  const select = trapezoid(gradient, 10, 499);
  const b1 = [...pause(10), ...scaledTo(flipDeg, sinc(500, 4))];
  return rfModule({ b1, gz: [...select, ...lobe(-areaOf(select) / 2, 30, 60)] });
}

export const sliceHz = (mm: number, gradient = SLICE_GRADIENT) =>
  Math.round((mm / 10) * gradient * GAMMA_HZ_PER_GAUSS);
export const step = (i: number, count = N) => even((i - count / 2) / (N / 2));
export const range = (count: number) => Array.from({ length: count }, (_, i) => i);

/** One excitation and one readout. */
export const tr = (readout: RowSpec, pulse: RowSpec = {}): RowSpec[] => [
  { module: 1, ...pulse },
  { module: 2, acquire: 1, gz: 0, textra: REST_US, ...readout },
];

export const lines = (readout: RowSpec = {}, pulse: RowSpec = {}) =>
  range(N).flatMap((i) => tr({ gy: step(i), view: i + 1, ...readout }, pulse));

export const spinWarp = (rows = lines(), rest = {}) =>
  scanOf([hardPulse(30), cartesianReadout()], rows, rest);

export function radial(spokes = 51, partitions = 1) {
  const rows = range(partitions).flatMap((z) =>
    range(spokes).flatMap((i) =>
      tr({
        gy: 0,
        gz: partitions > 1 ? step(z, partitions) : 0,
        rotation: angle((Math.PI * i) / spokes),
        slice: z + 1,
        view: i + 1,
      }),
    ),
  );
  return spinWarp(rows);
}

export const SPIRAL_SAMPLES = 1200;

const ARMS = 4;

/** One arm of an Archimedean spiral out to KMAX. */
export function spiralK(place: number) {
  const u = place / SPIRAL_SAMPLES;
  const share = (u * u) / (0.1 + 0.9 * u);
  return [Math.cos, Math.sin].map((f) => KMAX * share * f((Math.PI * N * share) / ARMS));
}

/** After each arm the gradient ramps down, rewinds and spoils. */
export function spiral() {
  const [gx, gy] = [0, 1].map((axis) => {
    const out = range(SPIRAL_SAMPLES).map((i) => (spiralK(i + 1)[axis] - spiralK(i)[axis]) / K);
    const stopped = [...out, ...range(20).map((i) => out[SPIRAL_SAMPLES - 1] * (1 - (i + 1) / 20))];
    return [...stopped, ...lobe(0.3 - areaOf(stopped), 50, 59)];
  });
  const rows = range(ARMS).flatMap((i) => tr({ rotation: angle((2 * Math.PI * i) / ARMS), view: i + 1 }));
  return scanOf([hardPulse(30), daqModule({ gx, gy })], rows);
}

/** Single-shot EPI whose lobes cover ±KMAX between the blips, after `navigators` lines at the centre. */
export function echoPlanar(read: number[], navigators = 0) {
  const blip = lobe(1 / FOV, 2);
  const line = [...read, ...pause(blip)];
  const train = range(navigators + N).flatMap((i) => (i % 2 ? negated(line) : line));
  const [before, encode] = [lobe(-areaOf(read) / 2, 30), lobe(-KMAX, 30)];
  const at = navigators * line.length;
  const gx = [...before, ...train.slice(0, at), ...pause(encode), ...train.slice(at)];
  const gy = [
    ...pause(before),
    ...pause(at),
    ...encode,
    ...range(N).flatMap(() => [...pause(read), ...blip]),
  ];
  return scanOf([hardPulse(90), daqModule({ gx, gy, samples: 4 * Math.ceil(gx.length / 4) })], tr({}));
}
