import { demandFields, demandNumber, demandPositive } from '../arguments.js';
import type { Waves } from '../waves.js';
import type { DesignLimits } from './limits.js';
import { makeTrapezoid, type Axis } from './trapezoid.js';

export interface SpoilerDesign {
  /** The turns of phase that it leaves across `acrossMm`, which is usually a voxel or a slice. */
  cycles: number;
  acrossMm: number;
  /** Default: z. */
  axis?: Axis;
}

/** The shortest spoiler or crusher. */
export function makeSpoiler(design: SpoilerDesign, limits: DesignLimits): Waves {
  demandFields('a spoiler', design, ['cycles', 'acrossMm', 'axis']);
  const { cycles, acrossMm, axis = 'z' } = design;
  demandNumber('cycles', cycles);
  demandPositive({ acrossMm });
  return makeTrapezoid({ axis, areaCyclesPerMm: cycles / acrossMm }, limits);
}
