// The concomitant field is quadratic in position, which no phase graph carries. Its tangent plane at the centre of the
// excited tissue is a gradient like any other. What is left is, for one voxel, an off-resonance that changes with time
// and depends only on the squares of the voxel's offset from that centre. So the scan is solved with the squares of a
// few voxels, the nodes, and each voxel's signal is interpolated between them as it is between the nodes of a map.
import type { ObjectFrame } from '../../../interpreter/imperfections.js';
import type { Program } from '../../../interpreter/predownload.js';
import { PivotedCholesky } from '../../../math/cholesky.js';
import { peakOf } from '../../../math/lists.js';
import { clamp } from '../../../math/scalars.js';
import { AXES, dot, minus, plus, times, ZERO, type Vector3 } from '../../../math/vector.js';
import { atOnce } from '../../../math/work.js';
import { columnOf } from '../../../phantom/grid.js';
import type { TissuePhantom } from '../../../phantom/model.js';
import { fieldMaker, LINEAR_TERMS, termsFor } from '../../../physics/imperfections/field.js';
import { feltRows } from '../../../physics/played.js';
import {
  CONCOMITANT_SMOOTH_RAD,
  FOLLOWED_ROWS,
  GRID_RATIO,
  MARGIN_VOXELS,
  MOST_PARTS,
  UNEXCITED,
} from '../../thresholds.js';
import { excitedRange } from '../plan/excited-range.js';
import { normalOf } from '../plan/site-grid.js';
import type { TissueInputs } from '../plan/inputs.js';
import {
  CandidateDraw,
  cellOf,
  kernelsAt,
  mapNodesOf,
  solveForCoefficients,
  type MapNodes,
} from '../sampling/map-nodes.js';
import { thinAxesOf } from './layers.js';
import { occupiedIn, type OccupiedVoxels } from './voxels.js';

const TERMS = termsFor(false, true);
const SQUARES = TERMS.slice(LINEAR_TERMS.length);
const SIZE = SQUARES.length;

export interface ConcomitantNode extends Required<Pick<ObjectFrame, 'centreMm' | 'squaresMm2'>> {
  /** The phantom with each voxel's density times its weight on this node. */
  share(): TissuePhantom;
}

export const squaresOf = (offset: Vector3): number[] => SQUARES.map(([i, j]) => offset[i] * offset[j]);

/**
 * Rows that take squares to coordinates, whose distance is the rms difference in the phase that two voxels gather
 * from one pulse to the next. They are the Cholesky factor of the moments' mean products.
 */
function phaseMetric(program: Program): number[][] {
  const fieldOf = fieldMaker(program.settings, TERMS);
  const products = SQUARES.map(() => SQUARES.map(() => 0));
  let [moments, pulses, intervals]: [number[] | undefined, number, number] = [undefined, 0, 0];
  const close = (): void => {
    moments?.forEach((a, i) => moments!.forEach((b, j) => (products[i][j] += a * b)));
    if (moments) intervals++;
  };
  for (const row of feltRows(program)) {
    if (row.shot.rf?.amplitude) {
      close();
      const follows = (pulses++ * GRID_RATIO) % 1 < FOLLOWED_ROWS / program.scan.loop.rows;
      moments = follows ? SQUARES.map(() => 0) : undefined;
    }
    const more = moments && fieldOf(row)(Float64Array.of(row.toUs)).slice(LINEAR_TERMS.length);
    moments = moments?.map((sum, m) => sum + more![m][0]);
  }
  close();
  // Other pathways weigh the squares otherwise, so none is quite left out.
  const least = 1e-6 * Math.max(...products.flat(), 1e-30);
  const cholesky = new PivotedCholesky(SIZE, (i, j) => products[i][j] + (i === j ? least : 0));
  for (let i = 0; i < SIZE; i++) cholesky.add(i);
  const scale = (2 * Math.PI) / Math.sqrt(intervals || 1);
  return cholesky.columns.map((row, i) => Array.from(row, (value, j) => (j < i ? 0 : scale * value)));
}

/** Chooses ever more nodes for one phantom. */
export class ConcomitantSampler {
  private readonly metric: number[][];
  private readonly voxels: OccupiedVoxels;
  private smoothRad = CONCOMITANT_SMOOTH_RAD;
  private level = 0;
  private count = 0;
  private centreMm = ZERO;

  constructor(
    program: Program,
    private readonly phantom: TissuePhantom,
    private readonly inputs: Pick<TissueInputs, 'slices' | 'siteGrid' | 'tolerance'>,
  ) {
    this.metric = phaseMetric(program);
    this.voxels = occupiedIn(phantom);
  }

  /** The nodes of the next level. Gives nothing where they would be too many. */
  next(): ConcomitantNode[] | undefined {
    const { offsets, weights } = this.excited(this.inputs.tolerance / 2 ** this.level);
    const { centreMm, phantom } = this;
    const points = new Float64Array(SIZE * weights.length);
    const [mean, total] = [SQUARES.map(() => 0), weights.reduce((sum, weight) => sum + weight, 0)];
    offsets.forEach((offset, place) => {
      const squares = squaresOf(offset);
      points.set(this.coordinatesOf(squares), SIZE * place);
      squares.forEach((square, m) => (mean[m] += (square * weights[place]) / total));
    });
    const draw = new CandidateDraw(SIZE);
    draw.add(points, weights, peakOf(weights));
    const first = this.level++ === 0;
    const nodes = weights.length > 0 ? this.nodesAmong(draw.candidates, first) : undefined;
    if (!nodes || (first && this.count <= 2)) {
      this.count = 1;
      return first || weights.length === 0
        ? [{ centreMm, squaresMm2: mean, share: () => phantom }]
        : undefined;
    }
    const { smoothRad } = this;
    for (let i = 0; i < points.length; i++) points[i] /= smoothRad;
    return nodes.cells.flatMap((cell, c) =>
      Array.from({ length: cell.count }, (_, node) => ({
        centreMm,
        squaresMm2: this.squaresAt(
          cell.points.slice(SIZE * node, SIZE * (node + 1)).map((x) => x * smoothRad),
        ),
        share: () => this.shareOf(nodes, c, node, points),
      })),
    );
  }

  /**
   * A voxel feels what is left of the field as it is at its centre. A slice is finer than that, and errs by the phase
   * from plane to plane, times the part of the density that alternates between them.
   */
  voxelError(): number {
    const { grid, tissues } = this.phantom;
    const { dimension, selective, slab } = this.inputs.siteGrid[2];
    if (!selective || slab) return 0;
    const { offsets, weights } = this.excited(this.inputs.tolerance);
    const step = columnOf(grid, dimension);
    const stride = [1, grid.size[0], grid.size[0] * grid.size[1]][dimension];
    let [errorPower, power] = [0, 0];
    this.voxels.indices.forEach((voxel, place) => {
      if (weights[place] < this.voxels.density[place]) return;
      const plane = Math.floor(voxel / stride) % grid.size[dimension];
      let alternating = 0;
      [1, -4, 6, -4, 1].forEach((tap, i) => {
        if (plane + i < 2 || plane + i - 2 >= grid.size[dimension]) return;
        for (const { density } of tissues) alternating += (tap / 16) * density[voxel + (i - 2) * stride];
      });
      const [below, above] = [-0.5, 0.5].map((side) => squaresOf(plus(offsets[place], step, side)));
      const rad = Math.hypot(...this.coordinatesOf(above.map((square, m) => square - below[m])));
      errorPower += (rad * alternating) ** 2;
      power += weights[place] ** 2;
    });
    return Math.sqrt(errorPower / (power || 1));
  }

  /** The phase that the tangent plane leaves at the faces of a single plane. */
  slabRad(): number {
    const { grid } = this.phantom;
    const atFace = (axis: number): number[] =>
      this.coordinatesOf(squaresOf(times(columnOf(grid, axis), 0.5)));
    return Math.hypot(...thinAxesOf(grid).flatMap(atFace));
  }

  /** Each voxel's offset from the centre and what it counts for. Those that no pulse tips by `part` are moved to the edge of the rest. */
  private excited(part: number): { offsets: Vector3[]; weights: Float32Array } {
    const { slices, siteGrid } = this.inputs;
    const { density, positionOf } = this.voxels;
    const normal = normalOf(siteGrid);
    const pitchMm = Math.max(...AXES.map((i) => Math.abs(dot(columnOf(this.phantom.grid, i), normal))));
    const marginMm = (slices?.marginMm ?? 0) + MARGIN_VOXELS * pitchMm;
    const [least, most] = slices ? excitedRange(slices.profiles, part) : [];
    const weights = density.slice();
    let [moment, total] = [ZERO, 0];
    const places = Array.from(density, (_, place) => {
      const position = positionOf(place);
      const height = dot(position, normal);
      const beyond = least! <= most! ? clamp(height, least! - marginMm, most! + marginMm) - height : 0;
      if (beyond !== 0) weights[place] *= UNEXCITED;
      const moved = plus(position, normal, beyond);
      [moment, total] = [plus(moment, moved, weights[place]), total + weights[place]];
      return moved;
    });
    if (this.level === 0) this.centreMm = times(moment, 1 / (total || 1));
    return { offsets: places.map((place) => minus(place, this.centreMm)), weights };
  }

  /** Two levels with the same nodes would agree, however wrong. So the kernel narrows until there are clearly more. */
  private nodesAmong(candidates: number[][], first: boolean): MapNodes | undefined {
    const distinct = new Set(candidates.map((voxel) => voxel.slice(0, SIZE).map(Math.fround).join())).size;
    const fewest = first ? 1 : Math.min(Math.ceil(1.3 * this.count + 1), distinct);
    for (let tries = 0; ; tries++) {
      const scaled = candidates.map((voxel) => voxel.map((x, i) => (i < SIZE ? x / this.smoothRad : x)));
      const nodes = atOnce(mapNodesOf(scaled, SIZE, this.inputs.tolerance));
      const count = nodes.cells.reduce((sum, cell) => sum + cell.count, 0);
      // The first level leaves room for a second.
      if (first && count > MOST_PARTS / 2) this.smoothRad *= 1.3;
      else if (count < fewest && tries < 60) this.smoothRad /= 1.25;
      else return (this.count = count) <= MOST_PARTS ? nodes : undefined;
    }
  }

  private coordinatesOf(squares: number[]): number[] {
    return this.metric.map((row) => row.reduce((sum, factor, m) => sum + factor * squares[m], 0));
  }

  private squaresAt(coordinates: Float64Array): number[] {
    const squares = SQUARES.map(() => 0);
    for (let i = SIZE - 1; i >= 0; i--)
      squares[i] = (coordinates[i] - this.coordinatesOf(squares)[i]) / this.metric[i][i];
    return squares;
  }

  private shareOf(nodes: MapNodes, cellIndex: number, node: number, points: Float64Array): TissuePhantom {
    const cell = nodes.cells[cellIndex];
    const [coefficients, kernels] = [new Float64Array(cell.count), new Float64Array(cell.count)];
    coefficients[node] = 1;
    solveForCoefficients(cell, coefficients, 0, 1);
    const tissues = this.phantom.tissues.map((tissue) => ({
      ...tissue,
      density: new Float32Array(tissue.density.length),
    }));
    this.voxels.indices.forEach((voxel, place) => {
      if (cellOf(nodes, points, place) !== cellIndex) return;
      kernelsAt(cell, SIZE, points, place, kernels);
      let weight = 0;
      for (let n = 0; n < cell.count; n++) weight += coefficients[n] * kernels[n];
      for (let t = 0; t < tissues.length; t++)
        tissues[t].density[voxel] = weight * this.phantom.tissues[t].density[voxel];
    });
    return { ...this.phantom, tissues };
  }
}
