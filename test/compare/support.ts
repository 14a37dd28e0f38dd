import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/cli.js';

export type Complex = [re: number, im: number];
export const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
export const turn = (turns: number, size = 1): Complex => [
  size * Math.cos(2 * Math.PI * turns),
  size * Math.sin(2 * Math.PI * turns),
];

/** Gaussian blobs with no symmetry, as x and y in fields of view, size, phase in turns, and T2 in samples. */
const BLOBS = [
  [0.21, -0.1, 1, 0, 40],
  [-0.13, 0.27, 0.7, 0.3, 90],
  [0.05, 0.06, 0.5, 0.55, 25],
];

/** Their k-space of 32 samples by 12 views, at any time. Each slice, echo and coil sees them differently. */
export function signal(sample: number, view: number, image = 0, coil = 0): Complex {
  const [kx, ky] = [sample - 16, view - 6];
  return BLOBS.map(([x, y, size, phase, t2], n) =>
    turn(
      phase + 0.17 * n * image + 0.23 * coil * (n + 1) ** 2 - kx * x - ky * y,
      size * Math.exp(-(kx * kx + ky * ky) / 200 - sample / t2),
    ),
  ).reduce(([a, b], [c, d]) => [a + c, b + d]);
}

export function saved(name: string, bytes: Uint8Array) {
  const path = join(scratch(), name);
  writeFileSync(path, bytes);
  return path;
}

export function npyBytes(fields: string, values: ArrayBufferView) {
  const header = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${`{${fields}}`.padEnd(117)}\n`, 'latin1');
  return Buffer.concat([header, new Uint8Array(values.buffer)]);
}

/** A .npy file of (acquisitions, coils, samples). */
export function npyOf(
  shape: number[],
  valueAt: (acquisition: number, coil: number, sample: number) => Complex,
) {
  const [acquisitions, coils, samples] = shape;
  const values = new Float32Array(2 * acquisitions * coils * samples);
  for (let i = 0; i < values.length / 2; i++)
    values.set(valueAt(Math.floor(i / samples / coils), Math.floor(i / samples) % coils, i % samples), 2 * i);
  return saved('raw.npy', npyBytes(`'descr': '<c8', 'fortran_order': False, 'shape': (${shape}), `, values));
}

export const kindsOf = ({ differences }) => differences.map(({ kind }) => kind);
