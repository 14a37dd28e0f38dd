import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { COLUMN, openPfile, run, SCANNERS, type RunOptions, type Scan } from '../../src/index.js';
import {
  flipped,
  readNpy,
  readPfile,
  refusal,
  rounded,
  SAMPLES,
  slotScan,
  spins,
  viewScan,
} from '../run/fixtures.js';
import { scratch } from '../support/cli.js';

async function played(scan: Scan, options: RunOptions = {}) {
  const [out, raw] = ['P.7', 'raw.npy'].map((name) => join(scratch(), name));
  const result = await run(scan, { phantom: spins(5), out, raw, ...options });
  const rules = result.diagnostics.map(({ rule }) => rule);
  return { out, result, rules, gain: result.pfile!.gain, pfile: readPfile(out), raw: readNpy(raw) };
}

const peak = (values: ArrayLike<number>) => Math.max(...Array.from(values, Math.abs));

describe('the header', () => {
  test('holds the listed fields and nothing else', async () => {
    const { pfile } = await played(slotScan([{ slice: 2, echo: 1, view: 3 }]), { coils: 3, pointSize: 4 });
    const dataBytes = 2 * 4 * 3 * 3 * 2 * 5 * SAMPLES;
    const expected = Buffer.alloc(213_684);
    expected.writeFloatLE(26.002, 0);
    expected.writeInt32LE(213_684, 4);
    const shorts = {
      140: 1,
      144: 3,
      146: 2,
      148: 1,
      150: 4,
      156: SAMPLES,
      158: 4,
      178: SAMPLES,
      180: 5,
      266: 2,
    };
    for (const [at, value] of Object.entries(shorts)) expected.writeInt16LE(value, Number(at));
    const texts = {
      92: '01/01/100',
      102: '00:00',
      110: 'GE_MED_NMR',
      196602: 'Data simulated by toppe-sim',
      199812: 'toppev2b',
    };
    for (const [at, text] of Object.entries(texts)) expected.write(text, Number(at));
    expected.writeFloatLE(250_000, 432);
    expected.writeUInt32LE(1_277_280_000, 488);
    expected.writeBigInt64LE(BigInt(dataBytes), 1540);
    expected.writeInt32LE(30_000, 194_232);
    expect([...expected.keys()].filter((at) => expected[at] !== pfile.bytes[at])).toEqual([]);
    expect(pfile.bytes.length).toBe(213_684 + dataBytes);
  });

  test("takes the user's date and the scanner's field", async () => {
    const scanner = { ...SCANNERS.mr750, fieldTesla: 1.5 };
    const { out, pfile } = await played(viewScan(1), { date: '2018-11-21T14:30', scanner });
    const opened = await openPfile(out);
    await opened.close();
    expect(opened.header).toMatchObject({ date: '11/21/118', time: '14:30', fieldTesla: 1.5 });
    expect(pfile.bytes.readUInt32LE(488)).toBe(638_640_000);
  });

  test.each([
    { date: '2018-02-30' },
    { date: 'today' },
    { gain: 0 },
    { noise: -1 },
    { seed: 0.5 },
    { pointSize: 3 },
  ])('%o is refused', async (options) => {
    expect(await refusal(played(viewScan(1), options as RunOptions))).toMatchObject([{ rule: 'setting' }]);
  });
});

describe('the slots', () => {
  test('hold each coil of each acquisition, reversed, and are otherwise 0', async () => {
    const slots = [
      [2, 1, 2],
      [2, 1, 1],
      [0, 0, 0],
      [1, 0, 3],
      [1, 1, 0],
    ];
    const scan = slotScan(slots.map(([slice, echo, view]) => ({ slice, echo, view })));
    const { pfile, raw, gain } = await played(scan, { coils: 2 });
    let nonZero = 0;
    for (const [acquisition, [slice, echo, view]] of slots.entries()) {
      for (const coil of [0, 1]) {
        const expected = flipped(rounded(raw.entry(acquisition, coil), gain));
        expect(pfile.view(coil, slice, echo, view)).toEqual(expected);
        nonZero += expected.filter(Boolean).length;
      }
    }
    expect(pfile.data.filter(Boolean).length).toBe(nonZero);
  });

  test('keep the last write, and the gain follows only what is kept', async () => {
    const scan = slotScan([{ textra: 1_000_000 }, {}]);
    scan.loop.values[2 * scan.loop.columns + COLUMN.rho] = 1000;
    const { pfile, raw, gain } = await played(scan);
    expect(peak(raw.entry(0))).toBeGreaterThan(10 * peak(raw.entry(1)));
    expect(pfile.view(0, 1, 0, 1)).toEqual(flipped(rounded(raw.entry(1), gain)));
    expect(peak(pfile.data)).toBe(20_480);
  });

  test.each([
    [2, 0],
    [3, 1],
  ] as const)(
    'in version %i, a 2 in the acquisition column keeps %i times what was there',
    async (version, kept) => {
      const { pfile, raw, gain } = await played(slotScan([{ acquire: 2 }, { acquire: 2 }], { version }));
      const sum = raw.entry(1).map((value, i) => Math.fround(value + kept * raw.entry(0)[i]));
      expect(pfile.view(0, 1, 0, 1)).toEqual(flipped(rounded(sum, gain)));
    },
  );

  test('outside the header stop a run, and under force are left out of the Pfile alone', async () => {
    const scan = slotScan([{ view: 1 }, { view: 3 }, { slice: -1 }, { echo: 1 }]);
    Object.assign(scan.loop, { maxView: 2, maxEcho: 0 });
    expect((await refusal(played(scan)))[0].rule).toBe('slot-range');
    const { pfile, raw, result } = await played(scan, { force: true });
    expect(raw.shape[0]).toBe(4);
    expect(pfile.data.filter(Boolean).length).toBe(pfile.view(0, 1, 0, 1).filter(Boolean).length);
    expect(result.diagnostics.at(-1)).toMatchObject({
      rule: 'slot-dropped',
      message: expect.stringContaining('3 acq'),
    });
  });

  test.each([true, false])(
    'with quirks and reverse %s, the first and last slice are flipped',
    async (reverse) => {
      const scan = slotScan([0, 1, 2].map((slice) => ({ slice })));
      const { pfile, raw, gain } = await played(scan, { quirks: true, reverse });
      for (const slice of [0, 1, 2]) {
        const timeOrder = rounded(raw.entry(slice), gain);
        expect(pfile.view(0, slice, 0, 1)).toEqual(
          (slice === 1) === reverse ? flipped(timeOrder) : timeOrder,
        );
      }
    },
  );
});

describe('the gain', () => {
  test('puts the peak at 5/8 of the range of int32 too', async () => {
    const { pfile, result } = await played(viewScan(2), { pointSize: 4 });
    expect(peak(pfile.data)).toBe(5 * 2 ** 28);
    expect(result.pfile!.saturatedSamples).toBe(0);
  });

  test.each([2, 4] as const)('saturates at point size %i, and counts complex samples', async (pointSize) => {
    const range = 2 ** (8 * pointSize - 1);
    const gain = 2 * range;
    const { pfile, raw, result, rules } = await played(viewScan(1), { gain, pointSize, reverse: false });
    const exact = rounded(raw.entry(0), gain);
    const clipped = exact.map((value) => Math.min(Math.max(value, -range), range - 1));
    const count = new Set([...exact.keys()].filter((i) => exact[i] !== clipped[i]).map((i) => i >> 1)).size;
    expect(count).toBeGreaterThan(0);
    expect(count).toBeLessThan(SAMPLES);
    expect(pfile.view(0, 1, 0, 1)).toEqual(clipped);
    expect(result.pfile!.saturatedSamples).toBe(count);
    expect(rules).toContain('saturated');
  });

  test('is reported where it rounds everything to 0', async () => {
    expect((await played(viewScan(1), { gain: 1e-6 })).rules).toContain('gain-low');
  });
});

describe('openPfile', () => {
  test.each([true, false])('gives views as stored, and tells that reversed is %s', async (reverse) => {
    const { out, pfile } = await played(viewScan(3), { coils: 2, reverse });
    const opened = await openPfile(out);
    expect(opened.header).toMatchObject({
      slices: 2,
      views: 4,
      coils: 2,
      frameSize: SAMPLES,
      reversed: reverse,
    });
    expect([...opened.readView(1, 1, 0, 3)]).toEqual(pfile.view(1, 1, 0, 3));
    for (const [coil, slice, echo, view] of [
      [2, 0, 0, 0],
      [0, 2, 0, 0],
      [0, 0, 1, 0],
      [0, 0, 0, 5],
      [0, 0, 0, 0.5],
    ]) {
      expect(() => opened.readView(coil, slice, echo, view)).toThrow('there is no coil');
    }
    await opened.close();
  });

  test("reads a scanner's: another description and data offset, receivers not from 0, bytes after the data", async () => {
    const { out, pfile } = await played(viewScan(2), { coils: 2 });
    const header = Buffer.from(pfile.bytes.subarray(0, 213_684));
    header.writeFloatLE(26.001, 0);
    header.writeInt32LE(213_700, 4);
    header.writeInt16LE(4, 264);
    header.writeInt16LE(5, 266);
    header.write('Ax T1\0', 196_602);
    writeFileSync(
      out,
      Buffer.concat([header, Buffer.alloc(16, 7), pfile.bytes.subarray(213_684), Buffer.alloc(9)]),
    );
    const opened = await openPfile(out);
    expect(opened.header).toMatchObject({ revision: 26.001, coils: 2, reversed: true, description: 'Ax T1' });
    expect([...opened.readView(1, 1, 0, 2)]).toEqual(pfile.view(1, 1, 0, 2));
    await opened.close();
  });

  test.each([
    // The revision, how far its exam and series records have moved, and whether it counts slices in 32 bits.
    [27, 0, false],
    [27.001, 8192, false],
    [28.003, 8192, true],
    [30.1, 8192, true],
  ])('reads revision %d', async (revision, moved, wide) => {
    const { out, pfile } = await played(viewScan(2));
    const header = Buffer.alloc(213_684 + moved + 4000);
    pfile.bytes.copy(header, 0, 0, 2000);
    header.writeFloatLE(revision, 0);
    header.writeInt32LE(header.length, 4);
    if (wide) header.fill(0, 144, 146).writeInt32LE(pfile.slices, 3200);
    header.writeInt32LE(15_000, 194_232 + moved);
    header.write('Ax T1', 196_602 + moved);
    writeFileSync(out, Buffer.concat([header, pfile.bytes.subarray(213_684)]));
    const opened = await openPfile(out);
    expect(opened.header).toMatchObject({ revision, slices: 2, fieldTesla: 1.5, description: 'Ax T1' });
    expect([...opened.readView(0, 1, 0, 2)]).toEqual(pfile.view(0, 1, 0, 2));
    await opened.close();
  });

  test.each<[string, (bytes: Buffer) => unknown]>([
    ['revision 31', (bytes) => bytes.writeFloatLE(31)],
    ['revision 25.004', (bytes) => bytes.writeFloatLE(25.004)],
    ['revision 7', (bytes) => bytes.writeFloatBE(7)],
    ['not a Pfile', (bytes) => bytes.write('text')],
    ['not a Pfile', () => Buffer.alloc(0)],
    ['the header alone', (bytes) => bytes.subarray(0, 1000)],
    ['truncated', (bytes) => bytes.subarray(0, -1)],
    ['truncated', (bytes) => bytes.writeInt16LE(32_767, 144)],
    ['3 for the point size', (bytes) => bytes.writeInt16LE(3, 158)],
    ['2 for the passes', (bytes) => bytes.writeInt16LE(2, 140)],
    ['-1 for the views', (bytes) => bytes.writeInt16LE(-1, 150)],
  ])('refuses with "%s"', async (words, damage) => {
    const { out } = await played(viewScan(1));
    const bytes = readFileSync(out);
    const damaged = damage(bytes);
    writeFileSync(out, Buffer.isBuffer(damaged) ? damaged : bytes);
    expect(await refusal(openPfile(out))).toMatchObject([
      { file: out, message: expect.stringContaining(words) },
    ]);
  });

  test('refuses a missing file and a folder', async () => {
    for (const path of [scratch(), join(scratch(), 'P.7')]) {
      expect(await refusal(openPfile(path))).toMatchObject([{ rule: 'file-missing' }]);
    }
  });

  test('a Pfile past 4 GiB is written sparsely and read back', async () => {
    const [out, raw] = ['P.7', 'raw.npy'].map((name) => join(scratch(), name));
    const scan = slotScan([{}, { slice: 600, view: 30_000 }]);
    const { pfile } = await run(scan, { phantom: spins(5), coils: 2, out, raw });
    const { size, blocks } = statSync(out);
    expect(size).toBe(213_684 + 4 * 2 * 601 * 30_001 * SAMPLES);
    expect(size).toBeGreaterThan(2 ** 32);
    expect(512 * blocks).toBeLessThan(2 ** 24);
    const opened = await openPfile(out);
    expect([...opened.readView(1, 600, 0, 30_000)]).toEqual(
      flipped(rounded(readNpy(raw).entry(1, 1), pfile!.gain)),
    );
    expect(peak(opened.readView(1, 600, 0, 29_999))).toBe(0);
    await opened.close();
  });
});
