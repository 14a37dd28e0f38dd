import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { compare, run, spinsFrom } from 'toppe-sim';
import { rowsOf, withRows } from 'toppe-sim/testing';
import { beforeAll, expect, it } from 'vitest';
import { scratch, toppeSim } from '../support/cli.js';
import { daqModule, hardPulse, scanOf } from '../support/scans.js';
import { kindsOf, npyBytes, npyOf, saved, signal } from './support.js';

// Two dummy shots, and then two slices that take turns.
const readout = daqModule({ waveforms: [{ gx: Array(48).fill(0.3), gy: Array(48).fill(0.4) }] });
const rows = Array.from({ length: 14 }, (_, i) => [
  { rho: 8000 + 1000 * i },
  { module: 2, acquire: 1, slice: (i % 2) + 1, view: Math.max(i >> 1, 1), gy: 2000 * i, textra: 20_000 },
]);
const scan = scanOf([hardPulse(60, 10), readout], rows.flat());
const phantom = spinsFrom([
  { xMm: 40, yMm: 30, t1Ms: 5, t2Ms: 0.2 },
  { xMm: -70, yMm: 10, t1Ms: 5, t2Ms: 1, pd: 0.4 },
]);
let folder: string;
const at = (name: string) => join(folder, name);

beforeAll(async () => {
  folder = scratch();
  const options = { phantom, coils: 2, threads: 1, force: true };
  await run(scan, { ...options, out: at('P.7'), raw: at('k.npy') });
  await run(scan, { ...options, out: at('time-order.7'), raw: at('k.mat'), reverse: false });
  await run(scan, { ...options, out: at('quirks.7'), raw: at('k.h5'), quirks: true });
});

it.each([
  ['k.npy', 'k.mat', 'order', 14],
  ['k.h5', 'k.mat', 'slot', 14],
  ['k.h5', 'P.7', 'slot', 12],
  ['time-order.7', 'k.mat', 'slot', 12],
  ['P.7', 'k.npy', 'guessed order', 12],
])('%s and %s hold the same signal', async (a, b, pairedBy, pairs) => {
  const found = await compare(at(a), at(b));
  expect(found).toMatchObject({ pairedBy, pairs, bySlice: [{ index: 1 }, { index: 2 }] });
  expect(kindsOf(found)).toEqual(pairs === 12 ? ['scale'] : []);
  expect(found.residual).toBeLessThan(1e-4);
});

it('two Pfiles are compared as stored', async () => {
  expect(kindsOf(await compare(at('P.7'), at('time-order.7')))).toEqual(['reversed']);
  expect((await compare(at('P.7'), at('quirks.7'))).differences).toMatchObject([
    { kind: 'reversed', slices: [2] },
  ]);
});

it('a scan gives an array its slots, and must be its own', async () => {
  expect(await compare(at('k.npy'), at('P.7'), { scan })).toMatchObject({ pairedBy: 'slot', pairs: 12 });
  const shorter = withRows(scan, rowsOf(scan).slice(2));
  await expect(compare(at('k.npy'), at('P.7'), { scan: shorter })).rejects.toThrow('and the scan 13 of 48');
});

it('reads complex128 in Fortran order, without a coil axis', async () => {
  const values = Float64Array.from(
    Array.from({ length: 96 }, (_, i) => signal(Math.floor(i / 3), i % 3)).flat(),
  );
  const fortran = saved(
    'f.npy',
    npyBytes("'descr': '<c16', 'fortran_order': True, 'shape': (3, 32), ", values),
  );
  expect(
    (
      await compare(
        fortran,
        npyOf([3, 1, 32], (view, _, i) => signal(i, view)),
      )
    ).residualAsGiven,
  ).toBeLessThan(1e-7);
});

it('reads a compressed .mat file', async () => {
  const file = readFileSync(at('k.mat'));
  const packed = deflateSync(file.subarray(128, 136 + file.readUInt32LE(132)));
  const tag = new Uint8Array(Uint32Array.of(15, packed.length).buffer);
  expect(
    (await compare(at('k.npy'), saved('z.mat', Buffer.concat([file.subarray(0, 128), tag, packed]))))
      .residualAsGiven,
  ).toBe(0);
});

const cut = (name: string) => saved(name, readFileSync(at(name)).subarray(0, 3000));
it.each([
  ['cut short', () => cut('k.npy')],
  ['cut short', () => cut('k.mat')],
  ['damaged', () => cut('k.h5')],
  ['no kind of raw data', () => saved('notes.txt', Buffer.from('a text'))],
  ['version 7.3', () => saved('new.mat', Buffer.from(`${'MATLAB 7.3 MAT-file'.padEnd(124)}\x00\x02IM`))],
  [
    'not complex64',
    () =>
      saved(
        'r.npy',
        npyBytes("'descr': '<f4', 'fortran_order': False, 'shape': (2,), ", new Float32Array(2)),
      ),
  ],
  ['not from one scan', () => npyOf([14, 2, 40], () => [1, 0])],
  ['not from one scan', () => npyOf([13, 2, 48], () => [1, 0])],
  ['acquisition 3 holds NaN', () => npyOf([14, 1, 48], (i) => [i === 2 ? NaN : 1, 0])],
  ['every sample to be compared is 0', () => npyOf([14, 1, 48], () => [0, 0])],
])('refuses a file with "%s"', async (message, make) => {
  await expect(compare(at('k.npy'), make())).rejects.toThrow(message);
});

it('the command prints text or JSON, and draws names as text', () => {
  const odd = saved('<b>&.7', readFileSync(at('quirks.7')));
  const { status, stdout } = toppeSim(['compare', 'P.7', odd, '--out', 'c.svg'], folder);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/In b +the samples are reversed in time in slice 2\n/),
  ]);
  expect(readFileSync(at('c.svg'), 'utf8')).toMatch(/b: (&lt;|&#60;)b/);
  const missing = toppeSim(['compare', 'P.7', 'k.npz', '--json'], folder);
  expect([missing.status, JSON.parse(missing.stdout).diagnostics[0].rule]).toEqual([1, 'file-missing']);
});
