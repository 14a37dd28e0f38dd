// Finds the planes that the pulses reach, so that the rest of the phantom costs nothing.
import { dot, plus, ZERO, type Vector3 } from '../../../math/vector.js';
import { MAP_BYTES, LANES_BYTES } from '../../simd/layout.js';
import { WasmInstance } from '../../simd/instance.js';
import { integratePulse, mapIndex, vectorsFor, setLane, storePulse } from '../../simd/lanes.js';
import { MOST_PROFILE_POINTS, MOST_PROFILED_PULSES, POINTS_PER_CYCLE } from '../../thresholds.js';
import { reachOf, type PulseSpread } from './pulse-spread.js';

export interface PhantomExtremes {
  /** No tissue lies further from the isocentre. */
  radiusMm: number;
  /** The least and the most. */
  dfHz: number[];
  b1: number;
  /** The lines, along the normal, on which profiles are taken. Default: the one through the isocentre. */
  throughMm?: Vector3[];
}

/** A selective pulse's profile: sin(flip / 2), over the most that it could be, at (i − (length − 1) / 2) steps. */
export interface TipProfile {
  stepMm: number;
  tips: Float64Array;
  /** How far a tilt of its own moves it, to either side. */
  marginMm?: number;
}

function profileOf(
  wasm: WasmInstance,
  pulse: PulseSpread,
  normal: Vector3,
  { radiusMm, dfHz, b1, throughMm = [ZERO] }: PhantomExtremes,
): TipProfile | undefined {
  const stepMm = Math.min(1 / (POINTS_PER_CYCLE * reachOf([pulse], ({ k }) => dot(k, normal))), radiusMm);
  const half = Math.ceil(radiusMm / stepMm) + 1;
  if (half > MOST_PROFILE_POINTS) return undefined;
  const tips = new Float64Array(2 * half + 1);
  const start = wasm.top;
  const vectorCount = vectorsFor(tips.length);
  const [laneData, maps] = [wasm.allocate(vectorCount * LANES_BYTES), wasm.allocate(vectorCount * MAP_BYTES)];
  const stored = storePulse(wasm, pulse.samples);
  // Off-resonance is stepped finely enough for a spectrally selective pulse.
  const steps = Math.min(Math.ceil(2 * (dfHz[1] - dfHz[0]) * reachOf([pulse], ({ us }) => us * 1e-6)), 32);
  for (let n = 0; n < (steps + 1) * throughMm.length; n++) {
    const [step, through] = [n % (steps + 1), throughMm[Math.floor(n / (steps + 1))]];
    const values = {
      dfHz: dfHz[0] + ((dfHz[1] - dfHz[0]) * step) / (steps || 1),
      r1PerUs: 0,
      r2PerUs: 0,
      b1,
    };
    tips.forEach((_, i) =>
      setLane(wasm, laneData, i, { ...values, positionMm: plus(through, normal, (i - half) * stepMm) }),
    );
    integratePulse(wasm, laneData, vectorCount, maps, stored);
    tips.forEach((most, i) => {
      const [x, y, z] = [0, 1, 2].map((row) => wasm.f32[mapIndex(maps, i, row, 2)]);
      const tip = Math.sin(Math.atan2(Math.hypot(x, y), z) / 2) / Math.min((b1 * pulse.flipBoundRad) / 2, 1);
      tips[i] = Math.max(most, tip);
    });
  }
  wasm.top = start;
  return { stepMm, tips };
}

/** The profiles of pulses whose gradients all lie along `normal`, unless they would cost too much. */
export function* profilesOf(
  pulses: PulseSpread[],
  normal: Vector3,
  extremes: PhantomExtremes,
): Generator<void, TipProfile[] | undefined> {
  if (pulses.length > MOST_PROFILED_PULSES) return undefined;
  const wasm = new WasmInstance();
  const profiles: TipProfile[] = [];
  for (const pulse of pulses) {
    const profile = profileOf(wasm, pulse, normal, extremes);
    if (!profile) return undefined;
    yield void profiles.push(profile);
  }
  return profiles;
}

/**
 * The heights, in mm, outside which no pulse tips a spin by a given part of its flip angle. Each pulse's own range
 * is at least `growth` times that for `firstPart`, so that a wider range is tried even where a profile ends sharply.
 */
export function excitedRange(
  profiles: TipProfile[],
  part: number,
  firstPart = part,
  growth = 1,
): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (const { stepMm, tips, marginMm = 0 } of profiles) {
    for (const [above, widening] of [
      [part, 1],
      [firstPart, growth],
    ]) {
      const [first, last] = [tips.findIndex((tip) => tip > above), tips.findLastIndex((tip) => tip > above)];
      if (first < 0) continue;
      const [middle, half] = [(first + last - tips.length + 1) / 2, (widening * (last - first + 2)) / 2];
      least = Math.min(least, (middle - half) * stepMm - marginMm);
      most = Math.max(most, (middle + half) * stepMm + marginMm);
    }
  }
  return [least, most];
}
