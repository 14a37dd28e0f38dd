// Least squares between two sets of coils, and coil compression (Buehrer et al. 2007; Huang et al. 2008).
import { energyOf, inner, phasors, type CoilLines } from './lines.js';

/** A complex matrix, as a list of columns of (row, real and imaginary). Each column makes one coil from all. */
export type CoilWeights = Float64Array[];

export function combine(lines: CoilLines, weights: CoilWeights): CoilLines {
  return weights.map((column) => {
    const sum = new Float64Array(lines[0].length);
    lines.forEach((line, coil) => {
      const [re, im] = [column[2 * coil], column[2 * coil + 1]];
      if (re === 0 && im === 0) return;
      for (let i = 0; i < sum.length; i += 2) {
        sum[i] += re * line[i] - im * line[i + 1];
        sum[i + 1] += re * line[i + 1] + im * line[i];
      }
    });
    return sum;
  });
}

const crossOf = (from: CoilLines, to: CoilLines, first: number, end: number): CoilWeights =>
  to.map((y) => Float64Array.from(from.flatMap((x) => inner(x, y, first, end))));

/** The sum of matrices, each turned by −`phasesRad`. */
function sumOf(matrices: CoilWeights[], phasesRad?: number[]): CoilWeights {
  const weights = [phasors(matrices.length, (i) => -(phasesRad?.[i] ?? 0) / (2 * Math.PI))];
  return matrices[0].map(
    (_, column) =>
      combine(
        matrices.map((matrix) => matrix[column]),
        weights,
      )[0],
  );
}

/** Σ conj(x)·y over all the coils, or all the columns. */
export function overlap(x: Float64Array[], y: Float64Array[], first = 0, end = x[0].length / 2): number[] {
  return x
    .map((line, i) => inner(line, y[i], first, end))
    .reduce((sum, [re, im]) => [sum[0] + re, sum[1] + im]);
}

export const angleOf = ([re, im]: number[]): number => Math.atan2(im, re);

const diagonal = (size: number, re: number, im: number): CoilWeights =>
  Array.from({ length: size }, (_, i) =>
    new Float64Array(2 * size).fill(re, 2 * i, 2 * i + 1).fill(im, 2 * i + 1, 2 * i + 2),
  );

/** Coils that add nothing of their own must not make the equations singular. */
const RIDGE = 1e-13;

/** Solves gram·w = column for each column, by Gauss-Jordan elimination. A Gram matrix needs no pivoting. */
function solve(gram: CoilWeights, columns: CoilWeights): CoilWeights {
  const size = gram.length;
  const ridge = RIDGE * overlap(diagonal(size, 1, 0), gram)[0] || 1;
  const all = [...gram, ...columns].map((column) => column.slice());
  for (let i = 0; i < size; i++) all[i][2 * i] += ridge;
  for (let i = 0; i < size; i++) {
    const pivot = all[i];
    for (const column of all.slice(i + 1)) {
      const [re, im] = [column[2 * i] / pivot[2 * i], column[2 * i + 1] / pivot[2 * i]];
      for (let at = 0; at < 2 * size; at += 2) {
        column[at] -= re * pivot[at] - im * pivot[at + 1];
        column[at + 1] -= re * pivot[at + 1] + im * pivot[at];
      }
      column.set([re, im], 2 * i);
    }
  }
  return all.slice(size);
}

/** How one file's coils give the other's. */
export interface CoilModel {
  /** Each is a sum of all the others, and not one common factor times its twin. */
  mixed: boolean;
  /** Each acquisition has a phase of its own. */
  ownPhases: boolean;
}

const PHASE_ROUNDS = 5;

/** Gives the best weights under a model, and the share of the energy of `to` that they leave. */
export function regression(
  from: CoilLines[],
  to: CoilLines[],
  [first, end]: [number, number],
): (model: CoilModel) => { weights: CoilWeights; left: number } {
  const gram = sumOf(from.map((lines) => crossOf(lines, lines, first, end)));
  const crosses = from.map((lines, i) => crossOf(lines, to[i], first, end));
  const energy = to.reduce((sum, lines) => sum + energyOf(lines, first, end), 0);
  const unit = diagonal(gram.length, 1, 0);
  const own = overlap(unit, gram)[0] || 1;
  return ({ mixed, ownPhases }) => {
    const weightsFor = (cross: CoilWeights): CoilWeights => {
      if (mixed) return solve(gram, cross);
      const [re, im] = overlap(unit, cross);
      return diagonal(gram.length, re / own, im / own);
    };
    let cross = sumOf(crosses);
    if (ownPhases) {
      cross = crosses.reduce((most, next) => (energyOf(next) > energyOf(most) ? next : most));
      for (let round = 0; round < (mixed ? PHASE_ROUNDS : 1); round++) {
        const weights = weightsFor(cross);
        cross = sumOf(
          crosses,
          crosses.map((one) => angleOf(overlap(weights, one))),
        );
      }
    }
    const weights = weightsFor(cross);
    return { weights, left: energy > 0 ? Math.max(1 - overlap(weights, cross)[0] / energy, 0) : 1 };
  };
}

const POWER_ROUNDS = 20;

/** The `count` sums of coils that hold the most energy, by power iteration. */
export function principalCoils(all: CoilLines[], count: number): CoilWeights {
  const coils = all[0].length;
  const gram = sumOf(all.map((lines) => crossOf(lines, lines, 0, lines[0].length / 2)));
  const shift = 1e-9 * overlap(diagonal(coils, 1, 0), gram)[0] || 1;
  gram.forEach((column, i) => (column[2 * i] += shift));
  const found: CoilWeights = [];
  while (found.length < Math.min(count, coils)) {
    let vector = phasors(coils, (i) => Math.SQRT2 * (i + found.length + 1) ** 2);
    for (let round = 0; round < POWER_ROUNDS; round++) {
      [vector] = combine(gram, [vector]);
      const shares = found.flatMap((other) => inner(other, vector, 0, coils).map((part) => -part));
      [vector] = combine([vector, ...found], [Float64Array.of(1, 0, ...shares)]);
      const norm = Math.sqrt(energyOf([vector]));
      vector = vector.map((part) => part / norm);
    }
    found.push(vector);
  }
  return found;
}
