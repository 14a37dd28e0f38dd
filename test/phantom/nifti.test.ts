import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { loadPhantom, validatePhantom, type TissuePhantom } from 'toppe-sim';
import { atOnce } from '../../src/math/work.js';
import { lastVolume, NIFTI_TYPES, niftiFile } from '../fuzz/phantom-files.js';
import { applyFunc, parseFunc } from '../../src/phantom/nifti/func.js';
import { scratch } from '../support/cli.js';

const SQUARE = { dims: [2, 2, 1], values: [1, 2, 3, 4] };
const map = (values, more = {}) => niftiFile({ ...SQUARE, values, ...more });
const image = (more) => lastVolume(niftiFile({ ...SQUARE, ...more }));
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
  test.each(Object.keys(NIFTI_TYPES))('holds %s in either version and byte order', async (type) => {
    const isComplex = type.startsWith('complex');
    const values = [0, 1, 100, type.startsWith('u') ? 200 : -100];
    for (const version of [1, 2]) {
      for (const bigEndian of [false, true]) {
        const stored = isComplex ? values.flatMap((value) => [value, 7]) : values;
        const { re, im } = await image({ type, version, bigEndian, values: stored });
        expect([[...re], im && [...im]]).toEqual([values, isComplex ? [7, 7, 7, 7] : undefined]);
      }
    }
  });

  test('is scaled, unless its slope is 0 or NaN', async () => {
    const first = async (scale) => (await image({ type: 'int16', scale })).re[1];
    expect([await first([0.5, 10]), await first([0, 10]), await first([NaN, NaN])]).toEqual([11, 2, 2]);
  });

  test.each([1, 2])('of version %i is placed by its sform, or else its qform', async (version) => {
    const sform = [0, 2, 0, -5, 3, 0, 0, 6, 0, 0, 4, 7];
    const quarterTurn = { version, qform: [0, 0, Math.SQRT1_2, 1, 2, 3], pixdim: [-1, 2, 3, 4] };
    expect((await image({ ...quarterTurn, sform })).grid.affine).toEqual(sform);
    expect((await image({ ...quarterTurn, sform: null })).grid.affine).toEqual(
      near([0, -3, 0, 1, 2, 0, 0, 2, 0, 0, -4, 3]),
    );
  });

  test('in metres is converted to mm', async () => {
    const sform = [0.002, 0, 0, -0.1, 0, 0.002, 0, 0, 0, 0, 0.005, 0];
    expect((await image({ sform, units: 1 + 8 })).grid.affine).toEqual(
      near([2, 0, 0, -100, 0, 2, 0, 0, 0, 0, 5, 0]),
    );
  });

  test('of two dimensions is one plane, 1 mm thick where it does not say', async () => {
    const { grid } = await image({ dims: [2, 2], sform: [2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 9] });
    expect(grid).toEqual({ size: [2, 2, 1], affine: near([2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1, 9]) });
  });

  test.each([
    [Buffer.from('not a map'), /not a NIfTI file/],
    [map([1, 2, 3]), /cut short: it has 364 bytes, and its header describes 368/],
    [gzipSync(map([1, 2, 3, 4])).subarray(0, -6), /damaged or cut short/],
    [gzipSync(Buffer.concat([map([1, 2, 3, 4]), Buffer.alloc(30e6)])), /holds more than its header/],
    [gzipSync(map([], { dims: [400, 400, 400] })), /cut short/],
    [map([], { dims: [1000, 1000, 1000] }), /1,000,000,000 voxels; the limit is 67,108,864/],
    [map([], { dims: [400, 400, 400, 30_000] }), /bytes; the limit/],
    [map([], { dims: [2, -2, 1] }), /dimensions are damaged/],
    [map([1, 2, 3, 4], { sform: Array(12).fill(0) }), /does not place the voxels/],
  ])('is refused for fault %#', async (bytes, message) => {
    await expect(lastVolume(bytes)).rejects.toThrow(message);
  });
});

describe('a func', () => {
  const re = Float64Array.of(2, 4, 4, 4, NaN, 5, 5, 7, 9);
  function applied(text, values) {
    const result = structuredClone(values);
    atOnce(applyFunc(parseFunc(text), result, result));
    return result;
  }
  test.each([
    ['x - 420', -418],
    ['1 + 2 * x - 8 / 4 / 2', 4],
    ['-(x - -1) * .5e1', -15],
    ['x_min + 10 * x_max + 100 * x_mean + 1000 * x_std', 2592],
  ])('%s', (text, expected) => {
    expect(applied(text, { re }).re[0]).toBe(expected);
  });

  test('is complex arithmetic on a complex map', () => {
    const complex = { re: Float64Array.of(3), im: Float64Array.of(4) };
    const { re, im } = applied('x * x + 25 / x', complex);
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

  test('takes NaN outside the tissue as no data', async () => {
    const { tissues, diagnostics } = await load(one({ T1: 'm.nii', 'B1+': ['m.nii'] }), {
      'd.nii': map([1, 1, NaN, 0]),
      'm.nii': map([1, 2, NaN, NaN]),
    });
    const [density, t1Ms, b1] = [
      [1, 1],
      [1000, 2000],
      [1, 2],
    ].map((inside) => Float32Array.of(...inside, 0, 0));
    expect(tissues[0]).toMatchObject({ density, t1Ms, b1 });
    expect(diagnostics).toMatchObject([{ severity: 'note' }]);
  });

  test('holds a map once, in shared memory, however it is named and whatever else is made from it', async () => {
    const dB0 = { file: 'm.nii', func: 'x - 420' };
    const entries = [{ dB0: 'm.nii' }, { dB0 }, { dB0: 'm.nii[0]', T1: 'm.nii' }];
    const { tissues } = await load(
      { tissues: { ...entries.map((entry) => ({ density: 'd.nii', ...entry })) } },
      { 'm.nii': map([1, 2, 3, 4]) },
    );
    expect(tissues[2].dfHz).toBe(tissues[0].dfHz);
    expect(tissues[2].density).toBe(tissues[0].density);
    expect(tissues[0].density.buffer).toBeInstanceOf(SharedArrayBuffer);
    expect([tissues[0].dfHz[1], tissues[1].dfHz[1], tissues[2].t1Ms[1]]).toEqual([2, -418, 2000]);
  });

  test('keeps the digits of a float64 map for its func', async () => {
    const { tissues } = await load(one({ dB0: { file: 'm.nii', func: 'x - 127728000' } }), {
      'm.nii': map([127728001.5, 127728000, 127727999, 0], { type: 'float64' }),
    });
    expect([...(tissues[0].dfHz as Float32Array).subarray(0, 3)]).toEqual([1.5, 0, -1]);
  });

  test.each(['ni1', '\0\0\0'])('may be a bare .hdr and .img, with the magic %j', async (magic) => {
    const whole = Buffer.from(
      map([1, 2, 3, 4], { pixdim: [1, 3, 3, 3], sform: [2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0] }),
    );
    whole.write(magic, 344);
    whole.writeFloatLE(0, 108);
    const folder = scratch();
    writeFileSync(join(folder, 'a.hdr'), whole.subarray(0, 348));
    await expect(loadPhantom(join(folder, 'a.hdr'))).rejects.toThrow(/a\.img: error: this half/);
    writeFileSync(join(folder, 'a.img.gz'), gzipSync(whole.subarray(352)));
    for (const name of ['a.hdr', 'a.img.gz']) {
      const { grid, tissues, diagnostics } = (await loadPhantom(join(folder, name))) as TissuePhantom;
      expect(tissues).toMatchObject([{ density: Float32Array.of(1, 2, 3, 4), t1Ms: 1000, t2Ms: 100 }]);
      expect(grid.affine[0]).toBe(magic === 'ni1' ? 2 : 3);
      expect(diagnostics?.[0].rule).toBe('phantom-assumed');
    }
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
    [{ ...one({}), patient: { position: 'HFS', age: 3 } }, {}, /"age" of patient is not used/],
    [one({ T1: 1000 }), {}, /T1 of tissue "gm" is 1000 s, far more/],
    [one({ T2: 'm.nii' }), { 'm.nii': map([80, 90, 70, 0]) }, /T2 of tissue "gm" is typically [89]0 s/],
    [one({ ADC: 0.0008 }), {}, /ADC .* far less/],
    [one({ 'B1+': [100] }), {}, /B1\+ .* is 100 times the nominal/],
    [
      one({}),
      { 'd.nii': map([1, 1, 1, 1], { sform: [0.1, 0, 0, 0, 0, 0.1, 0, 0, 0, 0, 1, 0] }) },
      /0.2 mm across/,
    ],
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
    [{ ...one({}), patient: { position: 'HF' } }, {}, /patient.position must be one of FFS/],
    [{ ...one({}), reslice_to: { affine: [1], resolution: [1, 1, 1] } }, {}, /affine must be three rows/],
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
    [
      one({ dB0: 'm.nii' }),
      { 'm.nii': map([1, 1, NaN, NaN]) },
      /is NaN at voxel \(0, 1, 0\)[^]*fix: fill it in/,
    ],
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

describe('reslice_to and patient', () => {
  const rows = (affine) => [0, 4, 8].map((at) => affine.slice(at, at + 4));
  const resliced = (resolution, affine, files, more = {}) =>
    load({ ...one({ T1: 'm.nii' }), reslice_to: { resolution, affine: rows(affine), ...more } }, files);
  const line = (values) => map(values, { dims: [values.length, 1, 1] });

  test('a larger voxel averages the density, and weighs a property by it', async () => {
    const files = { 'd.nii': line([1, 3, 1, 0, 4]), 'm.nii': line([1, 2, 3, NaN, 5]) };
    const { tissues } = await resliced([3, 1, 1], [2, 0, 0, 0.5, 0, 1, 0, 0, 0, 0, 1, 0], files);
    expect(tissues[0]).toMatchObject({
      density: Float32Array.of(2, 0.5, 2),
      t1Ms: Float32Array.of(1750, 3000, 5000),
    });
  });

  // Averages over a symmetric voxel, and linear interpolation, both leave a linear map as it is.
  const [c, s] = [Math.cos(0.4), Math.sin(0.4)];
  test.each([
    ['finer', [0.4, 0, 0, 5, 0, 0.7, 0, 4.2, 0, 0, 1, 6]],
    ['swapped and mirrored', [0, -2, 0, 9, 0, 0, 0.5, 4, 3, 0, 0, 3]],
    ['tilted', [2 * c, -s, 0, 5, 2 * s, c, 0, 4, 0, 0, 1.5, 4]],
  ])('a %s grid samples a linear object where it lies', async (_, affine) => {
    const at = (x, y, z) => 1 + 0.1 * x + 0.02 * y + 0.3 * z;
    const values = Array.from({ length: 12 ** 3 }, (_, i) =>
      at(i % 12, Math.floor(i / 12) % 12, Math.floor(i / 144)),
    );
    const files = {
      'd.nii': niftiFile({ dims: [12, 12, 12], values }),
      'm.nii': map([1, 1, 1, 1], { sform: [99, 0, 0, 0, 0, 99, 0, 0, 0, 0, 99, 0] }),
    };
    const { grid, tissues } = await resliced([3, 2, 2], affine, files);
    expect(grid).toEqual({ size: [3, 2, 2], affine });
    const expected = Array.from({ length: 12 }, (_, n) => {
      const [x, y, z] = rows(affine).map(
        ([a, b, d, e]) => a * (n % 3) + b * (Math.floor(n / 3) % 2) + d * Math.floor(n / 6) + e,
      );
      return at(x, y, z);
    });
    expect([...tissues[0].density]).toEqual(near(expected));
  });

  test('move_to centres the grid, and a grid beside the maps is refused', async () => {
    const files = { 'm.nii': map([1, 1, 1, 1]) };
    const { grid } = await resliced([3, 2, 1], [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0], files, {
      move_to: 'center',
    });
    expect(grid.affine).toEqual([1, 0, 0, -1, 0, 1, 0, -1, 0, 0, 1, 0]);
    await expect(resliced([2, 2, 1], [1, 0, 0, 50, 0, 1, 0, 0, 0, 0, 1, 0], files)).rejects.toThrow(
      /holds nothing/,
    );
  });

  // y is up and z points out of the bore, where the head is when the feet go in first.
  test.each(['FFS', 'FFP', 'FFDR', 'FFDL', 'HFS', 'HFP', 'HFDR', 'HFDL'])(
    '%s turns the subject',
    async (position) => {
      const { affine: a } = (await load({ ...one({}), patient: { position } })).grid;
      const up = { S: [0, 1], P: [0, -1], DR: [-1, 0], DL: [1, 0] }[position.slice(2)];
      expect([a[4], a[5], a[10]]).toEqual([...up!, position[0] === 'F' ? 1 : -1]);
      expect((a[0] * a[5] - a[1] * a[4]) * a[10]).toBe(1);
    },
  );
});
