import { b1Gauss, playsModule } from '../../interpreter/fields.js';
import { gradientsGaussPerCm } from '../../physics/gradients.js';
import type { Shot } from '../../interpreter/startseq.js';
import type { Matrix3 } from '../../math/vector.js';
import { MT_PER_M_PER_GAUSS_PER_CM } from '../../scan/constants.js';

/** A run of samples, 4 µs each, on the sequencer's clock. */
export interface TracePiece {
  startUs: number;
  values: Float64Array | Float32Array;
}

export type DrawnField = 'b1' | 'phase' | 'gx' | 'gy' | 'gz';

/** Files hold a half turn as +π or as −π. Both are drawn at the top. */
const HALF_TURN_SLACK_RAD = 1e-3;

export function wrapPhase(phaseRad: number): number {
  const turns = Math.ceil((phaseRad - Math.PI - HALF_TURN_SLACK_RAD) / (2 * Math.PI));
  return phaseRad - 2 * Math.PI * turns;
}

/** What some rows play: |B1| in gauss, its phase in radians (NaN where B1 is 0) and the gradients in mT/m. */
export function piecesOf(shots: Shot[], prescription?: Matrix3): Record<DrawnField, TracePiece[]> {
  const pieces: Record<DrawnField, TracePiece[]> = { b1: [], phase: [], gx: [], gy: [], gz: [] };
  for (const shot of shots.filter(playsModule)) {
    const gradients = gradientsGaussPerCm(shot, prescription);
    (['gx', 'gy', 'gz'] as const).forEach((field, axis) => {
      const values = gradients[axis].map((value) => value * MT_PER_M_PER_GAUSS_PER_CM);
      pieces[field].push({ startUs: shot.startUs + shot.core.gradientStartUs, values });
    });
    if (!shot.rf) continue;
    const { re, im } = b1Gauss(shot, shot.rf);
    const startUs = shot.startUs + shot.core.windowStartUs;
    const magnitude = re.map((value, i) => Math.sqrt(value ** 2 + im[i] ** 2));
    const phase = re.map((value, i) => (magnitude[i] > 0 ? wrapPhase(Math.atan2(im[i], value)) : NaN));
    pieces.b1.push({ startUs, values: magnitude });
    pieces.phase.push({ startUs, values: phase });
  }
  return pieces;
}
