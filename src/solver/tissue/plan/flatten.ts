import { columnOf } from '../../../phantom/grid.js';
import type { TissuePhantom } from '../../../phantom/model.js';
import type { ScanDemands } from './demands.js';
import { isFlat } from './site-grid.js';

/** Sums a phantom along each axis on which no gradient ever acts, where nothing but density varies along it. */
export function flattened(phantom: TissuePhantom, demands: ScanDemands): TissuePhantom {
  const { size, affine } = phantom.grid;
  const uniform = phantom.tissues.every(
    ({ t1Ms, t2Ms, t2PrimeMs, adcUm2PerMs, dfHz, b1, receive }) =>
      !receive && [t1Ms, t2Ms, t2PrimeMs, adcUm2PerMs, dfHz, b1].every((field) => typeof field === 'number'),
  );
  const [nx, ny, nz] = size.map((voxels, i) =>
    uniform && isFlat(columnOf(phantom.grid, i), demands) ? 1 : voxels,
  );
  if (nx * ny * nz === size[0] * size[1] * size[2]) return phantom;

  const tissues = phantom.tissues.map((tissue) => {
    const density = new Float32Array(nx * ny * nz);
    for (let k = 0, voxel = 0; k < size[2]; k++) {
      for (let j = 0; j < size[1]; j++) {
        for (let i = 0; i < size[0]; i++)
          density[((k % nz) * ny + (j % ny)) * nx + (i % nx)] += tissue.density[voxel++];
      }
    }
    return { ...tissue, density };
  });
  return { ...phantom, grid: { size: [nx, ny, nz], affine }, tissues };
}
