// Scans whose shots hold more than one pulse and one line.
import { describe, expect, test } from 'vitest';
import { loadScan } from 'toppe-sim';
import type { Encoding } from '../../src/trajectory/encoding/model.js';
import { range, trap, writeSeq, type BlockSpec } from '../pulseq/seq-writer.js';
import { hard, REPHASE, slice } from '../pulseq/sequences.js';
import { peakOf } from '../recon/peak.js';
import {
  echoPlanar,
  FOV,
  gradientEcho,
  GRE_TR_US,
  greText,
  linesAt,
  STEP,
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
  IDEAL,
  imageOf,
  saved,
  spinAt,
} from './support.js';

const KYS = steps(-8, 7);
const SQUARE = '16 × 16 over 200 × 200';
const lobe = (area: number) => trap(area, 200, 400);
/** It lasts 1,040 µs, and has its echo after an area of 52.5 cycles/m. */
const READOUT = gradientEcho([{ ky: 0 }])[3];
const HALF = 52.5;

const placesOf = ({ readouts }: Encoding, purpose: string) =>
  range(readouts.length).filter((i) => readouts[i].purpose === purpose);

async function writtenAndConverted(blocks: BlockSpec[]) {
  const text = writeSeq(blocks, FOV);
  return [await encodingIn(text), encode(await loadScan(await convertedFolder(saved(text))))];
}

describe('a navigator echo', () => {
  test.each([
    ['after', 1, 2670],
    ['before', 0, 2670 + 1840],
  ])('%s each line is neither a line of the image nor an echo time', async (_, place, teUs) => {
    const blocks = KYS.flatMap((ky) => {
      const [first, second] = place ? [ky, 0] : [0, ky];
      const between = { gx: lobe(-2 * HALF), gy: lobe((second - first) * STEP) };
      return gradientEcho([{ ky: first }]).toSpliced(4, 0, between, READOUT);
    });
    const encoding = await encodingIn(writeSeq(blocks, FOV));
    expect(placesOf(encoding, 'navigator')).toEqual(steps(place, 31, 2));
    expect([encoding.stacks[0].geometry!.kind, encoding.echoTimesUs]).toEqual(['cartesian', [teUs]]);
  });

  test('ends each train of a turbo spin echo', async () => {
    const shots = range(4).map((shot) => linesAt([...steps(shot - 8, 7, 4), 0]));
    const encoding = await encodingIn(writeSeq(turboSpinEcho(shots), FOV));
    expect([placesOf(encoding, 'navigator'), encoding.echoTimesUs]).toEqual([[4, 9, 14, 19], [3 * 5440]]);
  });

  test('is not the only central line of shots that run outward', async () => {
    const encoding = await encodingIn(
      writeSeq(echoPlanar([{ kys: steps(0, 7) }, { kys: steps(0, -7, -1) }]), FOV),
    );
    expect([placesOf(encoding, 'navigator'), placesOf(encoding, 'image').length]).toEqual([[0], 15]);
  });
});

test('a window without a gradient is a navigator just after a pulse, and noise a second later', async () => {
  const unspoiled = gradientEcho(linesAt(KYS)).slice(0, -1);
  const window = { adc: READOUT.adc };
  const rewound = { gx: lobe(-HALF), gy: lobe(-7 * STEP) };
  const encoding = await encodingIn(
    writeSeq([...unspoiled, rewound, window, { duration: 1e6 }, window], FOV),
  );
  expect([placesOf(encoding, 'navigator'), placesOf(encoding, 'noise')]).toEqual([[16], [17]]);
});

describe('pulses that a conversion puts in one module', () => {
  const rewinder = { gz: trap(2 * REPHASE, 250, 250) };

  test('keep the slices and the TR of a binomial excitation', async () => {
    const blocks = [-10, 0, 10].flatMap((sliceMm) =>
      KYS.flatMap((ky) => {
        const [pulse, ...rest] = gradientEcho([{ ky, sliceMm }]);
        const part = (flipDeg: number) => ({ ...pulse, rf: { ...pulse.rf!, flipDeg } });
        return [part(8), rewinder, part(16), rewinder, part(8), ...rest];
      }),
    );
    for (const { stacks, trUs } of await writtenAndConverted(blocks)) {
      expect(stacks[0].planes).toMatchObject(
        [-10, 0, 10].map((mm) => ({
          centreMm: [0, 0, mm].map((part) => expect.closeTo(part, 1)),
          thicknessMm: expect.closeTo(5, 0),
        })),
      );
      expect(Math.abs(trUs!.usual - (GRE_TR_US + 2 * (1300 + 750)))).toBeLessThanOrEqual(4);
    }
  });

  test('keep the first line after half a flip angle', async () => {
    const blocks = KYS.flatMap((ky) => [
      slice(40),
      { gx: lobe(-HALF), gy: lobe(ky * STEP), gz: lobe(REPHASE) },
      READOUT,
      { gx: lobe(-HALF), gy: lobe(-ky * STEP), gz: lobe(REPHASE) },
    ]);
    for (const encoding of await writtenAndConverted([slice(20), rewinder, ...blocks]))
      expect([extentOf(encoding), countersOf(encoding, 'step1')]).toEqual([SQUARE, range(16)]);
  });
});

describe('a stimulated echo', () => {
  const store = [hard(90), { gx: lobe(HALF), gz: lobe(300), duration: 1570 }, hard(90)];
  const crusher = { gy: lobe(900), duration: 3570 };
  const recall = (flipDeg: number, ky: number) => [
    hard(flipDeg),
    { gy: lobe(ky * STEP), gz: lobe(300), duration: 1570 },
    READOUT,
    { gx: lobe(500), gy: lobe(-ky * STEP), duration: 1960 },
  ];

  test('has one TR for its three pulses', async () => {
    const blocks = KYS.flatMap((ky) => [...store, crusher, ...recall(90, ky), { duration: 39_000 }]);
    const { trUs } = await encodingIn(writeSeq(blocks, FOV));
    expect(trUs).toEqual({ min: 50_000, max: 50_000, usual: 50_000 });
  });

  test('is recalled a line at a time in turbo-STEAM', async () => {
    const blocks = [...store, crusher, ...KYS.flatMap((ky) => recall(10, ky))];
    for (const encoding of await writtenAndConverted(blocks)) {
      expect([encoding.stacks[0].geometry!.kind, extentOf(encoding)]).toEqual(['cartesian', SQUARE]);
      expect(countersOf(encoding, 'step1')).toEqual(range(16));
    }
  });
});

test('dummy shots without a readout have the TR of the rest', async () => {
  const blocks = KYS.flatMap((ky) => [
    ...gradientEcho([{ ky }]).map((block) => ({ ...block, adc: undefined })),
    ...gradientEcho([{ ky }]),
  ]);
  expect((await encodingIn(writeSeq(blocks, FOV))).trUs?.usual).toBe(GRE_TR_US);
});

test('an echo that runs back along its spoke has the step of the first', async () => {
  const spokes = range(5).map((i) => ({ ky: 0, rad: (i * Math.PI) / 5 }));
  const encoding = await encodingIn(greText(spokes, { echoes: 2 }));
  expect(countersOf(encoding, 'step1')).toEqual([0, 0, 1, 1, 2, 2, 3, 3, 4, 4]);
});

test("PROPELLER's blades have the matrix of their lines", async () => {
  const blades = range(3).flatMap((i) => linesAt(steps(-5, 4), () => ({ rad: (i * Math.PI) / 3 })));
  const image = await imageOf(await asWritten(greText(blades)), spinAt([25, -50]), IDEAL);
  expect([image.size, peakOf(image).mm]).toEqual([[16, 16, 1], [25, -50, 0].map((mm) => expect.closeTo(mm))]);
});

test('slices that overlap by 70 % are apart', async () => {
  const lines = KYS.flatMap((ky) => [-1.5, 0, 1.5].map((sliceMm) => ({ ky, sliceMm })));
  expect(countersOf(await encodingIn(greText(lines)), 'slice').slice(0, 3)).toEqual([0, 1, 2]);
});

test('a first line with a stray amplitude does not set the field of view', async () => {
  const blocks = gradientEcho(linesAt(KYS));
  for (const block of blocks.slice(2, 4)) block.gx = { ...block.gx, amplitude: block.gx.amplitude / 100 };
  expect(extentOf(await encodingIn(writeSeq(blocks, FOV)))).toBe(SQUARE);
});
