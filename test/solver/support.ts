import { predownload } from '../../src/interpreter/predownload.js';
import { COLUMN, FULL_SCALE, GAMMA_HZ_PER_GAUSS } from '../../src/scan/index.js';
import { solve } from '../../src/solver/solve.js';

const G_MAX = 5;
const B1_MAX = 0.25;
export const CYCLES_PER_MM = GAMMA_HZ_PER_GAUSS * 4e-7; // of 1 G/cm in one sample

export const filled = (length: number, value: number) => new Array<number>(length).fill(value);

/** A module from waveforms in G and G/cm, which are padded with zeros to one length. */
export function moduleOf({ rho = [], theta = [], gx = [], gy = [], gz = [], daq = 0 }: ModuleShape) {
  const samples = Math.max(rho.length, gx.length, gy.length, gz.length, daq, 1);
  const ints = (values: number[], full: number) =>
    Int16Array.from({ length: samples }, (_, i) => Math.round(((values[i] ?? 0) / full) * FULL_SCALE));
  const waveform = {
    rho: [ints(rho, B1_MAX)],
    theta: [ints(theta, Math.PI)],
    gx: ints(gx, G_MAX),
    gy: ints(gy, G_MAX),
    gz: ints(gz, G_MAX),
  };
  const mod = {
    description: '',
    format: 2,
    samples,
    b1MaxGauss: B1_MAX,
    gMaxGaussPerCm: G_MAX,
    intParams: [0, daq || samples],
    floatParams: [],
    waveforms: [waveform],
  };
  return { file: 'm.mod', durationUs: 0, hasRf: rho.length > 0, hasDaq: daq > 0, mod };
}

interface ModuleShape {
  rho?: number[];
  theta?: number[];
  gx?: number[];
  gy?: number[];
  gz?: number[];
  daq?: number;
}

/** A pulse of one sample and exactly this flip angle: as near to instantaneous as the raster allows. */
export function kick(flipDeg: number) {
  const module = moduleOf({ rho: [B1_MAX] });
  module.mod.b1MaxGauss = flipDeg / 360 / (GAMMA_HZ_PER_GAUSS * 4e-6);
  return module;
}

/** A Hamming-windowed sinc, in gauss. */
export function sinc(flipDeg: number, samples: number, timeBandwidth: number) {
  const shape = Array.from({ length: samples }, (_, i) => {
    const t = (i + 0.5) / samples - 0.5;
    const x = Math.PI * timeBandwidth * t;
    return (0.54 + 0.46 * Math.cos(2 * Math.PI * t)) * (x === 0 ? 1 : Math.sin(x) / x);
  });
  const area = shape.reduce((sum, value) => sum + value) * 4e-6 * GAMMA_HZ_PER_GAUSS * 360;
  return shape.map((value) => (value * flipDeg) / area);
}

/** A scan from rows of `{ module, rho, gx, …, textra }`, with amplitudes as fractions and angles in degrees. */
export function scanOf(rows: Record<string, unknown>[]) {
  const modules = [...new Set(rows.map(({ module }) => module))];
  const values = new Float64Array(16 * rows.length);
  rows.forEach(({ module, ...given }, index) => {
    const row = {
      rho: 1,
      theta: 1,
      gx: 1,
      gy: 1,
      gz: 1,
      acquire: 1,
      waveform: 1,
      ...given,
      module: modules.indexOf(module) + 1,
    };
    for (const [name, value] of Object.entries(row)) {
      const unit = /^(rho|theta|g.)$/.test(name)
        ? FULL_SCALE
        : /Phase|rotation/.test(name)
          ? FULL_SCALE / 180
          : 1;
      values[16 * index + COLUMN[name]] = value * unit;
    }
  });
  return {
    version: 2,
    modules,
    timing: {},
    loop: { rows: rows.length, columns: 16, values, maxSlice: 0, maxEcho: 0, maxView: 0 },
  };
}

/** Each window's samples, before the receive phase. Timing is ideal unless the options say otherwise. */
export async function solved(scan, phantom, options = {}) {
  const windows: Float32Array[] = [];
  const program = predownload(scan, { timing: 'ideal', ...options });
  const report = await solve(program, phantom, options, (samples) => void windows.push(samples.slice()));
  const all = new Float32Array(windows.reduce((sum, { length }) => sum + length, 0));
  windows.reduce((at, window) => (all.set(window, at), at + window.length), 0);
  return { windows, all, report };
}

export const magnitude = (window: Float32Array, sample = 0) =>
  Math.hypot(window[2 * sample], window[2 * sample + 1]);

/** Seeded uniform numbers. */
export function uniform(seed: number) {
  return (least: number, most: number) => {
    seed = (seed * 48271) % 2147483647;
    return least + ((most - least) * seed) / 2147483647;
  };
}

export const repeat = <T>(count: number, make: (index: number) => T[]) =>
  Array.from({ length: count }, (_, i) => make(i)).flat();

/** A constant gradient that moves k by so many cycles/mm. */
export const lobe = (cyclesPerMm: number, samples: number) =>
  filled(samples, cyclesPerMm / (samples * CYCLES_PER_MM));
