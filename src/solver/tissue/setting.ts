import type { Accuracy } from './accuracy.js';
import type { Frame } from './frame.js';
import type { Lattice } from './lattice.js';
import type { Material } from './material.js';
import type { Slab } from './slabs.js';

/** All that is settled for one tissue before the scan is played. */
export interface Setting {
  material: Material;
  frame: Frame;
  slabs?: Slab[];
  lattice: Lattice;
  accuracy: Accuracy;
  /** How far the tissue reaches from the isocentre along each axis, in fine voxels. */
  reach: number[];
  /** The radians across the tissue that one unit of qx, qy, qz and dephasing time makes. */
  radPerUnit: number[];
  /** A state can emit only within `near` cycles/mm of the centre, and T2 takes `decayPerCycle` from it on its way back there. */
  wayBack: { near: number; decayPerCycle: number };
  /** Takes density to the jobs' units. */
  weight: number;
  /** The size below which a state is dropped at first. */
  floor: number;
  /** The most echoes that one window takes. */
  mostEchoes: number;
  /** Some of the scan's pulses, by which the probe classes are chosen. */
  samplePulses: Float32Array[];
}
