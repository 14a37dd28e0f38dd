import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { check, loadScan } from 'toppe-sim';
import { asVersion14, range, trap, writeSeq } from '../pulseq/seq-writer.js';
import { peakOf } from '../recon/peak.js';
import {
  echoPlanar,
  FOV,
  gradientEcho,
  greText,
  halfPulses,
  linesAt,
  spiral,
  steps,
  turboSpinEcho,
} from './sequences.js';
import {
  asWritten,
  convertedFolder,
  countersOf,
  encode,
  encodingIn,
  extentOf,
  findingsOf,
  IDEAL,
  imageOf,
  saved,
  spinAt,
} from './support.js';

const ALL = linesAt(steps(-8, 7));
const SQUARE = '16 × 16 over 200 × 200';
const narrow = (definitions: string) => greText(linesAt(steps(-6, 5)), { phaseFovMm: 150 }, definitions);
const everySecond = (definitions: string, labelled = false) =>
  greText(
    linesAt(steps(-8, 6, 2), (ky) => (labelled ? { labels: { LIN: ky + 8 } } : {})),
    {},
    definitions,
  );
const train = (kys: number[], design = {}) => writeSeq(echoPlanar([{ kys }], design), FOV);
const partitions = steps(-2, 1).flatMap((kz) => linesAt(steps(-8, 7), () => ({ kz })));
const spokes = range(26).map((i) => ({ ky: 0, rad: (i * Math.PI) / 26 }));
const overlapped = gradientEcho(ALL).map((block) =>
  block.adc ? { ...block, gz: trap(4, 10, 0, 200) } : block,
);

describe('the field of view and the matrix', () => {
  test.each([
    ['an oversampled readout', greText(ALL, { oversampling: 2 }), SQUARE],
    ['a partial echo', greText(ALL, { lacking: 5 }), SQUARE],
    ['an odd matrix', greText(linesAt(steps(-7, 7)), { matrix: 15 }), '15 × 15 over 200 × 200'],
    ['partial Fourier', greText(linesAt(steps(-2, 7))), SQUARE],
    ['partial Fourier that lacks two lines', greText(linesAt(steps(-6, 7))), SQUARE],
    ['oblong voxels', greText(linesAt(steps(-7, 6))), '16 × 14 over 200 × 200'],
    ['every second line, with an FOV definition', everySecond(FOV), SQUARE],
    ['every second line, with labels alone', everySecond('', true), SQUARE],
    ['a rectangle', narrow('FOV 0.2 0.15 0.005'), '16 × 12 over 200 × 150'],
    ['a rectangle that is not stated', narrow(''), '16 × 12 over 200 × 150'],
    ['a definition in mm', greText(ALL, { oversampling: 2 }, 'FOV 200 200 5'), SQUARE],
    ['partitions', greText(partitions, {}, 'FOV 0.2 0.2 0.2'), '16 × 16 × 4 over 200 × 200 × 200'],
    ['a lobe on z under the start of the ADC', writeSeq(overlapped, FOV), SQUARE],
    ['EPI whose ADC is off the middle of its plateau', train(steps(-8, 7), { lateUs: 5 }), SQUARE],
    ['EPI on the ramps', train(steps(47, -48, -1), { ramps: true, matrix: 96 }), '96 × 96 over 200 × 200'],
    ['oversampled spokes', greText(spokes, { oversampling: 2 }), SQUARE],
    ['a spiral that runs into a spoiler', writeSeq(spiral(), FOV), SQUARE],
  ])('of %s', async (_, text, extent) => {
    const encoding = await encodingIn(text);
    expect([extentOf(encoding), findingsOf(encoding)]).toEqual([extent, []]);
  });

  test('a definition that the sampling belies is a warning, and the sampling is followed', async () => {
    const scan = await asWritten(narrow(FOV));
    expect(extentOf(encode(scan, IDEAL))).toBe('16 × 12 over 200 × 150');
    expect(check(scan, IDEAL).diagnostics).toContainEqual(
      expect.objectContaining({
        rule: 'encoding-conflict',
        severity: 'warning',
        message: expect.stringContaining('gives 200 mm on y, but the sampling holds 150 mm on y'),
      }),
    );
  });

  test('where nothing tells skipped lines from an oversampled readout, a note says so', async () => {
    expect(findingsOf(await encodingIn(everySecond('')))).toEqual(['note encoding-unsure']);
  });

  test('--fov and --matrix override both the definition and the sampling, and settle the doubt', async () => {
    const given = await encodingIn(everySecond(''), { fovMm: [200] });
    expect([extentOf(given), countersOf(given, 'step1'), findingsOf(given)]).toEqual([
      SQUARE,
      steps(0, 14, 2),
      [],
    ]);
    const { summary } = check(await asWritten(greText(ALL)), { ...IDEAL, fovMm: [100, 150], matrix: [20] });
    expect(summary.kSpace!.axes).toMatchObject([
      { fovMm: 100, matrix: 20 },
      { fovMm: 150, matrix: 20 },
    ]);
  });
});

describe('what a file states of its pulses', () => {
  test('a refocusing pulse of 90° refocuses', async () => {
    const shots = range(4).map((shot) => linesAt(steps(shot - 8, 7, 4)));
    const encoding = await encodingIn(writeSeq(turboSpinEcho(shots, 90), FOV));
    expect([extentOf(encoding), encoding.trUs?.usual]).toEqual([SQUARE, 1_024_480]);
    // The centre is the third of the echoes, which are 5,440 µs apart.
    expect(encoding.echoTimesUs).toEqual([expect.closeTo(3 * 5440, -1)]);
  });

  test('k and TE count from the stated centre, and not from the peak', async () => {
    const moved = gradientEcho(ALL).map((block) =>
      block.rf ? { ...block, rf: { ...block.rf, centre: 700 } } : block,
    );
    const [usual, stated] = [await encodingIn(greText(ALL)), await encodingIn(writeSeq(moved, FOV))];
    expect(usual.echoTimesUs[0] - stated.echoTimesUs[0]).toBe(200);
    expect(stated.readouts[8].stroke!.nearest[2]).toBeCloseTo(-0.16, 3);
  });

  test.each([
    ['1.5', writeSeq(halfPulses(50), FOV)],
    ['1.4, which states no centre', asVersion14(writeSeq(halfPulses(50), FOV))],
  ])('half pulses make one 2D image in version %s', async (_, text) => {
    const scan = await asWritten(text);
    const encoding = encode(scan, IDEAL);
    expect([extentOf(encoding), countersOf(encoding, 'average').slice(0, 4)]).toEqual([SQUARE, [0, 1, 0, 1]]);
    expect(peakOf(await imageOf(scan, spinAt([25, -50]), IDEAL)).mm).toEqual([25, -50, 0]);
  });
});

describe('a converted folder', () => {
  const labelled = echoPlanar(
    [-8, 8].map((sliceMm, i) => ({ kys: steps(-8, 7), navigators: 3, sliceMm, labels: { SLC: 1 - i } })),
  );
  const described = (encoding: ReturnType<typeof encode>) => ({
    extent: extentOf(encoding),
    shiftMm: encoding.stacks[0].shiftMm.map((mm) => Math.round(mm) + 0),
    readouts: encoding.readouts.map((r) => [r.purpose, r.step1, r.slice, r.average, r.reversed].join()),
  });

  test.each([
    ['a spiral', writeSeq(spiral(), FOV)],
    ['half pulses', writeSeq(halfPulses(8), FOV)],
    ['labelled EPI', writeSeq(labelled, FOV)],
    ['an undersampled scan', everySecond(FOV)],
    ['a shifted field of view', greText(ALL, { shiftMm: [50, -25] })],
    ['refocusing pulses of 90°', writeSeq(turboSpinEcho([ALL], 90), FOV)],
  ])('encodes what its file does: %s', async (_, text) => {
    const folder = await loadScan(await convertedFolder(saved(text)));
    expect(described(encode(folder))).toEqual(described(await encodingIn(text)));
    expect(check(folder).diagnostics.map(({ rule }) => rule)).not.toContain('slot-empty');
  });

  test('sets aside an adc-samples.json that does not fit it, with a warning', async () => {
    const folder = await convertedFolder(saved(everySecond(FOV)));
    const path = join(folder, 'adc-samples.json');
    const { events, ...rest } = JSON.parse(readFileSync(path, 'utf8'));
    writeFileSync(path, JSON.stringify({ ...rest, events: events.slice(1) }));
    const scan = await loadScan(folder);
    expect([scan.stated, scan.diagnostics!.map(({ rule }) => rule)]).toEqual([undefined, ['adc-samples']]);
  });

  const stars = steps(-2, 1).flatMap((kz) => range(8).map((i) => ({ ky: 0, kz, rad: (i * Math.PI) / 8 })));
  test.each([
    ['an echo train', train(steps(-8, 7)), 'echo-planar', 16],
    ['an echo train on the ramps', train(steps(-8, 7), { ramps: true }), 'echo-planar', 16],
    ['a stack of stars', greText(stars), 'radial', 32],
  ])('without that file, no weak prephaser is taken for the readout of %s', async (_, text, kind, lines) => {
    const folder = await convertedFolder(saved(text));
    rmSync(join(folder, 'adc-samples.json'));
    const { stacks, readouts } = encode(await loadScan(folder));
    expect([stacks[0].geometry!.kind, readouts.length]).toEqual([kind, lines]);
  });
});
