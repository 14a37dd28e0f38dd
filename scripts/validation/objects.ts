// Objects of point spins. Those with depth lie on a lattice of irrational steps, which no spoiler refocuses.
import { spinsFrom, type Spins } from 'toppe-sim';
import { listOf } from './signals.js';

const IRRATIONAL_STEPS = [(Math.sqrt(5) - 1) / 2, Math.SQRT2 - 1];

/** Points that fill a cube from −0.5 to 0.5, evenly spaced along its first axis. */
const latticeOf = (count: number): number[][] =>
  listOf(count, (i) => [
    (i + 0.5) / count - 0.5,
    ...IRRATIONAL_STEPS.map((step) => ((i * step + 0.5) % 1) - 0.5),
  ]);

/** T1 and T2 were fitted to `gre-gradient-spoiled`. */
export const BOTTLE_WATER = { t1Ms: 1200, t2Ms: 800 };
/** As the built-in sphere has. */
export const DOPED_WATER = { t1Ms: 500, t2Ms: 60 };

/** A sphere of 160 mm, as a gradient along x sees it. */
export const projectedSphere = (): Spins =>
  spinsFrom(latticeOf(640).map(([x]) => ({ xMm: 160 * x, pd: 1 - 4 * x ** 2, ...BOTTLE_WATER })));

/** A cut through the slice scans' phantom, across both of their slices. */
export const sheet = (): Spins =>
  spinsFrom(latticeOf(8192).map(([x, z]) => ({ xMm: 112 * x, zMm: 6 * z, ...DOPED_WATER })));

/** A smooth row along x. */
export const row = (): Spins =>
  spinsFrom(latticeOf(41).map(([x]) => ({ xMm: 123 * x, pd: Math.cos(Math.PI * x) ** 2, ...DOPED_WATER })));

const SPINS_PER_MM = 4096;

/** A bar along y, through the slice. Its soft sides keep the echoes of other pathways out of the readout. */
export const bar = (lengthMm: number): Spins =>
  spinsFrom(
    latticeOf(SPINS_PER_MM * lengthMm).map(([y, x, z]) => ({
      xMm: 4 * x,
      yMm: lengthMm * y,
      zMm: 10 * z,
      pd: Math.cos(Math.PI * x) ** 2,
      ...BOTTLE_WATER,
    })),
  );
