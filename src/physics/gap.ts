import { dot, plus, times, ZERO, type Vector3 } from '../math/vector.js';
import { areaAt, drivenEndOf, endOf, momentBetween, type Track } from './moments.js';

/** A time without RF. */
export interface Gap {
  us: number;
  /** The gradient's moment, in cycles/mm. */
  k: Vector3;
  /** ∫k dt and ∫|k|² dt, from which follows the diffusion weighting of any state. */
  kIntegral: Vector3;
  kSquareIntegral: number;
}

export const NO_GAP: Gap = { us: 0, k: ZERO, kIntegral: ZERO, kSquareIntegral: 0 };

/** k is taken as straight over this time, which errs by (step / lobe length)² in b. */
const DIFFUSION_STEP_US = 16;

/** The gap, carried on from one time of a row to another. */
export function extendGap(
  gap: Gap,
  tracks: Track[],
  fromUs: number,
  toUs: number,
  withDiffusion: boolean,
): Gap {
  const { kIntegral, kSquareIntegral } = gap;
  const extended = {
    us: gap.us + toUs - fromUs,
    k: plus(gap.k, momentBetween(tracks, fromUs, toUs)),
    kIntegral,
    kSquareIntegral,
  };
  if (!withDiffusion) return extended;

  // The tails of a gradient response are too weak for their shape to matter, so they count as one steady gradient.
  const isTail = (track: Track): boolean =>
    track.curve.tauUs > 0 || (drivenEndOf(track) <= fromUs && endOf(track) > fromUs);
  const driven = tracks.filter((track) => !isTail(track));
  const drift = momentBetween(tracks.filter(isTail), fromUs, toUs);
  const firstUs = Math.min(...driven.map(({ startUs }) => startUs));
  const lastUs = Math.max(...driven.map(drivenEndOf));
  const start = plus(gap.k, momentBetween(driven, -Infinity, fromUs), -1);
  let [x, y, z] = gap.k;
  let [sumX, sumY, sumZ] = gap.kIntegral;
  for (let us = fromUs; us < toUs;) {
    const nextUs = us >= lastUs ? toUs : Math.min(Math.max(us + DIFFUSION_STEP_US, firstUs), toUs);
    let [nextX, nextY, nextZ] = plus(start, drift, (nextUs - fromUs) / (toUs - fromUs));
    for (const track of driven) {
      const area = areaAt(track, nextUs);
      nextX += area * track.weight[0];
      nextY += area * track.weight[1];
      nextZ += area * track.weight[2];
    }
    const stepUs = nextUs - us;
    sumX += ((x + nextX) / 2) * stepUs;
    sumY += ((y + nextY) / 2) * stepUs;
    sumZ += ((z + nextZ) / 2) * stepUs;
    const ends = x * x + y * y + z * z + nextX * nextX + nextY * nextY + nextZ * nextZ;
    extended.kSquareIntegral += ((ends + x * nextX + y * nextY + z * nextZ) / 3) * stepUs;
    x = nextX;
    y = nextY;
    z = nextZ;
    us = nextUs;
  }
  return { ...extended, kIntegral: [sumX, sumY, sumZ] };
}

/** ∫|q + k(t)|² dt over a gap, for a state that starts it at q. */
export function squareIntegralFrom(q: Vector3, gap: Gap): number {
  return dot(q, q) * gap.us + 2 * dot(q, gap.kIntegral) + gap.kSquareIntegral;
}

export function joinGaps(a: Gap, b: Gap): Gap {
  return {
    us: a.us + b.us,
    k: plus(a.k, b.k),
    kIntegral: plus(plus(a.kIntegral, b.kIntegral), a.k, b.us),
    kSquareIntegral: a.kSquareIntegral + squareIntegralFrom(a.k, b),
  };
}

/** A gap with a constant gradient. */
export function straightGap({ k, us }: Pick<Gap, 'k' | 'us'>): Gap {
  return { us, k, kIntegral: times(k, us / 2), kSquareIntegral: (dot(k, k) * us) / 3 };
}
