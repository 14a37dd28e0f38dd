// Classes lie on a lattice in whatever changes a spin's history: position along the pulses' gradients, and each mapped property.
import { dot, plus, vectorOf, type Vector3 } from '../../math/vector.js';
import type { Accuracy } from './accuracy.js';
import { largestFlipRad } from './facts.js';
import { positionOf, type Frame } from './frame.js';
import type { Material, PropertyName } from './material.js';
import { directionsOf, normOf, type PulseSpread } from './pulse-spread.js';
import { fineBounds } from './sites.js';

/** What a dimension measures: a linear function of the fine indices, or a property, on a log scale if it has a `knee`. */
type Measure =
  | { kind: 'position'; perIndex: Vector3; offset: number; directionMm: Vector3 }
  | { kind: 'property'; name: PropertyName; knee?: number };

export type Dimension = Measure & {
  /** The coordinates of the classes. They are evenly spaced where `order` is above 1. */
  nodes: number[];
  /** The nodes that a site takes its value from: the nearest, the two around it, or four for a cubic. */
  order: 1 | 2 | 4;
};

export interface Lattice {
  dimensions: Dimension[];
  /** The position of a class whose position coordinates are all 0. */
  baseMm: Vector3;
}

const MOST_PROPERTY_NODES = 96;
/** Past this many nodes a cubic is worth its wider stencil, up to a stencil of this size. */
const CUBIC_FROM_NODES = 10;
const LARGEST_STENCIL = 64;

/** The spacing, in radians of the fastest variation, at which interpolation errs by `error`. */
const spacingRad = (order: 2 | 4, error: number): number =>
  order === 2 ? Math.sqrt(8 * error) : (error / 0.0165) ** 0.25;

function evenNodes(
  least: number,
  most: number,
  spacing: number,
  order: number,
  mostNodes = Infinity,
): number[] {
  const count = Math.min(Math.max(Math.ceil((most - least) / spacing) + 1, order), mostNodes);
  return Array.from({ length: count }, (_, i) => least + ((most - least) * i) / (count - 1));
}

export const coordinateOf = (value: number, knee?: number): number =>
  knee === undefined ? value : Math.log(value + knee);
export const valueAt = (coordinate: number, knee?: number): number =>
  knee === undefined ? coordinate : Math.max(Math.exp(coordinate) - knee, 0);

export interface LatticeContext {
  frame: Frame;
  pulses: PulseSpread[];
  /** A pulse that spreads less than this along a direction is not selective along it. */
  leastCyclesPerMm: number;
  durationUs: number;
  accuracy: Accuracy;
}

function positionDimensions(
  material: Material,
  { frame, pulses, leastCyclesPerMm, accuracy }: LatticeContext,
): Lattice {
  const bounds = frame.map((axis) => fineBounds(material, axis));
  const spacingAlong = (directionMm: Vector3): number =>
    spacingRad(4, 1.5 * accuracy.classes) / (2 * Math.PI * normOf(pulses, ({ k }) => dot(k, directionMm), 8));

  // Slices cross each other's states at high k, where interpolation fails; only a tailored pulse's pattern is smooth enough.
  const tailored = pulses.every((pulse) => directionsOf([pulse], leastCyclesPerMm).length !== 1);
  const directions = directionsOf(pulses, leastCyclesPerMm);
  const selective = [0, 1, 2].filter((i) => frame[i].selective);
  if (selective.length <= directions.length) {
    const dimensions = selective.map((i): Dimension => {
      const [[first, last], directionMm] = [bounds[i], frame[i].stepMm];
      const measure = {
        kind: 'position',
        perIndex: vectorOf((j) => +(j === i)),
        offset: 0,
        directionMm,
      } as const;
      const coarse = evenNodes(first, last, spacingAlong(directionMm), 4);
      if (tailored && coarse.length < 0.7 * (last - first)) return { ...measure, nodes: coarse, order: 4 };
      return { ...measure, nodes: Array.from({ length: last - first + 1 }, (_, n) => first + n), order: 1 };
    });
    return {
      dimensions,
      baseMm: positionOf(
        frame,
        bounds.map(([first, last], i) => (frame[i].selective ? 0 : (first + last) / 2)),
      ),
    };
  }

  // An oblique slice: one dimension along its normal takes far fewer classes than two or three along the grid.
  let baseMm = positionOf(
    frame,
    bounds.map(([first, last]) => (first + last) / 2),
  );
  const dimensions = directions.map((directionMm): Dimension => {
    const perIndex = vectorOf((i) => dot(directionMm, frame[i].stepMm));
    const offset = dot(directionMm, positionOf(frame, [0, 0, 0]));
    const end = (pick: typeof Math.min): number =>
      bounds.reduce((sum, [first, last], i) => sum + pick(first * perIndex[i], last * perIndex[i]), offset);
    baseMm = plus(baseMm, directionMm, -dot(baseMm, directionMm));
    const fineStep = Math.max(...perIndex.map(Math.abs));
    const spacing = Math.min(spacingAlong(directionMm), directions.length === 1 ? fineStep / 4 : Infinity);
    return {
      kind: 'position',
      perIndex,
      offset,
      directionMm,
      nodes: evenNodes(end(Math.min) - spacing, end(Math.max) + spacing, spacing, 4),
      order: 4,
    };
  });
  return { dimensions, baseMm };
}

export function latticeFor(material: Material, context: LatticeContext): Lattice {
  const { pulses, durationUs, accuracy } = context;
  const lattice = positionDimensions(material, context);
  const flipRad = largestFlipRad(context);
  // How fast the signal can vary with each, in radians a unit. A rate far below 1 / duration is as good as 0.
  const measures: [name: PropertyName, radPerUnit: number, knee?: number][] = [
    ['b1', Math.max(flipRad, 2 / material.b1.mean)],
    ['dfHz', 2 * Math.PI * normOf(pulses, ({ us }) => us * 1e-6, 4)],
    ['r2PerUs', 1, 1 / durationUs],
    ['r1PerUs', 0.7, 1 / durationUs],
    ['adcMm2PerUs', 1, material.adcMm2PerUs.most / 100],
  ];
  for (const [name, radPerUnit, knee] of measures) {
    const { map, least, most, levels } = material[name];
    if (!map) continue;
    const spaced = (order: 2 | 4): number[] =>
      evenNodes(
        coordinateOf(least, knee),
        coordinateOf(most, knee),
        spacingRad(order, accuracy.classes) / radPerUnit,
        order,
        MOST_PROPERTY_NODES,
      );
    const stencil = lattice.dimensions.reduce((size, { order }) => size * order, 1);
    const order = spaced(2).length > CUBIC_FROM_NODES && 4 * stencil <= LARGEST_STENCIL ? 4 : 2;
    const exact = levels && levels.length <= spaced(2).length;
    const nodes = exact ? levels.map((level) => coordinateOf(level, knee)) : spaced(order);
    lattice.dimensions.push({ kind: 'property', name, knee, nodes, order: exact ? 1 : order });
  }
  return lattice;
}

/** For x, y and z: the fine step where a class fixes its sites' position along that axis, or else 0. */
export function resolvedSteps({ dimensions }: Lattice, frame: Frame): Vector3 {
  const exact = dimensions.flatMap((d) =>
    d.kind === 'position' && d.order === 1 ? [d.perIndex.indexOf(1)] : [],
  );
  return vectorOf((axis) => {
    const steps = frame.map(({ stepMm }) => Math.abs(stepMm[axis]));
    return steps.every((step, i) => step < 1e-6 || exact.includes(i)) ? Math.max(...steps) : 0;
  });
}

/** Writes the weights of a coordinate's stencil, and gives its first node. */
export function stencilAt(
  { kind, nodes, order }: Dimension,
  coordinate: number,
  weights: Float64Array,
): number {
  if (order === 1) {
    weights[0] = 1;
    if (kind === 'position') return coordinate - nodes[0];
    let nearest = 0;
    while (nearest + 1 < nodes.length && coordinate > (nodes[nearest] + nodes[nearest + 1]) / 2) nearest++;
    return nearest;
  }
  const position = (coordinate - nodes[0]) / (nodes[1] - nodes[0]);
  const first = Math.min(Math.max(Math.floor(position) - (order / 2 - 1), 0), nodes.length - order);
  const t = position - first;
  if (order === 2) {
    weights[0] = 1 - t;
    weights[1] = t;
  } else {
    weights[0] = (-(t - 1) * (t - 2) * (t - 3)) / 6;
    weights[1] = (t * (t - 2) * (t - 3)) / 2;
    weights[2] = (-t * (t - 1) * (t - 3)) / 2;
    weights[3] = (t * (t - 1) * (t - 2)) / 6;
  }
  return first;
}
