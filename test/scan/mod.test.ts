import { describe, expect, it } from 'vitest';
import { readMod, writeMod } from '../../src/scan/formats/mod.js';
import { floatParamsOf } from '../../src/scan/mod-header.js';
import { placed, refusal } from '../support/diagnostics.js';
import { modOf } from '../support/scans.js';

const int16 = (...values: number[]) => Buffer.from(Int16Array.from(values).buffer).swap16();
const zeros = (count: number) => new Array(count).fill(0);

/** A .mod file put together without our writer. */
const fileOf = (counts: number[], samples: number[], { title = 'hi', firstFloat = '1.500000' } = {}) =>
  Buffer.concat([
    int16(title.length),
    Buffer.from(title, 'latin1'),
    int16(...counts),
    Buffer.from('b1max:  0.250000\ngmax:   5.000000\n'),
    int16(32, 1, 2, ...zeros(29), -7, 32),
    Buffer.from(`${firstFloat}\n${'0.000000\n'.repeat(31)}`),
    int16(...samples),
  ]);

const counting = (count: number) => Array.from({ length: count }, (_, i) => -2 * i);
const TWO_COILS_TWO_WAVEFORMS = fileOf([2, 2, 2], counting(28));

it('reads each coil and waveform in the order of the file', () => {
  const mod = readMod(TWO_COILS_TWO_WAVEFORMS);
  expect(mod).toMatchObject({
    description: 'hi',
    format: 2,
    samples: 2,
    b1MaxGauss: 0.25,
    gMaxGaussPerCm: 5,
  });
  expect([mod.intParams[1], mod.intParams[31], mod.floatParams[0]]).toEqual([2, -7, 1.5]);
  const { rho, theta, gx, gz } = mod.waveforms[1];
  expect([rho[0], rho[1], theta[0], gx, gz].map((wave) => wave.join())).toEqual([
    '-28,-30',
    '-32,-34',
    '-36,-38',
    '-44,-46',
    '-52,-54',
  ]);
});

it('reads format 1, which has no waveform count', () => {
  const mod = readMod(fileOf([1, 2], counting(10)));
  expect([mod.format, mod.waveforms.length, mod.waveforms[0].gz.join()]).toEqual([1, 1, '-16,-18']);
});

it('writes the same bytes again', () => {
  for (const bytes of [TWO_COILS_TWO_WAVEFORMS, fileOf([1, 2], counting(10))]) {
    expect(Buffer.from(writeMod(readMod(bytes)))).toEqual(bytes);
  }
});

it('takes a Latin-1 description, and the NaN that an RF waveform of zeros leaves', () => {
  const mod = readMod(fileOf([1, 1, 1], zeros(5), { title: '4 µs', firstFloat: 'NaN' }));
  expect([mod.description, mod.floatParams[0]]).toEqual(['4 µs', NaN]);
});

it.each([0x0900, 0x0a0a, 0x0dfe, 0x2000])(
  'reads a first rho sample of %i, and warns that the scanner would not',
  (rho) => {
    const warnings = [];
    const mod = readMod(fileOf([1, 1, 1], [rho, 0, 2, 4, 6]), 'a.mod', warnings);
    expect([mod.waveforms[0].rho[0][0], mod.waveforms[0].gz[0]]).toEqual([rho, 6]);
    expect(placed(warnings)).toEqual(['a.mod warning loader-misread']);
  },
);

it.each([0x08fe, 0x0e00, 0x0020])('is silent on a first rho sample of %i', (rho) => {
  const warnings = [];
  readMod(fileOf([1, 1, 1], [rho, 0, 0, 0, 0]), 'a.mod', warnings);
  expect(warnings).toEqual([]);
});

it('warns of samples past those that the header counts', () => {
  const warnings = [];
  readMod(fileOf([1, 1, 1], zeros(10)), 'a.mod', warnings);
  expect(placed(warnings)).toEqual(['a.mod warning file-syntax']);
});

it('gives one error for a file that is cut anywhere', () => {
  for (let length = 0; length < TWO_COILS_TWO_WAVEFORMS.length; length++) {
    const found = refusal(() => readMod(TWO_COILS_TWO_WAVEFORMS.subarray(0, length), 'a.mod'));
    expect(placed(found)).toEqual(['a.mod error file-syntax']);
    expect(found[0].message).toContain('truncated');
  }
});

it.each([
  [fileOf([32767, 32767, 32767], []), 'truncated'],
  [fileOf([1, -4, 1], []), 'the number of samples is -4'],
  [fileOf([0, 4, 1], []), 'the number of coils is 0'],
  [fileOf([1, 1, 1], zeros(5), { firstFloat: 'x' }), 'float parameter 0'],
])('refuses bad header %#', (bytes, message) => {
  expect(refusal(() => readMod(bytes))[0].message).toContain(message);
});

it.each([
  [{ samples: 9 }, 'unequal size'],
  [{ samples: 40_000 }, '40,000 samples'],
  [{ intParams: [40_000] }, '16 bits'],
  [{ waveforms: [] }, 'without an RF waveform'],
  [{ format: 1 }, 'format 1'],
  [{ b1MaxGauss: NaN }, 'b1max'],
])('refuses to write %o', (change, message) => {
  expect(() => writeMod({ ...modOf({ waveforms: [{}, {}] }), ...change })).toThrow(message);
});

describe('the float parameters', () => {
  it('describe the pulse', () => {
    const energy = (0.04 + 0.01 + 0.0004) * 0.004;
    const expected = [
      0.016,
      0.4,
      0.315,
      0.4,
      0.5,
      0.5,
      1,
      0.25,
      energy,
      Math.sqrt(0.0504 / 4),
      90,
      16,
      2000,
      1,
    ];
    const all = [...expected, 0.315 * 0.016 * (0.2 / 0.117) ** 2, 30, ...zeros(16)];
    expect(floatParamsOf([0, 0.2, -0.1, 0.02], 0.25, 30)).toEqual(
      all.map((value) => expect.closeTo(value, 7)),
    );
  });

  it('stay finite for zeros', () => {
    expect(floatParamsOf([0, 0], 0.25, 0).every(Number.isFinite)).toBe(true);
  });
});
