import { best, rangeOf } from '../math/lists.js';
import { across, dot, minus, norm, unit, type Vector3 } from '../math/vector.js';
import { samplesOf, type Path } from './path.js';
import { lengthOf, likeliestPlateaus, type Plateau } from './plateaus.js';
import type { SampleRange } from '../physics/pulses.js';

/** A straight stretch of readout. */
export interface ReadoutLine extends SampleRange {
  /** With the ramps on either side, as far as no other gradient plays. */
  ramps: SampleRange;
}

const LEAST_LOBE_SAMPLES = 8;
/** A gradient is on a line while less than this share of it lies across. */
const ASIDE = 0.02;

function runsAlong(step: Vector3, direction: Vector3): boolean {
  const along = dot(step, direction);
  return along > 0 && dot(step, step) < (1 + ASIDE ** 2) * along ** 2;
}

/** How far along the way between two places k comes level with the centre. */
function centreShare(path: Path, from: number, to: number): number {
  const [a, b] = [path.at(from), path.at(to)];
  const chord = minus(b, a);
  return -dot(a, chord) / dot(chord, chord);
}

/** Whether k runs from the centre, or from before it, to beyond it. */
function passesCentre(path: Path, from: number, to: number): boolean {
  const share = centreShare(path, from, to);
  return share > -0.02 && share < 0.95;
}

/** A weak prephaser looks like a half spoke, but a longer plateau of another height follows it through the centre. */
function withoutPrephasers(path: Path, plateaus: Plateau[]): Plateau[] {
  const crossing = plateaus.filter(({ first, end }) => centreShare(path, first, end) > 0.05);
  const prepares = (plateau: Plateau, later: Plateau): boolean =>
    later.first >= plateau.end &&
    lengthOf(later) > lengthOf(plateau) &&
    Math.abs(later.size / plateau.size - 1) > 0.02;
  return plateaus.filter(
    (plateau) => crossing.includes(plateau) || !crossing.some((later) => prepares(plateau, later)),
  );
}

/** The plateaus that read an echo. */
export function plateauLines(path: Path, plateaus: Plateau[]): ReadoutLine[] {
  const lines = new Map<Plateau, ReadoutLine>();
  for (const plateau of plateaus) {
    const size = norm(path.step(plateau.first));
    if (size === 0) continue;
    const direction = unit(path.step(plateau.first));
    const ramps = path.widen(plateau, (i) => {
      const step = path.step(i);
      return runsAlong(step, direction) && dot(step, direction) < 1.01 * size;
    });
    // A readout from the centre outward begins on its ramp.
    const first = [plateau.first, ramps.first].find((from) => passesCentre(path, from, plateau.end));
    if (first !== undefined) lines.set(plateau, { first, end: plateau.end, ramps });
  }
  const candidates = withoutPrephasers(path, [...lines.keys()]);
  return likeliestPlateaus(candidates).flatMap((plateau) => lines.get(plateau) ?? []);
}

/** For a readout without plateaus: the triangular or sinusoidal lobes that read an echo. */
export function lobeLines(path: Path): ReadoutLine[] {
  const straight = path.runs(
    (i) => norm(path.step(i)) > 0 && runsAlong(path.step(i + 1), unit(path.step(i))),
  );
  const chordOf = (span: SampleRange): number => norm(chordIn(path, span));
  const isStraight = (span: SampleRange): boolean =>
    samplesOf(span).reduce((sum, i) => sum + norm(path.step(i)), 0) < 1.002 * chordOf(span);
  const lobes = straight.filter(
    (span) =>
      lengthOf(span) >= LEAST_LOBE_SAMPLES && passesCentre(path, span.first, span.end) && isStraight(span),
  );
  const widest = best(lobes, chordOf);
  const train = lobes.filter((lobe) => widest && chordOf(lobe) > 0.8 * chordOf(widest));
  return trimmedAlike(path, train).map((lobe) => ({ ...lobe, ramps: lobe }));
}

const chordIn = (path: Path, { first, end }: SampleRange): Vector3 => minus(path.at(end), path.at(first));

/** No blip cuts off the start of a train's first lobe or the end of its last, so they are cut to the reach of the rest. */
function trimmedAlike(path: Path, all: SampleRange[]): SampleRange[] {
  if (all.length < 4) return all;
  const direction = unit(chordIn(path, all[1]));
  const lobes = all.filter((lobe) => norm(across(unit(chordIn(path, lobe)), direction)) < ASIDE);
  // One lobe may be the rewinder of the blips. More are spokes.
  if (lobes.length < Math.max(all.length - 1, 4)) return all;
  const along = (place: number): number => dot(path.at(place), direction);
  const [low, high] = rangeOf(lobes.slice(1, -1).flatMap(({ first, end }) => [along(first), along(end)]));
  const within = (i: number): boolean => along(i + 0.5) >= low && along(i + 0.5) <= high;
  return lobes.flatMap((lobe, i) => (i === 0 || i === lobes.length - 1 ? path.runs(within, lobe) : lobe));
}

/** A train whose lines all run one way may end with a flyback which, having no blip, looks like one more. */
export function withoutLastFlyback(path: Path, lines: ReadoutLine[]): ReadoutLine[] {
  if (lines.length < 3) return lines;
  const [last, ...others] = lines.map((line) => unit(chordIn(path, line))).reverse();
  return others.every((direction) => dot(direction, last) < ASIDE - 1) ? lines.slice(0, -1) : lines;
}
