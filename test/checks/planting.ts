// A sound scan with known figures, and the means to plant faults in it.
import { COLUMN, COLUMN_COUNT } from '../../src/scan/columns.js';
import { FULL_SCALE as FS, GAMMA_HZ_PER_GAUSS } from '../../src/scan/constants.js';
import type { Module, Scan, ScanVersion } from '../../src/scan/model.js';

export const even = (value: number) => 2 * Math.round(value / 2);
export const zeros = (count: number) => Array<number>(count).fill(0);
export const flat = (value: number, count: number) => Array<number>(count).fill(value);

/** Its area is height × (ramp + top) samples, and it starts and ends at 0. */
export function trapezoid(height: number, ramp: number, top: number) {
  const up = Array.from({ length: ramp }, (_, i) => (height * i) / ramp);
  return [...up, ...flat(height, top + 1), ...up.toReversed()];
}

/** Gradients in mT/m and RF in gauss. */
type Channels = Partial<Record<'rf' | 'gx' | 'gy' | 'gz', number[]>>;

export function moduleOf(file: string, kind: 'rf' | 'daq' | 'gradient', ...shapes: Channels[]): Module {
  const longest = Math.max(...shapes.flatMap((shape) => Object.values(shape).map(({ length }) => length)));
  const samples = 4 * Math.ceil(longest / 4);
  const scaled = (values: number[] = [], full: number) =>
    Int16Array.from({ length: samples }, (_, i) => even(((values[i] ?? 0) / full) * FS));
  const waveforms = shapes.map(({ rf = [0, 0.01], gx, gy, gz }) => ({
    rho: [scaled(rf, 0.25)],
    theta: [new Int16Array(samples)],
    gx: scaled(gx, 50),
    gy: scaled(gy, 50),
    gz: scaled(gz, 50),
  }));
  const header = { description: '', format: 2, samples, b1MaxGauss: 0.25, gMaxGaussPerCm: 5 } as const;
  const mod = { ...header, intParams: [0, samples], floatParams: [], waveforms };
  return { file, durationUs: 0, hasRf: kind === 'rf', hasDaq: kind === 'daq', mod };
}

export type Row = Partial<Record<Exclude<keyof typeof COLUMN, 'matrix'>, number>> & { matrix?: number[] };

export function setRow({ loop }: Scan, row: number, values: Row) {
  for (const [name, value] of Object.entries(values)) {
    const column = COLUMN[name as keyof Row];
    if (column < loop.columns) loop.values.set([value].flat(), (row - 1) * loop.columns + column);
  }
}

export function scanOf(modules: Module[], rows: Row[], version: ScanVersion = 2): Scan {
  const columns = COLUMN_COUNT[version];
  const most = (name: 'slice' | 'echo' | 'view') =>
    rows.reduce((max, row) => Math.max(max, row[name] ?? 0), 0);
  const header = { maxSlice: most('slice'), maxEcho: most('echo'), maxView: most('view') };
  const loop = { rows: rows.length, columns, values: new Int32Array(rows.length * columns), ...header };
  const scan = { version, modules, loop, timing: {} };
  const usual = {
    rho: FS,
    theta: FS,
    gx: FS,
    gy: FS,
    gz: FS,
    waveform: 1,
    matrix: [FS, 0, 0, 0, FS, 0, 0, 0, FS],
  };
  rows.forEach((row, i) => setRow(scan, i + 1, { ...usual, ...row }));
  return scan;
}

/** A hard pulse whose centre lies 2 + samples/2 samples in. */
export const hardPulse = (flipDeg: number, samples = 100) => [
  ...zeros(2),
  ...flat(flipDeg / 360 / GAMMA_HZ_PER_GAUSS / (samples * 4e-6), samples),
  ...zeros(2),
];

/** The gradient in mT/m that covers `k` cycles/mm in so many samples. */
export const gradientFor = (k: number, samples: number) => k / (GAMMA_HZ_PER_GAUSS * 1e-8 * 4 * samples);

export const DESIGN = { matrix: 16, fovMm: 200, flipDeg: 20, spoilerPerMm: 0.4, echoSample: 101 + 20.5 + 50 };

/** A 16 × 16 line of 200 mm with its phase encoding, the rewinder of that, and a spoiler on z. */
export function lineShape(): Channels {
  const width = DESIGN.matrix / DESIGN.fovMm;
  const read = gradientFor(width, 100);
  const lobe = (k: number) => trapezoid(gradientFor(k, 75), 25, 50);
  const line = trapezoid(read, 20, 100);
  return {
    gx: [...lobe(-0.6 * width), ...line],
    gy: [...lobe(width / 2), ...zeros(line.length), ...lobe(-width / 2)],
    gz: [...zeros(101 + line.length), ...trapezoid(gradientFor(DESIGN.spoilerPerMm, 200), 60, 140)],
  };
}

export const phaseOf = (degrees: number) => even((((((degrees + 180) % 360) + 360) % 360) / 180 - 1) * FS);
export const spoilingPhase = (shot: number) => phaseOf((117 * shot * (shot + 1)) / 2);

export const lineRow = (line: number): Row => ({
  module: 2,
  gy: even(((line % DESIGN.matrix) / (DESIGN.matrix / 2) - 1) * FS),
  slice: 1,
  view: line + 1,
  acquire: 1,
  segment: 1,
});

/** An RF-spoiled gradient echo that breaks no rule. Odd rows excite, and even rows acquire. */
export function soundScan(version: ScanVersion = 2, lines = DESIGN.matrix): Scan {
  const modules = [
    moduleOf('tipdown.mod', 'rf', { rf: hardPulse(DESIGN.flipDeg) }),
    moduleOf('readout.mod', 'daq', lineShape()),
  ];
  const rows = Array.from({ length: lines }, (_, line) => [
    { module: 1, transmitPhase: spoilingPhase(line), segment: 1 },
    { ...lineRow(line), receivePhase: spoilingPhase(line), textra: version === 6 ? 0 : 5000 },
  ]);
  return { ...scanOf(modules, rows.flat(), version), ...(version === 6 && { segments: [[1, 2]] }) };
}

/** The sound scan, and then rows of a third module. */
export function withModule(module: Module, rows: Row[] = [{}], version: ScanVersion = 2): Scan {
  const sound = soundScan(version);
  const more = scanOf(
    [],
    rows.map((row) => ({ module: 3, ...row })),
    version,
  ).loop;
  const values = Int32Array.from([...sound.loop.values, ...more.values]);
  const loop = { ...sound.loop, values, rows: sound.loop.rows + more.rows };
  return { ...sound, segments: undefined, modules: [...sound.modules, module], loop };
}
