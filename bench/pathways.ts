// Scans whose gradients never repeat from shot to shot, and so make the most echo pathways.
import { join } from 'node:path';
import * as sim from '../src/index.js';
import { inCorpus } from './scans.js';

const LIMITS = { ...sim.SCANNERS.mr750, maxSlewTPerMPerS: 120 };
const filled = (length: number, value: number): number[] => new Array<number>(length).fill(value);
const ramp = (length: number, to: number): number[] =>
  filled(length, to).map((value, i) => (value * i) / length);

/** A radial UTE with PyPulseq's settings: half pulses of 10° on 3 mm, 128 spokes of 256 over 250 mm, and a spoiler that turns with them. */
export async function writeUte(folder: string): Promise<string> {
  const whole = sim.makeSincPulse({ flipDeg: 20, durationUs: 2000, timeBandwidth: 4 }, LIMITS);
  const half = Array.from(whole.b1Gauss).slice(0, 250);
  const [slice, read] = [15.66, 4.7];
  const [up, back] = [ramp(40, slice), ramp(28, (-20 * slice) / 28)];
  const excite = sim.makeRfModule('tipdown.mod', {
    b1Gauss: [...filled(40, 0), ...half],
    gzMtPerM: [...up, ...filled(250, slice), ...up.toReversed(), ...back, ...back.toReversed()],
  });
  const spoke = { gxMtPerM: [...ramp(12, read), ...filled(640, read), ...ramp(12, read).reverse()] };
  const readout = sim.makeDaqModule(
    'readout.mod',
    sim.joinWaves(spoke, sim.makeTrapezoid({ axis: 'x', areaCyclesPerMm: 0.2 }, LIMITS)),
  );
  const loop = Array.from({ length: 256 }, (_, shot) => {
    const phaseDeg = sim.rfSpoilingPhaseDeg(shot);
    const rows = [
      { module: excite, phaseDeg, gzScale: shot & 1 ? 1 : -1 },
      { module: readout, phaseDeg, rotationDeg: (360 * (shot >> 1)) / 128, slice: 1, view: shot + 1 },
    ];
    return { trUs: 10_000, rows };
  });
  const path = join(folder, 'ute');
  await sim.saveScan(sim.buildScan([excite, readout], loop), path);
  return path;
}

/** A gradient echo of 30° with no spoiler and no rewinder, and the flags that play it: the corpus's, or else one like it. */
export async function unspoiledScan(folder: string): Promise<[string, ...string[]]> {
  const own = inCorpus('measured', 'gre-unspoiled.seq');
  if (own) return [own, '--timing', 'ideal'];
  const pulse = sim.makeSincPulse({ flipDeg: 30, durationUs: 4000, timeBandwidth: 4 }, LIMITS);
  const excite = sim.makeRfModule('tipdown.mod', sim.makeSliceSelection({ pulse, thicknessMm: 5 }, LIMITS));
  const lobe = (axis: 'x' | 'y', areaCyclesPerMm: number, durationUs?: number): sim.Waves =>
    sim.makeTrapezoid({ axis, areaCyclesPerMm, durationUs }, LIMITS);
  const readout = sim.makeDaqModule(
    'readout.mod',
    sim.joinWaves(lobe('y', 0.5), lobe('x', -0.5), lobe('x', 1, 6400)),
  );
  const loop = Array.from({ length: 256 }, (_, line) => ({
    trUs: 22_000,
    rows: [{ module: excite }, { module: readout, gyScale: line / 128 - 1, slice: 1, view: line + 1 }],
  }));
  const path = join(folder, 'unspoiled');
  await sim.saveScan(sim.buildScan([excite, readout], loop), path);
  return [path];
}
