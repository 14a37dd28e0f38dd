import { vectorOf } from '../../../math/vector.js';
import type { Work } from '../../../math/work.js';
import { phantomFromArrays } from '../../arrays.js';
import { axisPositionsMm, gridAround, newMap, voxelCount, type Triple } from '../../grid.js';
import type { Grid, TissuePhantom } from '../../model.js';
import { HZ_PER_PPM, b0Hz } from './field.js';
import { HEAD_BOX_MM, Head } from './head.js';

/** At 3 T. docs/reference/phantoms.md gives the sources. */
const TISSUES = [
  { name: 'grey matter', pd: 0.8, t1Ms: 1560, t2Ms: 83, shiftPpm: 0 },
  { name: 'white matter', pd: 0.7, t1Ms: 830, t2Ms: 75, shiftPpm: 0 },
  { name: 'CSF', pd: 1, t1Ms: 4160, t2Ms: 1650, shiftPpm: 0 },
  { name: 'fat', pd: 1, t1Ms: 370, t2Ms: 125, shiftPpm: -3.4 },
];

/** The place in the head that lies at the isocentre: between the ventricles, in the middle of the head's length. */
const ISOCENTRE_MM: Triple = [0, -18, 13];

/** Larger voxels are averaged from samples, which must not miss the cortex. */
const COARSEST_SAMPLE_MM = 2;
/** How far an edge is blurred to each side, in samples. It trades sharpness against ringing. */
const EDGE_SAMPLES = 0.9;

const headPositionsMm = (grid: Grid): Float64Array[] =>
  axisPositionsMm(grid).map((positions, axis) => positions.map((mm) => mm + ISOCENTRE_MM[axis]));

function* densities(grid: Grid, edgesMm: Triple): Work<Float32Array[]> {
  const parts = vectorOf((axis) => Math.ceil(edgesMm[axis] / COARSEST_SAMPLE_MM));
  const stepsMm = vectorOf((axis) => edgesMm[axis] / parts[axis]);
  // The axes that are refined set the sharpness, so that a 2D scan's grid may be coarse through its slice.
  const fineMm = edgesMm.filter((mm) => mm < COARSEST_SAMPLE_MM);
  const head = new Head(EDGE_SAMPLES * Math.max(...(fineMm.length > 0 ? fineMm : stepsMm)));
  const [xs, ys, zs] = headPositionsMm(grid);
  const maps = TISSUES.map(() => newMap(grid));
  const [grey, white, csf, fat] = maps;
  const weights = TISSUES.map(({ pd }) => pd / voxelCount({ size: parts }));

  function add(voxel: number, x: number, y: number, z: number): void {
    head.sample(x, y, z);
    grey[voxel] += weights[0] * head.grey;
    white[voxel] += weights[1] * head.white;
    csf[voxel] += weights[2] * head.csf;
    fat[voxel] += weights[3] * head.fat;
  }
  /** The grid, and the samples in a voxel, are symmetric about x = 0. */
  function addRow(start: number, dx: number, y: number, z: number): void {
    for (let left = 0, right = xs.length - 1; left <= right; left++, right--) {
      const x = xs[right] + dx;
      if (!head.moveTo(Math.abs(x), y, z)) continue;
      add(start + right, x, y, z);
      if (left < right) add(start + left, -x, y, z);
    }
  }
  for (let p = 0; p < voxelCount({ size: parts }); p++) {
    const index = [p, p / parts[0], p / (parts[0] * parts[1])];
    const [dx, dy, dz] = vectorOf(
      (a) => ((Math.floor(index[a]) % parts[a]) - (parts[a] - 1) / 2) * stepsMm[a],
    );
    for (const [k, z] of zs.entries()) {
      ys.forEach((y, j) => addRow((k * ys.length + j) * xs.length, dx, y + dy, z + dz));
      yield;
    }
  }
  return maps;
}

function* b0Map(grid: Grid): Work<Float32Array> {
  const [xs, ys, zs] = headPositionsMm(grid);
  const map = newMap(grid);
  const centreHz = b0Hz(...ISOCENTRE_MM);
  for (const [k, z] of zs.entries()) {
    ys.forEach((y, j) => {
      const start = (k * ys.length + j) * xs.length;
      for (let i = 0; i < xs.length; i++) map[start + i] = b0Hz(xs[i], y, z) - centreHz;
    });
    yield;
  }
  return map;
}

export function* brain(edgesMm: Triple, withB0: boolean): Work<TissuePhantom> {
  const [low, high] = HEAD_BOX_MM.map((corner) => vectorOf((axis) => corner[axis] - ISOCENTRE_MM[axis]));
  const grid = gridAround(low, high, edgesMm);
  const maps = yield* densities(grid, edgesMm);
  const field = withB0 ? yield* b0Map(grid) : undefined;
  const tissues = TISSUES.map(({ name, t1Ms, t2Ms, shiftPpm }, t) => {
    const shiftHz = Math.round(shiftPpm * HZ_PER_PPM);
    const dfHz = field && shiftHz !== 0 ? field.map((hz) => hz + shiftHz) : (field ?? shiftHz);
    return { name, density: maps[t], t1Ms, t2Ms, dfHz };
  });
  return phantomFromArrays({ name: withB0 ? 'brain-b0' : 'brain', ...grid, tissues });
}
