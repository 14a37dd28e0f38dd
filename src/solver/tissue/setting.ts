import { AXES, norm, type Vector3 } from '../../math/vector.js';
import type { Grid } from '../../phantom/model.js';
import type { Accuracy } from './accuracy.js';
import { largestFlipRad, type ScanFacts } from './facts.js';
import { leastSpread, siteVolumeMm3, type Frame } from './frame.js';
import { latticeFor, resolvedSteps, type Lattice } from './lattice.js';
import type { Material } from './material.js';
import { fineBounds } from './sites.js';
import type { Slab } from './slabs.js';

/** Where a phantom is sampled: on a fine grid and, where there are slabs, only within them. */
export interface Sampling {
  frame: Frame;
  slabs?: Slab[];
}

/** All that is settled for one tissue before the scan is played. */
export interface Setting extends Sampling {
  material: Material;
  lattice: Lattice;
  accuracy: Accuracy;
  /** How far the tissue reaches from the isocentre along each axis, in fine voxels. */
  reach: number[];
  /** The radians across the tissue that one unit of qx, qy, qz and dephasing time makes. */
  radPerUnit: number[];
  /** For x, y and z: the fine voxel's size where each voxel along it has classes of its own, or else 0. */
  resolvedMm: Vector3;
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

const SAMPLE_PULSES = 6;
/** The time that all echoes may take, at a nominal speed, before the solver leaves the weakest out. */
const ECHO_BUDGET_NS = 100e9;
const NS_PER_ECHO_SAMPLE_PLANE = 4;
const ECHOES = { least: 32, most: 4096 };

/** Gives each tissue's setting, and the factor that takes the jobs' sums to the signal. */
export function settingsFor(
  facts: ScanFacts,
  grid: Grid,
  materials: Material[],
  { frame, slabs }: Sampling,
  accuracy: Accuracy,
): { settings: Setting[]; scale: number } {
  const { pulses } = facts;
  const context = {
    frame,
    pulses,
    leastCyclesPerMm: leastSpread(grid),
    durationUs: facts.durationUs + 1,
    accuracy,
  };
  const subdivisions = frame.reduce((product, { subdivision }) => product * subdivision, 1);
  const whole =
    subdivisions *
      materials.reduce((sum, { total, strongestReceive }) => sum + total * strongestReceive, 0) || 1;
  const planes = materials.length * frame[2].voxels * frame[2].subdivision;
  const affordableEchoes =
    (ECHO_BUDGET_NS * accuracy.effort) / (NS_PER_ECHO_SAMPLE_PLANE * facts.samples * planes);
  const band = frame.reduce((sum, { stepMm }) => sum + 1 / norm(stepMm), 0);
  const voxelMm = AXES.map((axis) =>
    Math.max(...frame.map(({ stepMm, subdivision }) => Math.abs(stepMm[axis]) * subdivision)),
  );
  const sampleEvery = Math.ceil(pulses.length / SAMPLE_PULSES);

  const settings = materials.map((material): Setting => {
    const { positions, dfHz, r2PerUs, r2PrimePerUs, b1 } = material;
    const rmsMm = AXES.map((axis) =>
      Math.sqrt(positions.reduce((sum, r) => sum + r[axis] ** 2, 0) / positions.length),
    );
    const lattice = latticeFor(material, context);
    return {
      material: { ...material, positions: [] },
      frame,
      slabs,
      lattice,
      accuracy,
      reach: frame.map((axis) =>
        Math.max(axis.subdivision, ...fineBounds(material, axis).map((end) => Math.abs(end + axis.origin))),
      ),
      radPerUnit: [
        ...AXES.map((axis) => 2 * Math.PI * Math.hypot(rmsMm[axis], voxelMm[axis])),
        Math.hypot(2e-6 * Math.PI * dfHz.farDeviation, r2PrimePerUs.mean),
      ],
      resolvedMm: resolvedSteps(lattice, frame),
      wayBack: {
        near: facts.slack + band,
        decayPerCycle: facts.fastest > 0 ? r2PerUs.least / facts.fastest : 0,
      },
      weight: 1 / whole,
      floor: accuracy.floor * Math.min(Math.max(3 * b1.mean * largestFlipRad(facts), 1e-4), 1),
      mostEchoes: Math.min(Math.max(affordableEchoes, ECHOES.least), ECHOES.most),
      samplePulses: pulses.filter((_, i) => i % sampleEvery === 0).map(({ samples }) => samples),
    };
  });
  return { settings, scale: whole * siteVolumeMm3(frame) };
}
