import { AXES, vectorOf } from '../../math/vector.js';
import { inputError } from '../../scan/diagnostic.js';
import { centredGrid, newMap, validateGrid, voxelVolumeMm3 } from '../grid.js';
import type { Field, TissuePhantom } from '../model.js';
import { spacingsOf } from './regular-grid.js';
import type { Sample } from './sample.js';
import { velocitiesOf } from '../spins.js';

/** Of a single plane whose file gives no thickness. */
const SLAB_MM = 1;

/** Reads spins on a regular grid as samples of continuous tissue. Each spin's weight is spread over its voxel. */
export function asTissue({ spins, t2PrimeMs, edgesMm: stated }: Sample, file: string): TissuePhantom {
  const refuse = (message: string): Error =>
    inputError('phantom-grid', `these spins cannot be read as tissue: ${message}`, {
      file,
      remedy: 'leave out --as-tissue, or give one spin for each voxel of a grid along x, y and z',
    });
  const planes = spacingsOf(spins).map((spacing, axis) => {
    if (!spacing) throw refuse(`they are not evenly spaced along ${'xyz'[axis]}`);
    const stepMm = stated?.[axis] || spacing.stepMm || SLAB_MM;
    const count = Math.round(((spacing.count - 1) * spacing.stepMm) / stepMm) + 1;
    // An empty voxel on each side lets the object end inside its grid.
    const margin = count > 1 ? 1 : 0;
    return { firstMm: spacing.firstMm - margin * stepMm, stepMm, count: count + 2 * margin };
  });
  const grid = centredGrid(
    vectorOf((axis) => planes[axis].count),
    vectorOf((axis) => planes[axis].stepMm),
    vectorOf((axis) => planes[axis].firstMm + (planes[axis].stepMm * (planes[axis].count - 1)) / 2),
  );
  validateGrid(grid, file);

  const positions = [spins.xMm, spins.yMm, spins.zMm];
  const density = newMap(grid);
  const volumeMm3 = voxelVolumeMm3(grid);
  const voxels = Int32Array.from(spins.pd, (pd, spin) => {
    const voxel = AXES.reduceRight<number>((outer, axis) => {
      const { firstMm, stepMm, count } = planes[axis];
      return outer * count + Math.round((positions[axis][spin] - firstMm) / stepMm);
    }, 0);
    if (pd === 0) return -1;
    if (density[voxel] > 0) throw refuse(`several lie at (${positions.map((mm) => mm[spin]).join(', ')}) mm`);
    density[voxel] = pd / volumeMm3;
    return voxel;
  });
  const fieldOf = (values: Float64Array): Field => {
    if (values.every((value) => value === values[0])) return values[0];
    const map = newMap(grid);
    voxels.forEach((voxel, spin) => voxel >= 0 && (map[voxel] = values[spin]));
    return map;
  };
  const velocities = velocitiesOf(spins);
  if (velocities.some((values) => values?.some((value) => value !== values[0])))
    throw inputError(
      'phantom-value',
      'these spins cannot be read as tissue: they differ in velocity, and a tissue has one',
      { file, remedy: 'leave out --as-tissue' },
    );
  const velocityMmPerS = vectorOf((axis) => velocities[axis]?.[0] ?? 0);
  const { name, diagnostics } = spins;
  const tissue = {
    name: 'sample',
    density,
    t1Ms: fieldOf(spins.t1Ms),
    t2Ms: fieldOf(spins.t2Ms),
    t2PrimeMs: t2PrimeMs ? fieldOf(t2PrimeMs) : Infinity,
    adcUm2PerMs: 0,
    dfHz: fieldOf(spins.dfHz),
    b1: fieldOf(spins.b1),
    ...(velocityMmPerS.some(Boolean) && { velocityMmPerS }),
  };
  return { kind: 'tissue', name, grid, tissues: [tissue], diagnostics };
}
