// Point spins that flow, feel a concomitant field, or move past the coils. Nearby spins then no longer share a
// trajectory, so readout.ts does not hold, and each spin is summed at each sample.
import type { ResolvedSettings } from '../../interpreter/settings.js';
import { norm, ZERO } from '../../math/vector.js';
import { LINEAR_TERMS, ONE, valuesOf, type FieldTerm } from '../../physics/imperfections/field.js';
import { poseAt, positionIn, speedBound } from '../../physics/imperfections/motion.js';
import type { Sensitivity } from '../coils.js';
import { termsOf } from '../imperfect/frame.js';
import { COMPLEX_BYTES, TERM_BYTES } from '../simd/layout.js';
import type { WasmInstance } from '../simd/instance.js';
import { complexIndex, vectorsFor } from '../simd/lanes.js';
import type { ReadoutStep } from '../steps.js';
import { COIL_STEP_MM } from '../thresholds.js';
import type { StoredPiece } from './readout.js';
import { positionOf, velocityOf, type SharedSpins } from './spin-share.js';

/** Samples are summed this many at a time, so that their moments stay in the cache. */
const CHUNK_SAMPLES = 128;

export interface TermPiece extends StoredPiece {
  indices: Uint32Array;
  /** Each vector's value of each term. */
  terms: number;
  /** When its spins were where the sensitivities hold, on the scan's clock. */
  sensedUs: number;
}

export class TermSums {
  private readonly terms: readonly FieldTerm[];
  /** Whether the sensitivities change. */
  private readonly passesCoils: boolean;
  /** Whether readouts must be summed here. */
  readonly isNeeded: boolean;
  private readonly scratch: number;
  private sensedUs = NaN;

  constructor(
    private readonly wasm: WasmInstance,
    private readonly settings: ResolvedSettings,
    private readonly spins: SharedSpins,
    private readonly ring: Sensitivity[],
  ) {
    this.terms = termsOf(settings);
    this.passesCoils =
      ring.length > 1 && Boolean(settings.motion || settings.frame?.spinSpeedsMmPerS?.some(Boolean));
    this.isNeeded = this.passesCoils || this.terms.length > LINEAR_TERMS.length;
    this.scratch = wasm.allocate(CHUNK_SAMPLES * ring.length * COMPLEX_BYTES);
  }

  /** The address of some spins' terms. A perfect scanner has none. */
  storeTerms(indices: Uint32Array): number {
    const { wasm, terms, spins } = this;
    if (!this.settings.frame) return 0;
    const address = wasm.allocate(vectorsFor(indices.length) * terms.length * TERM_BYTES);
    indices.forEach((i, lane) => {
      const at = address / 8 + (lane >> 2) * 4 * terms.length + (lane & 3);
      valuesOf(terms, positionOf(spins, i), velocityOf(spins, i)).forEach(
        (value, m) => (wasm.f64[at + 4 * m] = value),
      );
    });
    return address;
  }

  /** The kernels' arguments for the terms beyond x, y and z: their address, the bytes from vector to vector, and their number. */
  beyondPosition({ terms }: TermPiece): [address: number, vectorBytes: number, count: number] {
    return [terms + ONE * TERM_BYTES, this.terms.length * TERM_BYTES, this.terms.length - ONE];
  }

  /** Fills in pd × sensitivity: where the spins start, or where they are at a time. */
  sense({ indices, sensitivities, vectorCount }: TermPiece, us?: number): void {
    const { wasm, spins, ring } = this;
    const pose = us === undefined ? undefined : poseAt(this.settings.motion, us);
    const sensitivity = new Float64Array(2);
    for (let lane = 0; lane < indices.length; lane++) {
      const i = indices[lane];
      const [x, y, z] = pose
        ? positionIn(pose, positionOf(spins, i), velocityOf(spins, i))
        : positionOf(spins, i);
      for (let coil = 0; coil < ring.length; coil++) {
        ring[coil](x, y, z, sensitivity);
        const at = complexIndex(sensitivities + coil * vectorCount * COMPLEX_BYTES, lane);
        wasm.f32[at] = (spins.pd[i] / spins.scale) * sensitivity[0];
        wasm.f32[at + 4] = (spins.pd[i] / spins.scale) * sensitivity[1];
      }
    }
  }

  /** Gives what adds a piece's signal to a window's sums. Call it with the readouts in order. */
  readout(
    { shape: { samples, dwellUs }, gap, terms }: ReadoutStep,
    sums: number,
  ): (piece: TermPiece) => void {
    const { wasm, ring, scratch } = this;
    const count = this.terms.length;
    const moments = wasm.store(terms!.moments());
    const chunks = this.chunksOf(terms!.startUs, dwellUs, samples);
    return (piece) => {
      for (const { first, length, sensedUs } of chunks) {
        if (this.passesCoils && piece.sensedUs !== sensedUs) this.sense(piece, (piece.sensedUs = sensedUs));
        wasm.kernels.sumByTerms({
          laneData: piece.laneData,
          vectorCount: piece.vectorCount,
          terms: piece.terms,
          termCount: count,
          sensitivities: piece.sensitivities,
          coils: ring.length,
          moments: moments + 8 * count * first,
          samples: length,
          firstUs: gap.us + first * dwellUs,
          dwellUs,
          scratch,
          sums: sums + 16 * first,
          coilBytes: 16 * samples,
        });
      }
    };
  }

  /** Cuts a window so that no spin strays far, within a chunk, from where its sensitivities were taken. */
  private chunksOf(
    startUs: number,
    dwellUs: number,
    samples: number,
  ): { first: number; length: number; sensedUs: number }[] {
    const mmPerUs = this.passesCoils ? this.fastest(startUs, startUs + samples * dwellUs) : 0;
    const most = Math.min(Math.floor((2 * COIL_STEP_MM) / (mmPerUs * dwellUs)) + 1, CHUNK_SAMPLES);
    const chunks = [];
    for (let first = 0; first < samples; first += most) {
      const length = Math.min(most, samples - first);
      const endUs = startUs + (first + length - 1) * dwellUs;
      const isFresh =
        this.sensedUs <= endUs &&
        this.fastest(this.sensedUs, endUs) * (endUs - this.sensedUs) <= COIL_STEP_MM;
      if (!isFresh) this.sensedUs = endUs - ((length - 1) * dwellUs) / 2;
      chunks.push({ first, length, sensedUs: this.sensedUs });
    }
    return chunks;
  }

  /** In mm/µs. */
  private fastest(fromUs: number, toUs: number): number {
    const { motion, frame } = this.settings;
    const flow = norm(frame?.spinSpeedsMmPerS ?? ZERO);
    return (
      1e-6 * (flow + speedBound(motion, norm(frame?.reachMm ?? ZERO) + flow * toUs * 1e-6, fromUs, toUs))
    );
  }
}
