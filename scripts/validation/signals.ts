// Measured and simulated signals in one form, and the plain measures that are taken of both.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadScan, simulate, type SimulateOptions } from 'toppe-sim';
import { conjugated, energyOf, reversed, type CoilLines } from '../../src/compare/fit/lines.js';
import { readNpy } from '../../src/compare/read/npy.js';
import { eachCoil, lineOf } from '../../src/compare/read/raw-data.js';
import { peakOf } from '../../src/math/lists.js';
import { loadTransforms } from '../../src/recon/fourier.js';

/** By acquisition, coil, and (sample, real and imaginary). */
export type Signal = CoilLines[];

/** A figure or a picture, from the scanner's data and from ours. */
export interface Both<T> {
  measured: T;
  simulated: T;
}

export const each = <T, U>(
  { measured, simulated }: Both<T>,
  of: (value: T, side: keyof Both<T>) => U,
): Both<U> => ({
  measured: of(measured, 'measured'),
  simulated: of(simulated, 'simulated'),
});

export const listOf = <T>(count: number, valueAt: (i: number) => T): T[] =>
  Array.from({ length: count }, (_, i) => valueAt(i));

export const sumOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

export function pathOf(name: string): string {
  if (!process.env.TOPPE_SIM_CORPUS) throw new Error('Set TOPPE_SIM_CORPUS to the corpus folder.');
  return join(process.env.TOPPE_SIM_CORPUS, 'measured', name);
}

/** The scanner's samples in our convention, which is the complex conjugate of Siemens'. */
export function measuredOf(name: string): Signal {
  const file = pathOf(`${name}.npy`);
  const { acquisitions, read } = readNpy(readFileSync(file), file);
  return listOf(acquisitions, (i) => read(i).map(conjugated));
}

export async function simulatedOf(name: string, options: SimulateOptions): Promise<Signal> {
  const settings = { timing: 'ideal', threads: 1, ...options } as const;
  const scan = await loadScan(pathOf(`${name}.seq`), settings);
  const { data, acquisitions, coils, samples, diagnostics } = await simulate(scan, settings);
  const unsure = diagnostics.find(({ rule }) => rule === 'not-converged');
  if (unsure) throw new Error(`${name}: ${unsure.message}`);
  return listOf(acquisitions, (i) =>
    eachCoil(coils, (coil) => lineOf(data, { samples, first: (i * coils + coil) * samples })),
  );
}

export const bothOf = async (name: string, options: SimulateOptions): Promise<Both<Signal>> => ({
  measured: measuredOf(name),
  simulated: await simulatedOf(name, options),
});

const transformOf = await loadTransforms();

/** The inverse FFT of each acquisition, with the isocentre in the middle. */
export function alongReadout(signal: Signal): Signal {
  const samples = signal[0][0].length / 2;
  const transform = transformOf(samples);
  const halfTurned = (line: Float64Array): Float64Array =>
    Float64Array.from({ length: 2 * samples }, (_, i) => line[(i + samples) % (2 * samples)]);
  return signal.map((lines) => lines.map((line) => halfTurned(transform(halfTurned(line)))));
}

const transposed = (signal: Signal): Signal =>
  listOf(signal[0][0].length / 2, (x) =>
    signal[0].map((_, coil) =>
      Float64Array.from({ length: 2 * signal.length }, (_, i) => signal[i >> 1][coil][2 * x + (i & 1)]),
    ),
  );

export const alongViews = (signal: Signal): Signal => transposed(alongReadout(transposed(signal)));

/** The root sum of squares over the coils, by acquisition and sample. */
export const magnitudesOf = (signal: Signal): number[][] =>
  signal.map((lines) => listOf(lines[0].length / 2, (i) => Math.sqrt(energyOf(lines, i, i + 1))));

export const imageOf = (signal: Signal): number[][] => magnitudesOf(alongViews(alongReadout(signal)));

/** An echo-planar train with every line running the way of the first. */
export const straightened = (signal: Signal): Signal =>
  signal.map((lines, i) => (i % 2 ? lines.map((line) => reversed(line, line.length / 2)) : lines));

export function toPeakOfOne(values: number[]): number[] {
  const peak = peakOf(values);
  return values.map((value) => value / peak);
}

/** Where a curve first rises to half its peak, and where it last falls from there. */
export function halfHeightsOf(values: number[]): [rise: number, fall: number] {
  const above = toPeakOfOne(values).map((value) => value - 0.5);
  const crossing = (i: number): number => i + above[i] / (above[i] - above[i + 1]);
  return [
    crossing(above.findIndex((value) => value > 0) - 1),
    crossing(above.findLastIndex((value) => value > 0)),
  ];
}

/** The first and last index along the views and along the readout. */
export type Region = [rows: [number, number], columns: [number, number]];

export function meanIn(image: number[][], [[top, bottom], [left, right]]: Region): number {
  const values = image.slice(top, bottom + 1).flatMap((row) => row.slice(left, right + 1));
  return sumOf(values) / values.length;
}
