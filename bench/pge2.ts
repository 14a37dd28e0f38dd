// Long RF-spoiled gradient echoes for pge2.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rfSpoilingPhaseDeg } from '../src/index.js';
import { seqTextOf, type SeqBlock, type SeqTrapezoid } from '../src/testing/seq-blocks.js';

type Tr = (shot: number, phaseRad: number) => SeqBlock[];

/** Of an area in cycles/m. */
const lobe = (area: number, riseUs: number, flatUs: number): SeqTrapezoid => ({
  amplitudeHzPerM: Math.round((area * 1e6) / (riseUs + flatUs)),
  riseUs,
  flatUs,
  fallUs: riseUs,
});

const [SHORT_PULSE, LONG_PULSE] = [500, 1500].map((length) =>
  Array.from({ length }, (_, i) => Math.sin((Math.PI * (i + 0.5)) / length) ** 2),
);

/** The 11 blocks and 20 ms of the demo that comes with pge2's toolbox: a slice of 192 lines, with two echoes. */
const demo: Tr = (shot, phaseRad) => {
  const ky = ((shot % 192) - 96) / 0.24;
  const jitterUs = 20 * (1 + (shot % 4));
  const rf = { amplitudeHz: 11, magnitudes: LONG_PULSE, delayUs: 100, phaseRad };
  return [
    { durationUs: 0, trid: 1 },
    { durationUs: 3200, rf, gz: lobe(826, 100, 3000) },
    { durationUs: 1000, gx: lobe(-407.5, 300, 400), gy: lobe(ky, 300, 400), gz: lobe(-413, 300, 400) },
    { durationUs: 0 },
    { durationUs: 0 },
    { durationUs: 3984, gx: lobe(815, 72, 3840), adc: { samples: 192, dwellUs: 20, delayUs: 72, phaseRad } },
    {
      durationUs: 3984,
      gx: lobe(-815, 72, 3840),
      adc: { samples: 48, dwellUs: 40, delayUs: 1032, phaseRad },
    },
    { durationUs: 1720, gx: lobe(1600, 416, 888), gy: lobe(-ky, 300, 400) },
    { durationUs: jitterUs },
    { durationUs: 1068, gz: lobe(800, 416, 236) },
    { durationUs: 5000 - jitterUs },
  ];
};

/** 128 × 128 × 100, in 5 blocks and the 6.5 ms of `spgr3d-v2`. */
const short: Tr = (shot, phaseRad) => {
  const [ky, kz] = [(shot % 128) - 64, (Math.floor(shot / 128) % 100) - 50].map((step) => step / 0.256);
  const encode = (sign: number): Partial<SeqBlock> => ({
    gy: lobe(sign * ky, 300, 400),
    gz: lobe(sign * kz, 300, 400),
  });
  return [
    { durationUs: 1200, trid: 1, rf: { amplitudeHz: 55, magnitudes: SHORT_PULSE, delayUs: 100, phaseRad } },
    { durationUs: 1000, gx: lobe(-289, 300, 400), ...encode(1) },
    {
      durationUs: 1680,
      gx: lobe(578, 200, 1280),
      adc: { samples: 128, dwellUs: 10, delayUs: 200, phaseRad },
    },
    { durationUs: 1400, gx: lobe(750, 400, 600), ...encode(-1) },
    { durationUs: 1116 },
  ];
};

const TRS = { demo, short };

/** A .seq file of whole TRs, with at least so many blocks. */
export function writeSegmented(folder: string, name: keyof typeof TRS, least: number): string {
  const blocks: SeqBlock[] = [];
  for (let shot = 0; blocks.length < least; shot++)
    blocks.push(...TRS[name](shot, Number(((rfSpoilingPhaseDeg(shot) * Math.PI) / 180).toFixed(5))));
  const path = join(folder, `${name}.seq`);
  writeFileSync(path, seqTextOf(blocks));
  return path;
}
