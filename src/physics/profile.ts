import type { Shot } from '../interpreter/startseq.js';
import type { Vector3 } from '../math/vector.js';
import { RASTER_US } from '../scan/constants.js';
import { advance, intervalsOf, type Magnetisation } from './bloch.js';
import { trackMaker } from './played.js';

/** The magnetisation that one row's waveforms leave at each position, from equilibrium and without relaxation. */
export function pulseProfile(shot: Shot, positionsMm: Vector3[], dfHz = 0): Magnetisation[] {
  const toUs = (shot.core?.mod.samples ?? 0) * RASTER_US;
  const intervals = intervalsOf({ shot, fromUs: 0, toUs, tracks: trackMaker({})(shot) });
  return positionsMm.map((positionMm) => {
    const spin = { mx: 0, my: 0, mz: 1, positionMm, t1Ms: Infinity, t2Ms: Infinity, dfHz, b1: 1 };
    for (const interval of intervals) advance(spin, interval);
    return { mx: spin.mx, my: spin.my, mz: spin.mz };
  });
}
