// Finds the classes that some planes need, and spreads values on classes back over a plane's sites.
import { remembered } from '../../math/memo.js';
import { plus } from '../../math/vector.js';
import { complexIndex, type LaneValues } from '../simd/quads.js';
import { coordinateOf, stencilAt, valueAt, type Dimension, type Lattice } from './lattice.js';
import type { Material } from './material.js';
import type { Sites } from './sites.js';

/** A plane, with the classes that its sites take their values from. */
export interface Sheet extends Sites {
  classes: Int32Array;
  /** For each site, where its stencil starts in `stencils`, which holds positions in `classes`. */
  stencilOf: Int32Array;
  stencils: Int32Array;
}

export interface Classes {
  values: LaneValues[];
  /** About how much tissue each stands for. */
  amounts: number[];
  sheets: Sheet[];
}

function coordinateAt(dimension: Dimension, sites: Sites, site: number): number {
  if (dimension.kind === 'property') return coordinateOf(sites.maps[dimension.name]![site], dimension.knee);
  const { perIndex, offset } = dimension;
  return perIndex[0] * sites.u[site] + perIndex[1] * sites.v[site] + perIndex[2] * sites.plane + offset;
}

/** Whether all sites of a plane have one class, which spares looking at each. */
const uniform = ({ dimensions }: Lattice): boolean =>
  dimensions.every((d) => d.kind === 'position' && d.order === 1 && d.perIndex[2] === 1);

/** A class's key counts its nodes in mixed radix, the first dimension fastest. */
function valuesOf(key: number, { dimensions, baseMm }: Lattice, material: Material): LaneValues {
  const { dfHz, r1PerUs, r2PerUs, b1, adcMm2PerUs } = material;
  const values = {
    positionMm: baseMm,
    dfHz: dfHz.mean,
    r1PerUs: r1PerUs.mean,
    r2PerUs: r2PerUs.mean,
    r2PrimePerUs: 0,
    b1: b1.mean,
    adcMm2PerUs: adcMm2PerUs.mean,
  };
  for (const dimension of dimensions) {
    const coordinate = dimension.nodes[key % dimension.nodes.length];
    key = Math.floor(key / dimension.nodes.length);
    if (dimension.kind === 'position')
      values.positionMm = plus(values.positionMm, dimension.directionMm, coordinate);
    else values[dimension.name] = valueAt(coordinate, dimension.knee);
  }
  return values;
}

export function classify(planes: Sites[], lattice: Lattice, material: Material): Classes {
  const { dimensions } = lattice;
  const radixes = dimensions.map((_, d) =>
    dimensions.slice(0, d).reduce((product, { nodes }) => product * nodes.length, 1),
  );
  let corners = [0];
  dimensions.forEach(({ order }, d) => {
    corners = Array.from({ length: order }, (_, n) =>
      corners.map((corner) => corner + n * radixes[d]),
    ).flat();
  });
  const indexOf = new Map<number, number>();
  const [values, amounts]: [LaneValues[], number[]] = [[], []];
  const classOf = (key: number): number =>
    remembered(indexOf, key, () => {
      amounts.push(0);
      return values.push(valuesOf(key, lattice, material)) - 1;
    });
  const weights = new Float64Array(4);

  const sheets = planes.map((sites): Sheet => {
    const [starts, positions] = [new Map<number, number>(), new Map<number, number>()];
    const [classes, stencils]: number[][] = [[], []];
    const stencilOf = new Int32Array(sites.count);
    const addStencil = (base: number): number => {
      for (const corner of corners)
        stencils.push(remembered(positions, base + corner, () => classes.push(classOf(base + corner)) - 1));
      return stencils.length - corners.length;
    };
    const looked = uniform(lattice) ? 1 : sites.count;
    for (let site = 0, previous = -1, start = 0; site < sites.count; site++) {
      if (site < looked) {
        let base = 0;
        for (let d = 0; d < dimensions.length; d++)
          base += radixes[d] * stencilAt(dimensions[d], coordinateAt(dimensions[d], sites, site), weights);
        if (base !== previous) start = remembered(starts, base, () => addStencil(base));
        previous = base;
      }
      stencilOf[site] = start;
      amounts[classes[stencils[start + (corners.length >> 1)]]] += Math.abs(sites.density[site]);
    }
    return { ...sites, classes: Int32Array.from(classes), stencilOf, stencils: Int32Array.from(stencils) };
  });
  return { values, amounts, sheets };
}

/** For each pattern on a sheet's classes, which lies in `f32` at its address, density × that pattern at each site. */
export function spreadOverSites(
  sheet: Sheet,
  { dimensions }: Lattice,
  f32: Float32Array,
  patterns: number[],
): Float32Array[] {
  const interpolated = dimensions.filter(({ order }) => order > 1);
  const weights = new Float64Array(interpolated.reduce((size, { order }) => size * order, 1));
  const along = new Float64Array(4);
  const spread = patterns.map(() => new Float32Array(2 * sheet.count));
  for (let site = 0; site < sheet.count; site++) {
    weights[0] = sheet.density[site];
    let size = 1;
    for (const dimension of interpolated) {
      stencilAt(dimension, coordinateAt(dimension, sheet, site), along);
      for (let n = dimension.order - 1; n >= 0; n--)
        for (let i = 0; i < size; i++) weights[n * size + i] = weights[i] * along[n];
      size *= dimension.order;
    }
    const start = sheet.stencilOf[site];
    for (let p = 0; p < patterns.length; p++) {
      let re = 0;
      let im = 0;
      for (let i = 0; i < size; i++) {
        const at = complexIndex(patterns[p], sheet.stencils[start + i]);
        re += weights[i] * f32[at];
        im += weights[i] * f32[at + 4];
      }
      spread[p][2 * site] = re;
      spread[p][2 * site + 1] = im;
    }
  }
  return spread;
}
