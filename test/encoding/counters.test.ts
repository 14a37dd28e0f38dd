// What the exports say of each readout, as the HDF5 library reads it back.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import h5wasm from 'h5wasm/node';
import { describe, expect, test } from 'vitest';
import { run, type Scan } from 'toppe-sim';
import { range, writeSeq } from '../pulseq/seq-writer.js';
import { radial } from '../recon/sequences.js';
import { scratch } from '../support/cli.js';
import { centric, echoPlanar, FOV, GRE_TR_US, greText, linesAt, steps, turboSpinEcho } from './sequences.js';
import { asWritten, countersOf, encodingIn, findingsOf, IDEAL, spinAt } from './support.js';

const KYS = steps(-8, 7);
const ALL = linesAt(KYS);

async function exported(text: string, name: string) {
  const raw = join(scratch(), name);
  await run(await asWritten(text), { ...IDEAL, phantom: spinAt([25, -50]), out: false, raw, threads: 1 });
  return raw;
}

/** The places of some fields in an acquisition's header, and of the counters in `idx`. */
const HEAD = { flags: 1, centre: 12, idx: 21 };
const IDX = ['step1', 'step2', 'average', 'slice', 'contrast', 'phase', 'repetition', 'set', 'segment'];

async function ismrmrdOf(text: string) {
  const path = await exported(text, 'k.h5');
  await h5wasm.ready;
  const file = new h5wasm.File(path, 'r');
  const [[xml], table] = ['xml', 'data'].map((name) => file.get(`dataset/${name}`).value);
  file.close();
  const heads = table.map(([head]) => head);
  return {
    /** The numbers or words inside the first such element. */
    text: (name: string) =>
      new RegExp(`<${name}>(.*?)</${name}>`, 's')
        .exec(xml)?.[1]
        .replace(/(<.*?>|\s)+/g, ' ')
        .trim(),
    counter: (name: string) => heads.map((head) => head[HEAD.idx][IDX.indexOf(name)]),
    flagged: (flag: number) =>
      range(heads.length).filter((i) => (BigInt(heads[i][HEAD.flags]) >> BigInt(flag - 1)) & 1n),
    centres: [...new Set(heads.map((head) => head[HEAD.centre]))],
  };
}

describe('ISMRMRD', () => {
  test.each([
    ['descending from +N/2', steps(8, -7, -1), 7],
    ['centric', centric(KYS), 8],
    ['partial Fourier', steps(-4, 7), 8],
    ['every third line', steps(-6, 6, 3), 8],
  ])('gives each line a step of its own: %s', async (_, kys, centre) => {
    const { text, counter, centres } = await ismrmrdOf(greText(linesAt(kys)));
    const own = kys.map((ky) => ky + centre);
    expect(counter('step1')).toEqual(own);
    expect(text('kspace_encoding_step_1')).toBe(`${Math.min(...own)} ${Math.max(...own)} ${centre}`);
    expect([text('matrixSize'), text('repetition'), centres]).toEqual(['16 16 1', '0 0 0', [8]]);
    expect(text('TR')).toBe(String(GRE_TR_US / 1000));
  });

  test('holds an oversampled partial echo on its whole grid', async () => {
    const { text, centres } = await ismrmrdOf(greText(ALL, { oversampling: 2, lacking: 3 }));
    expect(text('encodedSpace')).toMatch(/^32 16 1 400 200 /);
    expect(text('reconSpace')).toMatch(/^16 16 1 200 200 /);
    expect(centres).toEqual([10]);
  });

  const withCentre = KYS.filter((ky) => ky % 2 === 0 || Math.abs(ky) < 2);
  const stated = (ky: number) => ({
    labels: { REF: +(Math.abs(ky) <= 2), IMA: +(ky % 2 === 0 && Math.abs(ky) <= 2) },
  });
  const either = (ky: number) => ({ labels: { ...stated(ky).labels, REF: +(Math.abs(ky) === 1) } });
  test.each([
    ['labelled', linesAt(withCentre, stated)],
    ['singly labelled', linesAt(withCentre, either)],
    ['unlabelled', linesAt(withCentre)],
  ])('flags %s calibration lines', async (_, lines) => {
    const { text, flagged } = await ismrmrdOf(greText(lines));
    expect([flagged(20), flagged(21), text('parallelImaging')]).toEqual([[4, 6], [3, 5, 7], '2 1 embedded']);
  });

  test('gives the acceleration of frames that skip lines in turn', async () => {
    const lines = range(4).flatMap((REP) => linesAt(steps((REP % 2) - 8, 7, 2), () => ({ labels: { REP } })));
    expect((await ismrmrdOf(greText(lines))).text('parallelImaging')).toBe('2 1 interleaved repetition');
  });

  test.each([
    ['lines', (ky: number, kz: number) => kz % 2 === 0 && (ky + kz / 2) % 2 === 0],
    ['partitions', (ky: number, kz: number) => ky % 2 === 0 && (kz + ky / 2) % 2 === 0],
  ])('gives 2 × 2 for CAIPIRINHA that shifts its %s', async (_, taken) => {
    const lines = steps(-4, 3).flatMap((kz) =>
      linesAt(KYS, () => ({ kz })).filter(({ ky }) => taken(ky, kz)),
    );
    expect((await ismrmrdOf(greText(lines, {}, 'FOV 0.2 0.2 0.2'))).text('accelerationFactor')).toBe('2 2');
  });

  test.each([
    [0.0055, 5.5],
    [0.2, expect.closeTo(5, 0)],
  ])('gives a 5 mm slice in a stated %f m the thickness that the pulse bears out', async (metres, mm) => {
    const { text } = await ismrmrdOf(greText(ALL, {}, `FOV 0.2 0.2 ${metres}`));
    expect(text('reconSpace').split(' ').map(Number)).toEqual([16, 16, 1, 200, 200, mm]);
  });

  test('flags a noise scan, and a calibration scan of its own', async () => {
    const lines = [{ ky: 0, noise: true }, ...linesAt([...steps(-2, 1), ...steps(-8, 6, 2)])];
    const { text, flagged } = await ismrmrdOf(greText(lines));
    expect([flagged(19), flagged(20), flagged(7), flagged(8)]).toEqual([[0], [1, 2, 3, 4], [5], [12]]);
    expect([text('parallelImaging'), text('repetition')]).toEqual(['2 1 separate', '0 0 0']);
  });

  test.each([
    ['labelled', {}],
    ['unlabelled', undefined],
  ])("flags EPI's %s navigators and reversed lines, and lists one TE", async (_, labels) => {
    const text = writeSeq(echoPlanar([{ kys: KYS, navigators: 3, labels }]), FOV);
    const file = await ismrmrdOf(text);
    expect([file.flagged(24), file.flagged(22), file.centres]).toEqual([[0, 1, 2], steps(1, 17, 2), [8]]);
    expect(file.counter('step1')).toEqual([8, 8, 8, ...range(16)]);
    // After the pulse, its rephaser, 3 navigators, the prephaser, 8 lines with their blips and half a line.
    expect(Number(file.text('TE'))).toBeCloseTo(0.65 + 1.4 + 3 * 0.37 + 0.8 + 8 * 0.45 + 0.185, 2);
    expect(file.text('repetition')).toBe('0 0 0');
  });

  test('tells averages from repetitions by their labels', async () => {
    const lines = range(4).flatMap((i) => linesAt(KYS, () => ({ labels: { AVG: i % 2, REP: i >> 1 } })));
    const { text, counter, flagged } = await ismrmrdOf(greText(lines));
    expect([text('average'), text('repetition'), flagged(14)]).toEqual(['0 1 0', '0 1 0', [31, 63]]);
    expect(counter('average')).toEqual(lines.map(({ labels }) => labels!.AVG));
  });
});

test('BART has a dimension for each of slices, echoes and averages, and no navigator', async () => {
  const lines = range(3).flatMap((AVG) => [
    { ky: 0, sliceMm: 10, labels: { NAV: 1 } },
    ...steps(-4, 7).flatMap((ky) => [10, -10].map((sliceMm) => ({ ky, sliceMm, labels: { AVG, NAV: 0 } }))),
  ]);
  const path = await exported(greText(lines, { echoes: 2 }), 'k.cfl');
  expect(readFileSync(path.replace('.cfl', '_readout.hdr'), 'utf8').split('\n')[1]).toBe(
    '1 16 12 1 1 2 1 1 1 1 1 1 1 2 3 1',
  );
});

test.each(['k.h5', 'k.cfl'])('a guessed field of view in %s draws one note', async (name) => {
  const unsure = async (scan: Scan, settings = {}) => {
    const options = { phantom: spinAt([0, 0]), out: false as const, raw: join(scratch(), name), threads: 1 };
    const found = findingsOf(await run(scan, { ...options, ...settings }));
    return found.filter((finding) => finding === 'note encoding-unsure').length;
  };
  const halved = await asWritten(greText(linesAt(steps(-8, 6, 2)), {}, ''));
  expect([await unsure(radial(4)), await unsure(halved, IDEAL)]).toEqual([1, 1]);
  expect(await unsure(radial(4), { fovMm: [240] })).toBe(0);
});

describe('counters', () => {
  test('follow a label that runs against k', async () => {
    const encoding = await encodingIn(
      greText(linesAt(steps(8, -7, -1), (ky) => ({ labels: { LIN: 8 - ky } }))),
    );
    const { direction, centreStep } = encoding.stacks[0].counted[1];
    expect([countersOf(encoding, 'step1'), direction[1], centreStep]).toEqual([range(16), -1, 8]);
  });

  test('follow k where LIN counts the lines in time, with a warning', async () => {
    const encoding = await encodingIn(greText(centric(KYS).map((ky, LIN) => ({ ky, labels: { LIN } }))));
    expect(countersOf(encoding, 'step1')).toEqual(centric(KYS).map((ky) => ky + 8));
    expect(findingsOf(encoding)).toEqual(['warning encoding-conflict']);
  });

  test('number slices by SLC, and without it by position', async () => {
    const slices = async (labelled: boolean) => {
      const lines = KYS.flatMap((ky) =>
        [-12, 12, 0].map((sliceMm, SLC) => ({ ky, sliceMm, labels: labelled ? { SLC } : {} })),
      );
      return countersOf(await encodingIn(greText(lines)), 'slice').slice(0, 3);
    };
    expect([await slices(true), await slices(false)]).toEqual([
      [0, 1, 2],
      [0, 2, 1],
    ]);
  });

  test.each([
    ['two echo times in turn', greText(KYS.flatMap((ky) => [{ ky }, { ky, laterUs: 2000 }])), [0, 1, 0, 1]],
    [
      'a train of spin echoes',
      writeSeq(turboSpinEcho(KYS.map((ky) => linesAt([ky, ky]))), FOV),
      [0, 1, 0, 1],
    ],
    ['a turbo spin echo', writeSeq(turboSpinEcho([ALL]), FOV), [0, 0, 0, 0]],
  ])('find the contrasts of %s', async (_, text, contrasts) => {
    expect(countersOf(await encodingIn(text), 'contrast').slice(0, 4)).toEqual(contrasts);
  });

  test('leave out dummy shots that acquire', async () => {
    const { readouts } = await encodingIn(greText([...linesAt([0, 0]), ...ALL]));
    expect(readouts.map(({ purpose }) => purpose)).toEqual(['dummy', 'dummy', ...ALL.map(() => 'image')]);
  });
});
