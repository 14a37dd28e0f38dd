import { check } from '../../../src/checks/check.js';
import { compilePge } from '../../../src/files/load-pge2.js';
import { readPge } from '../../../src/pge2/file/read.js';
import { readSeq } from '../../../src/pulseq/read/read-seq.js';
import { encodeText } from '../../../src/scan/text.js';
import { seqTextOf } from '../../../src/testing/seq-blocks.js';
import type { Target } from '../target.js';
import { target as seq } from './seq.js';

const instance = (scale: number) => [
  {
    durationUs: 400,
    trid: 1,
    trigger: true,
    rf: { amplitudeHz: 90, magnitudes: [0.5, 1, 1, 0.5], delayUs: 2 },
  },
  { durationUs: 100 * scale },
  {
    durationUs: 600,
    gx: { amplitudeHzPerM: 1e4 * scale, riseUs: 40, flatUs: 200, fallUs: 40 },
    gy: { amplitudeHzPerM: 1e3, values: [0.5, 1, 0.5] },
    gz: { amplitudeHzPerM: 1e4, values: [0, 1, 0], timesUs: [0, 40, 80] },
    adc: { samples: 8, dwellUs: 20, delayUs: 41 },
    rotation: [0.6, 0, 0, 0.8],
  },
];

export const target: Target = {
  seeds: async (folder) => [encodeText(seqTextOf([1, 2].flatMap(instance))), ...(await seq.seeds(folder))],
  parse(bytes) {
    const { scan, bytes: written } = compilePge(readSeq(bytes, 'fuzz.seq', 3), { timing: 'pge2' });
    if (!check(scan).ok) return;
    try {
      readPge(written(), 'fuzz.pge');
    } catch (cause) {
      throw new Error(`its own .pge file is refused: ${cause}`, { cause });
    }
  },
};
