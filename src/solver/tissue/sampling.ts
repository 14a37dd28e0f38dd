// Settles how finely, and over what part of space, a phantom is sampled for a scan.
import type { Program } from '../../interpreter/predownload.js';
import { AXES, norm, type Vector3 } from '../../math/vector.js';
import type { Grid } from '../../phantom/model.js';
import type { Accuracy } from './accuracy.js';
import { largestFlipRad, type ScanFacts } from './facts.js';
import { columnOf, frameFor, leastSpread, positionOf, subdivisionFor, type Frame } from './frame.js';
import type { Material } from './material.js';
import { tryOut, type Trial } from './pilot.js';
import type { Sampling } from './setting.js';
import { fineBounds } from './sites.js';
import { inSlabs, slabFinder, type Slab } from './slabs.js';

/** Past these, side lobes are left out and then the grid is coarsened. */
const MOST = { sites: 8e6, planePoints: 4e6, classPulses: 2e7 };
/** So many classes are affordable however long the scan is. */
const FEW_CLASSES = 2e5;
/** Parts of the flip angle: side lobes above the first are always kept, and above the second lies a slice's core. */
const TIPS = { strongestNeglected: 0.01, core: 0.5 };
/** Below this ∫2πγ|B1| dt, repeating a pulse adds no detail that matters. */
const GENTLE_FLIP_RAD = 0.5;

function cornersOf(material: Material, frame: Frame): Vector3[] {
  const bounds = frame.map((axis) => fineBounds(material, axis));
  return Array.from({ length: 8 }, (_, corner) =>
    positionOf(
      frame,
      bounds.map((ends, i) => ends[(corner >> i) & 1]),
    ),
  );
}

/** The error at a subdivision: that of the trial at or below it, and more where even single pulses do not fit. */
function errorAt(subdivision: number, trials: Trial[], needed: number): number {
  const tried = trials.findLast((trial) => trial.subdivision <= subdivision) ?? trials[0];
  return Math.hypot(tried?.error ?? 0, Math.max(1 - subdivision / needed, 0) ** 2);
}

/** Gives the sampling, and an estimate of the relative error that it leaves. */
export function sampleFor(
  program: Program,
  facts: ScanFacts,
  grid: Grid,
  materials: Material[],
  accuracy: Accuracy,
): Sampling & { error: number } {
  const needed = AXES.map((i) => subdivisionFor(facts.pulses, columnOf(grid, i), accuracy));
  const plain = frameFor(grid, facts, needed);
  const extremes = {
    radiusMm: Math.max(0, ...materials.flatMap((material) => cornersOf(material, plain).map(norm))),
    dfHz: [
      Math.min(0, ...materials.map(({ dfHz }) => dfHz.least)),
      Math.max(0, ...materials.map(({ dfHz }) => dfHz.most)),
    ],
    b1: Math.max(0, ...materials.map(({ b1 }) => b1.most)),
  };
  const slabsAbove = slabFinder(facts.pulses, extremes, leastSpread(grid));

  const strong = extremes.b1 * largestFlipRad(facts) > GENTLE_FLIP_RAD;
  const selective = AXES.map((i) => plain.some((axis) => axis.dimension === i && axis.selective));
  const pilot = {
    program,
    grid,
    materials,
    subdivisions: needed,
    selective,
    slabs: slabsAbove(TIPS.strongestNeglected),
    cores: slabsAbove(TIPS.core),
    accuracy,
  };
  const trials = AXES.map((i) => (strong && selective[i] ? tryOut(i, pilot) : []));
  let subdivisions = AXES.map((i) => trials[i].at(-1)?.subdivision ?? needed[i]);

  const tooMuch = (slabs?: Slab[]): boolean => {
    const frame = frameFor(grid, facts, subdivisions);
    const voxels = materials.reduce(
      (sum, { count, positions }) =>
        sum + (count * positions.filter((r) => inSlabs(slabs, r)).length) / positions.length,
      0,
    );
    const sites = subdivisions.reduce((product, subdivision) => product * subdivision, voxels);
    // Along an axis that is not selective, about half of the grid's voxels are occupied and share a class.
    const classes = frame.reduce(
      (count, { selective, voxels }) => (selective ? count : count / Math.max(voxels / 2, 1)),
      sites,
    );
    const [u, v] = frame.map(({ voxels, subdivision }) => voxels * subdivision);
    return (
      sites > MOST.sites * accuracy.effort ||
      u * v > MOST.planePoints ||
      classes > Math.max(MOST.classPulses / facts.played, FEW_CLASSES) * accuracy.effort
    );
  };
  const subdivided = (): boolean => subdivisions.some((subdivision) => subdivision > 1);

  let neglected = accuracy.excitation;
  while (
    subdivided() &&
    neglected < TIPS.strongestNeglected &&
    slabsAbove(neglected) &&
    tooMuch(slabsAbove(neglected))
  )
    neglected *= 1.5;
  const slabs = slabsAbove(neglected);
  while (subdivided() && tooMuch(slabs))
    subdivisions = subdivisions.map((subdivision) => Math.max(Math.floor(0.9 * subdivision), 1));

  const error = Math.hypot(
    neglected - accuracy.excitation,
    ...AXES.map((i) => errorAt(subdivisions[i], trials[i], needed[i])),
  );
  return { frame: frameFor(grid, facts, subdivisions), slabs, error };
}
