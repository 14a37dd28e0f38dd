import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { loadPhantom, validatePhantom, type TissuePhantom } from 'toppe-sim';
import { NIFTI_TYPES, niftiFile } from '../fuzz/phantom-files.js';
import { applyFunc, parseFunc } from '../../src/phantom/nifti/func.js';
import { readNifti } from '../../src/phantom/nifti/image.js';
import { scratch } from '../support/cli.js';

const SQUARE = { dims: [2, 2, 1], values: [1, 2, 3, 4] };
const map = (values, more = {}) => niftiFile({ ...SQUARE, values, ...more });
const image = (more) => readNifti(niftiFile({ ...SQUARE, ...more }), 'm.nii');
const near = (values) => values.map((value) => expect.closeTo(value, 4));

async function load(description, files = {}) {
  const folder = scratch();
  const text = typeof description === 'string' ? description : JSON.stringify(description);
  const all = { 'p.json': text, 'd.nii': map([1, 0.5, 0.25, 0]), ...files };
  for (const [name, contents] of Object.entries(all)) writeFileSync(join(folder, name), contents);
  const phantom = (await loadPhantom(join(folder, 'p.json'))) as TissuePhantom;
  validatePhantom(phantom);
  return phantom;
}
const one = (properties) => ({ tissues: { gm: { density: 'd.nii[0]', ...properties } } });

describe('a NIfTI file', () => {
  test.each(Object.keys(NIFTI_TYPES))('holds %s in either version and byte order', (type) => {
    const isComplex = type.startsWith('complex');
    const values = [0, 1, 100, type.startsWith('u') ? 200 : -100];
    for (const version of [1, 2]) {
      for (const bigEndian of [false, true]) {
        const stored = isComplex ? values.flatMap((value) => [value, 7]) : values;
        const { re, im } = image({ type, version, bigEndian, values: stored }).volume(0);
        expect([[...re], im && [...im]]).toEqual([values, isComplex ? [7, 7, 7, 7] : undefined]);
      }
    }
  });

  test('is scaled, unless its slope is 0 or NaN', () => {
    const first = (scale) => image({ type: 'int16', scale }).volume(0).re[1];
    expect([first([0.5, 10]), first([0, 10]), first([NaN, NaN])]).toEqual([11, 2, 2]);
  });

  test.each([1, 2])('of version %i is placed by its sform, or else its qform', (version) => {
    const sform = [0, 2, 0, -5, 3, 0, 0, 6, 0, 0, 4, 7];
    const quarterTurn = { version, qform: [0, 0, Math.SQRT1_2, 1, 2, 3], pixdim: [-1, 2, 3, 4] };
    expect(image({ ...quarterTurn, sform }).grid.affine).toEqual(sform);
    expect(image({ ...quarterTurn, sform: null }).grid.affine).toEqual(
      near([0, -3, 0, 1, 2, 0, 0, 2, 0, 0, -4, 3]),
    );
  });

  test('in metres is converted to mm', () => {
    const sform = [0.002, 0, 0, -0.1, 0, 0.002, 0, 0, 0, 0, 0.005, 0];
    expect(image({ sform, units: 1 + 8 }).grid.affine).toEqual(near([2, 0, 0, -100, 0, 2, 0, 0, 0, 0, 5, 0]));
  });

  test('of two dimensions is one plane, 1 mm thick where it does not say', () => {
    const { grid } = image({ dims: [2, 2], sform: [2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 9] });
    expect(grid).toEqual({ size: [2, 2, 1], affine: near([2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1, 9]) });
  });

  test.each([
    [Buffer.from('not a map'), /not a NIfTI file/],
    [map([1, 2, 3]), /cut short: it has 364 bytes, and its header describes 368/],
    [gzipSync(map([1, 2, 3, 4])).subarray(0, -6), /damaged or cut short/],
    [gzipSync(Buffer.concat([map([1, 2, 3, 4]), Buffer.alloc(30e6)])), /unpacks to more than its header/],
    [gzipSync(map([], { dims: [400, 400, 400] })), /cut short/],
    [map([], { dims: [1000, 1000, 1000] }), /1,000,000,000 voxels; the limit is 67,108,864/],
    [map([], { dims: [400, 400, 400, 30_000] }), /bytes; the limit/],
    [map([], { dims: [2, -2, 1] }), /dimensions are damaged/],
    [map([1, 2, 3, 4], { sform: Array(12).fill(0) }), /does not place the voxels/],
  ])('is refused for fault %#', (bytes, message) => {
    expect(() => readNifti(bytes, 'm.nii')).toThrow(message);
  });
});

describe('a func', () => {
  const re = Float64Array.of(2, 4, 4, 4, 5, 5, 7, 9);
  test.each([
    ['x - 420', -418],
    ['1 + 2 * x - 8 / 4 / 2', 4],
    ['-(x - -1) * .5e1', -15],
    ['x_min + 10 * x_max + 100 * x_mean + 1000 * x_std', 2592],
  ])('%s', (text, expected) => {
    expect(applyFunc(parseFunc(text), { re }).re[0]).toBe(expected);
  });

  test('is complex arithmetic on a complex map', () => {
    const complex = { re: Float64Array.of(3), im: Float64Array.of(4) };
    const { re, im } = applyFunc(parseFunc('x * x + 25 / x'), complex);
    expect([re[0], im?.[0]]).toEqual([-7 + 3, 24 - 4]);
  });

  test.each([
    '',
    'x +',
    '(x',
    'x)',
    '2 x',
    'x ** 2',
    'abs(x)',
    'y',
    'constructor',
    'process.exit(1)',
    '1.2.3',
  ])('"%s" is not arithmetic', (text) => expect(() => parseFunc(text)).toThrow(SyntaxError));
});

describe('a NIfTI phantom', () => {
  test('takes the defaults of the format', async () => {
    const { tissues, name, sources, diagnostics } = await load(one({}));
    const none = { t1Ms: Infinity, t2Ms: Infinity, t2PrimeMs: Infinity, adcUm2PerMs: 0, dfHz: 0, b1: 1 };
    expect(tissues).toEqual([{ name: 'gm', density: Float32Array.of(1, 0.5, 0.25, 0), ...none }]);
    expect([name, sources?.length, diagnostics]).toEqual(['p.json', 2, []]);
  });

  test('takes numbers, volumes and funcs, and turns seconds into ms', async () => {
    const maps = gzipSync(niftiFile({ dims: [2, 2, 1, 2], values: [1, 2, 3, 0, 10, 20, 30, 40] }));
    const dB0 = { file: 'm.nii.gz:1', func: 'x - 420' };
    const { tissues } = await load(one({ T1: 'm.nii.gz[0]', T2: 0.08, "T2'": 0.3, ADC: 0.8, dB0 }), {
      'm.nii.gz': maps,
    });
    expect(tissues[0]).toMatchObject({
      t1Ms: Float32Array.of(1000, 2000, 3000, 0),
      t2Ms: 80,
      t2PrimeMs: 300,
      adcUm2PerMs: 0.8,
      dfHz: Float32Array.of(-410, -400, -390, -380),
    });
  });

  test("reads Python's Infinity, trailing commas and a byte-order mark", async () => {
    const { tissues } = await load(
      '\ufeff{"tissues": {"Infinity,}": {"density": "d.nii[0]", "T1": Infinity,},}}',
    );
    expect(tissues[0]).toMatchObject({ name: 'Infinity,}', t1Ms: Infinity });
  });

  test('adds the transmit channels, and moves their phase to the receive maps', async () => {
    const b1 = map([0, 1, -1, 2, -3, 0, 0, 0], { type: 'complex64' });
    const { tissues, diagnostics } = await load(one({ 'B1+': ['b.nii[0]', 1], 'B1-': [2, 'b.nii[0]'] }), {
      'b.nii': b1,
    });
    const [{ b1: magnitude, receive }] = tissues;
    const r = Math.SQRT1_2;
    expect([...(magnitude as Float32Array)]).toEqual(near([2 * r, 2, 2, 1]));
    expect(receive?.flatMap(({ re, im }) => [re, im].map((part) => [...(part as Float32Array)]))).toEqual(
      [
        [2 * r, 0, -2, 2],
        [2 * r, 2, 0, 0],
        [-r, -2, 3, 0],
        [r, -1, 0, 0],
      ].map(near),
    );
    expect(diagnostics).toMatchObject([{ severity: 'note', rule: 'phantom-transmit' }]);
  });

  test('gives a tissue without receive maps a uniform one for each channel', async () => {
    const { tissues } = await load({
      tissues: { ...one({ 'B1-': [1, 2] }).tissues, wm: { density: 'd.nii' } },
    });
    expect(tissues[1].receive).toEqual([
      { re: 1, im: 0 },
      { re: 1, im: 0 },
    ]);
  });

  test.each([
    [{ ...one({}), system: { gyro: 11.26 } }, {}, /gyro is 11.26/],
    [{ ...one({}), patient: { position: 'HFS' } }, {}, /"patient" is not used/],
    [one({ t1: 1 }), {}, /"t1" of tissue "gm" is not used/],
    [one({}), { 'd.nii': map([1, -0.01, 1, 1]) }, /dips just below 0/],
    [one({}), { 'd.nii': map([1, 1, 1, 1], { sform: null }) }, /centred on the isocentre/],
  ])('warns of case %#', async (description, files, message) => {
    const { diagnostics } = await load(description, files);
    expect(diagnostics).toMatchObject([{ severity: 'warning', message: expect.stringMatching(message) }]);
  });

  const moved = map([1, 1, 1, 1], { sform: [1, 0, 0, 0.5, 0, 1, 0, 0, 0, 0, 1, 0] });
  test.each([
    ['{\n"tissues": {\n"gm" 1}}', {}, /p.json:3: error: this is not JSON/],
    ['[]', {}, /tissues is missing/],
    [{ tissues: {} }, {}, /no tissue/],
    [{ tissues: { gm: { T1: 1 } } }, {}, /tissues.gm.density is missing/],
    [one({ density: 1 }), {}, /density must be a map/],
    [one({ T1: null }), {}, /tissues.gm.T1 must be a number/],
    [one({ T1: '1.5' }), {}, /names no NIfTI map/],
    [one({ dB0: { file: 'd.nii[0]' } }), {}, /tissues.gm.dB0/],
    [{ ...one({}), file_type: 'nifti_phantom_v2' }, {}, /only nifti_phantom_v1/],
    [{ ...one({}), units: { T1: 'ms' } }, {}, /the unit of T1 is "ms"/],
    [one({ T1: 'gone.nii[0]' }), {}, /gone.nii.*file-missing/],
    [one({ T1: 'd.nii[1]' }), {}, /names no volume/],
    [one({ T1: '../d.nii[0]' }), {}, /outside/],
    [
      one({ T1: 'm.nii' }),
      { 'm.nii': map([1, 1], { dims: [2, 1, 1] }) },
      /2 × 1 × 1 voxels, against 2 × 2 × 1/,
    ],
    [one({ T1: 'm.nii' }), { 'm.nii': moved }, /m.nii: error: this map has the affine/],
    [one({ T2: -0.08 }), {}, /T2 of tissue "gm" is -0.08; it must be above 0/],
    [one({ T2: 'm.nii' }), { 'm.nii': map([1, 1, -2, 1]) }, /m.nii: .* is -2 at voxel \(0, 1, 0\)/],
    [one({ dB0: 'm.nii' }), { 'm.nii': map([1, 1, 1, NaN]) }, /is NaN at voxel \(1, 1, 0\)/],
    [one({}), { 'd.nii': map([1, -1, 1, 1]) }, /density of tissue "gm" is -1/],
    [one({ T1: 'm.nii' }), { 'm.nii': map(Array(8).fill(1), { type: 'complex64' }) }, /must be real/],
    [one({ dB0: { file: 'd.nii', func: '__import__("os")' } }), {}, /is not arithmetic: "__import__"/],
    [one({ dB0: { file: 'd.nii', func: '('.repeat(1e5) } }), {}, /characters in a func/],
    [one({ dB0: { file: 'd.nii', func: '1 / (x - 1)' } }), {}, /is Infinity at voxel \(0, 0, 0\)/],
    [
      { tissues: { a: { density: 'd.nii', 'B1-': [1, 1] }, b: { density: 'd.nii', 'B1-': [1, 1, 1] } } },
      {},
      /2 channels/,
    ],
  ])('is refused for fault %#', async (description, files, message) => {
    await expect(load(description, files)).rejects.toThrow(message);
  });

  test('follows no link out of its folder', async () => {
    const root = scratch();
    mkdirSync(join(root, 'in'));
    writeFileSync(join(root, 'd.nii'), map([1, 1, 1, 1]));
    symlinkSync(join(root, 'd.nii'), join(root, 'in', 'd.nii'));
    writeFileSync(join(root, 'in', 'p.json'), JSON.stringify(one({})));
    await expect(loadPhantom(join(root, 'in', 'p.json'))).rejects.toThrow(/leads outside/);
  });
});
