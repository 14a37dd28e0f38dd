import { check, simulate, type Scan, type Settings } from 'toppe-sim';
import { pge2ScanOf, seqTextOf, type SeqBlock } from 'toppe-sim/testing';
import { resolveSettings } from '../../src/interpreter/settings.js';
import { toSegments } from '../../src/pge2/convert/convert.js';
import { readPge } from '../../src/pge2/file/read.js';
import { writePge } from '../../src/pge2/file/write.js';
import { toScan } from '../../src/pge2/scan/to-scan.js';
import { readSeq } from '../../src/pulseq/read/read-seq.js';

export const range = (count: number) => Array.from({ length: count }, (_, i) => i);

/** Of an area in cycles/m. */
export const trap = (area: number, riseUs = 100, flatUs = 400) => ({
  amplitudeHzPerM: (area * 1e6) / (riseUs + flatUs),
  riseUs,
  flatUs,
  fallUs: riseUs,
});

export const hard = (flipDeg: number, lengthUs = 400, delayUs = 100) => ({
  amplitudeHz: (flipDeg / 360 / lengthUs) * 1e6,
  magnitudes: [1, 1],
  timesUs: [0, lengthUs],
  delayUs,
});

export const ADC = { samples: 16, dwellUs: 40, delayUs: 100 };

/** One TR of 5,000 µs, with a TE of 1,320 µs. */
export const tr = (ky = 0, trid = 1): SeqBlock[] => [
  { durationUs: 600, trid, rf: hard(10) },
  { durationUs: 600, gx: trap(-46.25), gy: trap(ky) },
  { durationUs: 840, gx: trap(92.5, 100, 640), adc: ADC },
  { durationUs: 1200, gz: trap(400, 300, 600) },
  { durationUs: 1760 },
];

/** Four TRs, the first through the centre of k-space. */
export const gre = () => [0, -20, -10, 10].flatMap((ky) => tr(ky));

/** The blocks with some of them, counted from 1, changed. */
export const changed = (blocks: SeqBlock[], changes: Record<number, Partial<SeqBlock>>) =>
  blocks.map((block, i) => ({ ...block, ...changes[i + 1] }));

export const lineOf = (block: number) => 12 + block;

export const checked = (blocks: SeqBlock[], settings: Settings = {}, rasters?) =>
  check(pge2ScanOf(blocks, settings, rasters), settings);

export const sequenceOf = (blocks: SeqBlock[]) => readSeq(Buffer.from(seqTextOf(blocks)), 'blocks.seq', 3);
export const pgeOf = (blocks: SeqBlock[]) =>
  writePge(toSegments(sequenceOf(blocks), resolveSettings({ timing: 'pge2' })));
export const scanOfPge = (bytes: Uint8Array) => toScan(readPge(bytes, 'blocks.pge'));

/** The ADC events' samples, one after the other. */
export async function signalOf(scan: Scan, phantom, options = {}) {
  const { data, samples } = await simulate(scan, { phantom, threads: 1, ...options });
  return scan.adcEvents!.flatMap((event, i) =>
    Array.from(data.subarray(2 * i * samples, 2 * (i * samples + event.samples))),
  );
}

/** The quaternion of a turn about an axis. */
export function turn(axis: 'x' | 'y' | 'z', degrees: number) {
  const half = (degrees * Math.PI) / 360;
  return [Math.cos(half), ...['x', 'y', 'z'].map((name) => (name === axis ? Math.sin(half) : 0))];
}
