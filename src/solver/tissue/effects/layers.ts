// A phantom of a single plane is a uniform slab, and has no voxels to follow the concomitant field through it.
// Its layers have: they add up to the slab exactly, and each has a tangent plane of its own.
import { AXES, plus, ZERO, type Vector3 } from '../../../math/vector.js';
import { columnOf } from '../../../phantom/grid.js';
import type { Grid } from '../../../phantom/model.js';

export interface SlabLayer {
  grid: Grid;
  /** From the slab's middle to its own. */
  offsetMm: Vector3;
}

export const thinAxesOf = ({ size }: Grid): number[] => AXES.filter((i) => size[i] === 1);

/** Cuts a grid into `count` layers along each axis on which it is a single plane. */
export function layersOf(grid: Grid, count: number): SlabLayer[] {
  const thin = thinAxesOf(grid);
  let offsets = [ZERO];
  for (const axis of thin)
    offsets = offsets.flatMap((offset) =>
      Array.from({ length: count }, (_, i) => plus(offset, columnOf(grid, axis), (i + 0.5) / count - 0.5)),
    );
  return offsets.map((offsetMm) => {
    const affine = grid.affine.map((mm, i) =>
      i % 4 === 3 ? mm + offsetMm[i >> 2] : thin.includes(i % 4) ? mm / count : mm,
    );
    return { offsetMm, grid: { ...grid, affine } };
  });
}
