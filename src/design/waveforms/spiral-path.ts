// The fastest run along a spiral, by a forward and a backward pass over its arc length (Lustig, Kim and Pauly, 2008).
// Lengths in k-space are in mT/m × samples, so that a speed is a gradient and an acceleration its step.
import { demandFits } from '../arguments.js';
import { sumOf } from '../waves.js';

export interface Spiral {
  radius: number;
  /** 1 / the spacing that Nyquist allows, at even steps from the centre to `radius`, and straight between them. */
  fovs: readonly number[];
  interleaves: number;
  mostSpeed: number;
  mostStep: number;
  /** Whether it passes through the centre at speed, and does not start there from rest. */
  flying: boolean;
}

/** A short piece of the curve. */
interface Arc {
  r: number;
  dr: number;
  length: number;
  /** How much faster than the mean the radius grows at its start. */
  lead: number;
  curvature: number;
  mostSpeed: number;
}

const ARCS_PER_SAMPLE = 32;
const ROUGH_STEPS = 1024;
/** The curve runs on past the radius, as the last sample is read at its middle. */
const SAMPLES_PAST_EDGE = 3;

/** The field of view at a radius within a piece, its slope, and its integral from the centre. */
function fovCurve({ radius, fovs }: Spiral): (r: number) => { fov: number; slope: number; integral: number } {
  const width = radius / (fovs.length - 1);
  const integrals = [0];
  for (let i = 1; i < fovs.length; i++)
    integrals.push(integrals[i - 1] + (width * (fovs[i - 1] + fovs[i])) / 2);
  return (r) => {
    const i = Math.min(Math.floor(r / width), fovs.length - 1);
    const slope = ((fovs[i + 1] ?? fovs[i]) - fovs[i]) / width;
    const into = r - i * width;
    return {
      fov: fovs[i] + slope * into,
      slope,
      integral: integrals[i] + into * (fovs[i] + (slope * into) / 2),
    };
  };
}

function arcsOf(spiral: Spiral): Arc[] {
  const { radius, fovs, interleaves, mostStep } = spiral;
  const fovAt = fovCurve(spiral);
  const shapeAt = (r: number): Pick<Arc, 'curvature' | 'mostSpeed'> & { stretch: number } => {
    const { fov, slope } = fovAt(r);
    const turn = (2 * Math.PI * fov) / interleaves;
    const bend = (2 * Math.PI * slope) / interleaves;
    const stretch = Math.sqrt(1 + (r * turn) ** 2);
    const curvature = Math.abs(2 * turn + r * bend + (r * turn) ** 2 * turn) / (stretch * stretch ** 2);
    return {
      stretch,
      curvature,
      mostSpeed: Math.min(spiral.mostSpeed, 1 / fov, Math.sqrt(mostStep / curvature)),
    };
  };
  const width = radius / (fovs.length - 1);
  // A rough sum comes first, so that a spiral far too long is refused at once.
  const rough = Array.from({ length: ROUGH_STEPS }, (_, i) => shapeAt((radius * (i + 0.5)) / ROUGH_STEPS));
  demandFits(
    'the spiral',
    (sumOf(rough.map(({ stretch, mostSpeed }) => stretch / mostSpeed)) * radius) / ROUGH_STEPS,
  );

  const arcs: Arc[] = [];
  for (let [r, samples, past] = [0, 0, 0]; past < SAMPLES_PAST_EDGE;) {
    const here = shapeAt(r);
    // An arc never spans two pieces, as the curvature jumps between them.
    const toNext = width * (Math.floor(r / width + 1e-9) + 1) - r;
    const dr = Math.min(here.mostSpeed / here.stretch / ARCS_PER_SAMPLE, width / ARCS_PER_SAMPLE, toNext);
    const { stretch, curvature, mostSpeed } = shapeAt(r + dr / 2);
    arcs.push({ r, dr, length: dr * stretch, lead: 1 - here.stretch / stretch, curvature, mostSpeed });
    const least = (dr * stretch) / mostSpeed;
    demandFits('the spiral', (samples += least));
    if (r >= radius * (1 - 1e-9)) past += least;
    r += dr;
  }
  return arcs;
}

/** The speed at each arc's start, and at the end. Whatever slew the curve does not take goes into speed. */
function speedsAlong(arcs: Arc[], { mostStep, flying }: Spiral): Float64Array {
  const across = (speed: number, { length, curvature, mostSpeed }: Arc): number => {
    const gain = (squared: number): number =>
      2 * length * Math.sqrt(Math.max(mostStep ** 2 - (squared * curvature) ** 2, 0));
    return Math.min(Math.sqrt(speed ** 2 + gain(speed ** 2 + gain(speed ** 2) / 2)), mostSpeed);
  };
  const speeds = new Float64Array(arcs.length + 1);
  speeds[0] = flying ? arcs[0].mostSpeed : 0;
  arcs.forEach((arc, i) => (speeds[i + 1] = across(speeds[i], arc)));
  for (let i = arcs.length - 1; i >= 0; i--) speeds[i] = Math.min(speeds[i], across(speeds[i + 1], arcs[i]));
  return speeds;
}

/** The gradients on x and y, from the centre to one sample past the radius. */
export function spiralOut(spiral: Spiral): [number[], number[]] {
  const arcs = arcsOf(spiral);
  const speeds = speedsAlong(arcs, spiral);
  const fovAt = fovCurve(spiral);
  const [gx, gy]: number[][] = [[], []];
  let [clock, x, y, reached] = [0, 0, 0, 0];
  arcs.forEach((arc, i) => {
    const duration = (2 * arc.length) / (speeds[i] + speeds[i + 1]);
    while (reached < 2 && gx.length + 1 <= clock + duration) {
      const time = gx.length + 1 - clock;
      const covered = time * (speeds[i] + ((speeds[i + 1] - speeds[i]) * time) / (2 * duration));
      const share = covered / arc.length;
      const r = arc.r + arc.dr * share * (1 + arc.lead * (1 - share));
      const rad = (2 * Math.PI * fovAt(r).integral) / spiral.interleaves;
      const [nextX, nextY] = [r * Math.cos(rad), r * Math.sin(rad)];
      gx.push(nextX - x);
      gy.push(nextY - y);
      [x, y] = [nextX, nextY];
      if (r >= spiral.radius) reached++;
    }
    clock += duration;
  });
  return [gx, gy];
}
