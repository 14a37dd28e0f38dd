import { peakOf } from '../../math/lists.js';
import { demandFields, demandNumber, demandPositive } from '../arguments.js';
import { demandLimits, type DesignLimits } from './limits.js';
import { demandB1, sampleShape, type RfPulse } from './pulse.js';

export interface FermiPulseDesign {
  peakGauss: number;
  durationUs: number;
  /** The time in which its tails fall by a factor of e. Default: 1/40 of the duration. */
  edgeUs?: number;
}

/** The half-height points lie this many edge times inside the ends, which are then at 0.1 % of the peak. */
const EDGES_INSIDE = 7;

/** A flat pulse with smooth edges, as played off resonance for a Bloch-Siegert shift or magnetisation transfer. */
export function makeFermiPulse(design: FermiPulseDesign, limits: DesignLimits): RfPulse {
  demandFields('a Fermi pulse', design, ['peakGauss', 'durationUs', 'edgeUs']);
  demandLimits(limits);
  const { peakGauss, durationUs, edgeUs = durationUs / 40 } = design;
  demandPositive({ peakGauss, durationUs, edgeUs });
  const mostUs = durationUs / (2 * EDGES_INSIDE + 2);
  demandNumber('edgeUs', edgeUs, edgeUs <= mostUs, `at most ${mostUs} µs, or lengthen the pulse`);
  demandB1(peakGauss, limits, 'lower peakGauss');
  const halfWidthUs = durationUs / 2 - EDGES_INSIDE * edgeUs;
  const shape = sampleShape(
    durationUs,
    (time) => 1 / (1 + Math.exp((Math.abs(time) * durationUs - halfWidthUs) / edgeUs)),
  );
  const gauss = peakGauss / peakOf(shape);
  return { b1Gauss: shape.map((value) => value * gauss), centreUs: durationUs / 2 };
}
