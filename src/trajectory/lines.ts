import type { Vector3 } from '../interpreter/startseq.js';
import { best } from './lists.js';
import { samplesOf, type Path } from './path.js';
import { lengthOf, likeliestPlateaus, type Plateau } from './plateaus.js';
import type { Span } from './pulse-shapes.js';
import { across, dot, minus, norm, unit } from './vector.js';

/** A straight stretch of readout. */
export interface Line extends Span {
  /** With the ramps on either side, as far as no other gradient plays. */
  ramps: Span;
}

const LEAST_LOBE_SAMPLES = 8;
/** A gradient is on a line while less than this share of it lies across. */
const ASIDE = 0.02;

const runsAlong = (step: Vector3, direction: Vector3): boolean =>
  norm(across(step, direction)) < ASIDE * dot(step, direction);

/** Whether k runs from the centre, or from before it, to beyond it. */
function passesCentre(path: Path, from: number, to: number): boolean {
  const [a, b] = [path.at(from), path.at(to)];
  const chord = minus(b, a);
  const share = -dot(a, chord) / dot(chord, chord);
  return share > -0.02 && share < 0.95;
}

/** The plateaus that read an echo. */
export function plateauLines(path: Path, plateaus: Plateau[]): Line[] {
  const rampsOf = (plateau: Span): Span => {
    const step = path.step(plateau.first);
    return path.widen(
      plateau,
      (i) => runsAlong(path.step(i), unit(step)) && norm(path.step(i)) < 1.01 * norm(step),
    );
  };
  const echoes = plateaus.filter(
    (plateau) =>
      norm(path.step(plateau.first)) > 0 && passesCentre(path, rampsOf(plateau).first, plateau.end),
  );
  return likeliestPlateaus(echoes).map((plateau) => {
    const ramps = rampsOf(plateau);
    // A readout from the centre outward begins on its ramp.
    const first = passesCentre(path, plateau.first, plateau.end) ? plateau.first : ramps.first;
    return { first, end: plateau.end, ramps };
  });
}

/** For a readout without plateaus: the triangular or sinusoidal lobes that read an echo. */
export function lobeLines(path: Path): Line[] {
  const straight = path.runs(
    (i) => norm(path.step(i)) > 0 && runsAlong(path.step(i + 1), unit(path.step(i))),
  );
  const chordOf = ({ first, end }: Span): number => norm(minus(path.at(end), path.at(first)));
  const isStraight = (span: Span): boolean =>
    samplesOf(span).reduce((sum, i) => sum + norm(path.step(i)), 0) < 1.002 * chordOf(span);
  const lobes = straight.filter(
    (span) =>
      lengthOf(span) >= LEAST_LOBE_SAMPLES && passesCentre(path, span.first, span.end) && isStraight(span),
  );
  const widest = best(lobes, chordOf);
  return lobes
    .filter((lobe) => widest && chordOf(lobe) > 0.8 * chordOf(widest))
    .map((lobe) => ({ ...lobe, ramps: lobe }));
}
