// Draws a train of pulses. It reads along x, encodes along y and selects along z; `spoiled` names the axes that it dephases.
import { filled, lobe, moduleOf, repeat, scanOf, sinc, CYCLES_PER_MM } from '../support.js';
import type { Dice } from './dice.js';

export const KINDS = ['balanced', 'spoiled', 'spin-echo', 'inversion'] as const;
/** The readout stays within this k, in cycles/mm, which is inside the band of voxels of 2 mm. */
export const READ_K = 0.06;

/** `most` is the longest train wanted. */
export function drawTrain(dice: Dice, most: number) {
  const kind = dice.pick(KINDS);
  const selective = dice.chance(0.6);
  const balanced = kind === 'balanced' || (kind === 'inversion' && dice.chance(0.5));
  const spoilsRead = !balanced && dice.chance(0.2);
  const pulses = Math.round(dice.log(8, spoilsRead && selective ? 16 : most));
  const thicknessMm = dice.log(2, 10);
  const timeBandwidth = dice.pick([2, 4, 6]);
  const sliceK = selective ? timeBandwidth / thicknessMm : 0;
  const spoilK = balanced ? 0 : dice.between(0.3, 0.8);

  /** At full scale it turns by `flipDeg`. Its gradient is balanced about its centre. */
  const pulse = (flipDeg: number, select = selective) => {
    const samples =
      4 * Math.ceil((select ? 25 + (flipDeg * timeBandwidth) / 4 : 3 + flipDeg / 5) * dice.between(1, 1.3));
    if (!select) return moduleOf({ rho: filled(samples, flipDeg / (samples * 360 * 4257.6 * 4e-6)) });
    const level = Math.min(sliceK / (samples * CYCLES_PER_MM), 5);
    const half = filled(samples / 2, -level);
    return moduleOf({
      rho: [...filled(samples / 2, 0), ...sinc(flipDeg, samples, timeBandwidth)],
      gz: [...half, ...filled(samples, level), ...half],
    });
  };
  const readout = moduleOf({
    daq: 32,
    gx: [...lobe(-READ_K, 8), ...lobe(2 * READ_K, 16), ...lobe(-READ_K, 8)],
    gy: [...lobe(READ_K, 8), ...filled(16, 0), ...lobe(-READ_K, 8)],
  });
  const spoiler = moduleOf({ [spoilsRead ? 'gx' : 'gz']: lobe(spoilK, 100) });
  const textra = 4 * Math.round(dice.log(50, 2500));
  const frequency = selective && dice.chance(0.3) ? Math.round(dice.between(-800, 800)) : 0;

  // An easy start, as the hard part of a scan may come late. Then one flip angle, or a few in turn.
  const easy = dice.chance(0.35) ? Math.round(pulses * dice.between(0.3, 0.7)) : 0;
  const scales = dice.chance(0.3) ? repeat(4, () => [dice.between(0.4, 1)]) : [1];
  const rhoAt = (i: number) => (i < easy ? 0.05 : scales[i % scales.length]);
  const step = dice.pick([0, 180, 180, 90, dice.between(0, 360)]);
  const growth = balanced ? 0 : dice.pick([0, 117, 50, dice.between(0, 180)]);
  const phaseAt = (i: number) => ((step * i + (growth * i * (i + 1)) / 2 + 180) % 360) - 180;
  const encodes = dice.chance(0.5);
  const silentUpTo = dice.chance(0.25) ? pulses - 4 : 0;
  const read = (i: number) => ({
    module: readout,
    gy: encodes ? (2 * i) / pulses - 1 : 0,
    acquire: +(i >= silentUpTo),
  });

  let rows;
  if (kind === 'spin-echo') {
    const [excite, refocus] = [pulse(90), pulse(dice.chance(0.3) ? 180 : dice.between(50, 180))];
    const transmitPhase = dice.pick([90, 90, 0, dice.between(0, 90)]);
    const echoes = dice.pick([pulses, Math.ceil(pulses / 3)]);
    const lengthOf = (module) => 4 * module.mod.samples;
    // Half an echo spacing lies between the centres of the first two pulses.
    const wait = Math.max(textra + (lengthOf(readout) - lengthOf(excite)) / 2, 0);
    rows = repeat(pulses, (i) => [
      ...(i % echoes === 0
        ? [
            { module: readout, acquire: 0, textra: 300_000 },
            { module: excite, frequency, textra: wait },
          ]
        : []),
      { module: spoiler },
      { module: refocus, transmitPhase, rho: i < easy ? 1 : scales[i % scales.length] },
      { module: spoiler, textra },
      { ...read(i), textra },
    ]);
  } else {
    const [excite, invert] = [pulse(dice.log(8, 120)), pulse(180, selective && dice.chance(0.5))];
    const invertAt = kind === 'inversion' ? dice.pick([0, easy]) : -1;
    const inversion = [
      { module: invert },
      { module: spoiler, textra: 4 * Math.round(dice.log(2000, 200_000)) },
    ];
    rows = repeat(pulses, (i) => [
      ...(i === invertAt ? inversion : []),
      { module: excite, rho: rhoAt(i), transmitPhase: phaseAt(i), frequency },
      read(i),
      { module: spoiler, textra },
    ]);
  }
  // No state gets further out than this, in cycles/mm. A pulse's profile is as fine as all the pulses together can make it.
  const spoiledK = (pulses + 2) * spoilK * (kind === 'spin-echo' ? 2 : 1);
  const farthest = [
    spoilsRead ? spoiledK : 0,
    0,
    (spoilsRead ? 0 : spoiledK) + sliceK * (4 + Math.min(pulses, 4 * Math.sqrt(pulses))),
  ];
  return {
    scan: scanOf(rows),
    farthest,
    name: `${kind}, ${pulses} ${selective ? 'selective' : 'hard'} pulses`,
  };
}
