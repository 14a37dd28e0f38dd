import { best } from '../math/lists.js';
import { across, cross, dot, minus, norm, plus, unit, ZERO, type Vector3 } from '../math/vector.js';
import { samplesOf, type Path } from './path.js';
import { lengthOf } from './plateaus.js';
import type { SampleRange } from '../physics/pulses.js';

/** A sample goes round the centre while the cosine between its step and its radius is below this. */
const ROUND = 0.8;
/** An arm bends steadily if it turns by this much, in radians, in each of three stretches on end. An echo train turns to and fro. */
const LEAST_BEND = 0.05;

/** The gradient's net turn up to each sample of a span. */
function runningTurns(path: Path, span: SampleRange): Vector3[] {
  let turn = ZERO;
  let before = ZERO;
  return samplesOf(span).map((i) => {
    const step = path.step(i);
    const direction = norm(step) > 0 ? unit(step) : ZERO;
    turn = plus(turn, cross(before, direction));
    before = direction;
    return turn;
  });
}

/** Where an in-out spiral, which bends one way up to the centre and then the other, has turned farthest. */
function inflectionOf(turns: Vector3[]): Vector3 | undefined {
  const farthest = best(turns, norm) ?? ZERO;
  const at = turns.indexOf(farthest);
  const stretch = Math.floor(Math.min(at, turns.length - 1 - at) / 6);
  if (stretch < turns.length / 32) return undefined;
  const bendAt = (n: number): number =>
    dot(minus(turns[at + n * stretch], turns[at + (n + Math.sign(n)) * stretch]), unit(farthest));
  return stretch > 0 && [-3, -2, -1, 1, 2, 3].every((n) => bendAt(n) > LEAST_BEND) ? farthest : undefined;
}

/** The axis that the gradient turns about over a span, times the net angle in radians. The arms of an in-out spiral add up. */
export function turnOf(path: Path, span: SampleRange): Vector3 {
  const turns = runningTurns(path, span);
  return plus(turns.at(-1) ?? ZERO, inflectionOf(turns) ?? ZERO, -2);
}

/** The axis of a curve, or zero for none. Its ends are left out, as encoding gradients there would tilt it. */
export function axisOf(path: Path, span: SampleRange): Vector3 {
  const margin = lengthOf(span) >> 2;
  const turn = turnOf(path, { first: span.first + margin, end: span.end - margin });
  return norm(turn) > 0 ? unit(turn) : ZERO;
}

/** The part of a span that winds, without the straight gradients that lead to it and from it. */
export function windingPart(path: Path, span: SampleRange): SampleRange {
  const axis = axisOf(path, span);
  const radius = (place: number): number => norm(across(path.at(place), axis));
  const speed = (i: number): number => norm(across(path.step(i), axis));
  const goesRound = (i: number): boolean =>
    Math.abs(dot(across(path.at(i + 0.5), axis), path.step(i))) < ROUND * radius(i + 0.5) * speed(i);
  const runs = path.runs(goesRound, span);
  const longest = best(runs, lengthOf);
  if (!longest) return span;
  const arms = runs.filter((run) => lengthOf(run) >= 0.5 * lengthOf(longest));

  /** Where the readout stops, going by `way` from `edge`, the last place of an arm. */
  const stop = (arm: SampleRange, edge: number, way: 1 | -1): number => {
    const outermost = best(way > 0 ? samplesOf(arm) : samplesOf(arm).reverse(), radius) ?? edge;
    const inside = (place: number): boolean => place >= span.first && place <= span.end;
    let place = edge;
    if (Math.abs(outermost - edge) > lengthOf(arm) / 2) {
      while (inside(place + way) && radius(place + way) < radius(place)) place += way;
      return place;
    }
    // The gradient's ramp runs on along the tangent, past the last turn.
    for (place = outermost; inside(place - 4 * way) && speed(place) < 0.98 * speed(place - 3 * way);)
      place -= way;
    return place;
  };
  const [head, tail] = [arms[0], arms[arms.length - 1]];
  const part = { first: stop(head, head.first, -1), end: stop(tail, tail.end, 1) };
  return lengthOf(part) >= lengthOf(longest) / 2 ? part : span;
}
