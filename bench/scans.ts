// The scans that the benchmark plays. Each is the corpus's where there is one, and otherwise designed here to the same shape.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as sim from '../src/index.js';

interface GradientEcho {
  flipDeg: number;
  pulseUs: number;
  thicknessMm: number;
  fovMm: number[];
  matrix: number[];
  dwellUs: number;
  /** The areas of the spoilers on x and on z. */
  spoilerCyclesPerMm: [number, number];
  dummies: number;
  trUs: number;
}

/** RF-spoiled, with two rows in each TR. The dummy shots acquire too, as the corpus's do. */
function gradientEcho(design: GradientEcho): sim.Scan {
  const { flipDeg, pulseUs, thicknessMm, fovMm, matrix, dwellUs, dummies, trUs } = design;
  const limits = { ...sim.SCANNERS.mr750, maxSlewTPerMPerS: 120 };
  const [alongX, alongZ] = design.spoilerCyclesPerMm;
  const spoil = (axis: 'x' | 'z', areaCyclesPerMm: number): sim.Waves[] =>
    areaCyclesPerMm ? [sim.makeTrapezoid({ axis, areaCyclesPerMm }, limits)] : [];
  const pulse = sim.makeSincPulse({ flipDeg, durationUs: pulseUs, timeBandwidth: 6 }, limits);
  const tipdown = sim.makeRfModule(
    'tipdown.mod',
    sim.joinWaves(...spoil('z', alongZ), sim.makeSliceSelection({ pulse, thicknessMm }, limits)),
  );
  const readout = sim.makeDaqModule(
    'readout.mod',
    sim.joinWaves(sim.makeCartesianReadout({ fovMm, matrix, dwellUs }, limits), ...spoil('x', alongX)),
  );
  const [, ny, nz = 1] = matrix;
  const loop = Array.from({ length: dummies + ny * nz }, (_, shot) => {
    const index = Math.max(shot - dummies, 0);
    const [y, z] = [index % ny, Math.floor(index / ny)];
    const encode = {
      gyScale: sim.phaseEncodeScale(y, ny),
      gzScale: nz > 1 ? sim.phaseEncodeScale(z, nz) : 0,
    };
    const phaseDeg = sim.rfSpoilingPhaseDeg(shot);
    const rows = [
      { module: tipdown, phaseDeg },
      { module: readout, phaseDeg, ...encode, slice: z + 1, view: y + 1 },
    ];
    return { trUs, rows };
  });
  return sim.buildScan([tipdown, readout], loop);
}

const STAND_INS = {
  'gre2d-v2c': {
    flipDeg: 20,
    pulseUs: 2000,
    thicknessMm: 5,
    fovMm: [256, 256],
    matrix: [128, 128],
    dwellUs: 8,
    spoilerCyclesPerMm: [1, 0.4],
    dummies: 11,
    trUs: 37_532,
  },
  'spgr3d-v2': {
    flipDeg: 10,
    pulseUs: 2400,
    thicknessMm: 20,
    fovMm: [180, 180, 270],
    matrix: [64, 64, 90],
    dwellUs: 8,
    spoilerCyclesPerMm: [0.711, 0],
    dummies: 64,
    trUs: 6512,
  },
} satisfies Record<string, GradientEcho>;

export type BenchScanName = keyof typeof STAND_INS;

const CORPUS = process.env.TOPPE_SIM_CORPUS ?? fileURLToPath(new URL('../../shared/corpus', import.meta.url));
const hasCorpus = existsSync(join(CORPUS, 'scans'));

export const SCANS_USED = hasCorpus ? "the corpus's scans" : "stand-ins for the corpus's scans";

export const inCorpus = (...parts: string[]): string | undefined =>
  hasCorpus ? join(CORPUS, ...parts) : undefined;

/** The path of a scan. A stand-in is written into `folder`. */
export async function benchScan(folder: string, name: BenchScanName): Promise<string> {
  if (hasCorpus) return join(CORPUS, 'scans', name);
  const path = join(folder, name);
  if (!existsSync(path)) await sim.saveScan(gradientEcho(STAND_INS[name]), path);
  return path;
}
