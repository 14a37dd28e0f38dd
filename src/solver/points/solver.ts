// The fast solver for point spins: cached pulse maps, closed-form free precession, and the readout of readout.ts.
import type { Program } from '../../interpreter/predownload.js';
import { remembered } from '../../math/memo.js';
import { ringCoils } from '../coils.js';
import { CELL_BYTES, COMPLEX_BYTES, MAP_BYTES, LANES_BYTES } from '../simd/layout.js';
import { WasmInstance } from '../simd/instance.js';
import { MapSlots } from '../simd/map-slots.js';
import type { JobOutput, Solver, ThreadJob } from '../solver.js';
import type { Spins } from '../../phantom/model.js';
import { integratePulse, vectorsFor, ratePerUs, setLane, storePulse, strongestTip } from '../simd/lanes.js';
import type { SharedSpins } from './spin-share.js';
import type { PulseStep, ReadoutStep } from '../steps.js';
import { batchesOf, timeline } from '../timeline.js';
import { planPoints, type PointsTask, type SpinBlock } from './plan.js';
import { TreeReadout, storeStretch } from './readout.js';
import { planStretches, type Stretch } from './stages.js';
import { TermSums, type TermPiece } from './term-sums.js';

/** What one step does to one piece. */
type Action = (piece: ResidentPiece) => void;

interface ResidentPiece extends TermPiece {
  /** Its maps, slot after slot. */
  maps: number;
}

/** A batch of steps ends at this many samples, which bounds its memory. */
const BATCH_SAMPLES = 1 << 17;

function storePiece(
  wasm: WasmInstance,
  spins: SharedSpins,
  { indices, cells }: SpinBlock,
  coils: number,
  termSums: TermSums,
  mapSlots: number,
): ResidentPiece {
  const { xMm, yMm, zMm, t1Ms, t2Ms, dfHz, b1 } = spins;
  const vectorCount = vectorsFor(indices.length);
  const laneData = wasm.allocate(vectorCount * LANES_BYTES);
  const sensitivities = wasm.allocate(coils * vectorCount * COMPLEX_BYTES);
  const maps = wasm.allocate(mapSlots * vectorCount * MAP_BYTES);
  for (let lane = 0; lane < indices.length; lane++) {
    const i = indices[lane];
    setLane(wasm, laneData, lane, {
      positionMm: [xMm[i], yMm[i], zMm[i]],
      dfHz: dfHz[i],
      r1PerUs: ratePerUs(t1Ms[i]),
      r2PerUs: ratePerUs(t2Ms[i]),
      b1: b1[i],
    });
  }
  const piece = {
    indices,
    terms: termSums.storeTerms(indices),
    sensedUs: NaN,
    laneData,
    vectorCount,
    sensitivities,
    maps,
    cells: wasm.store(cells),
    cellCount: cells.byteLength / CELL_BYTES,
  };
  termSums.sense(piece);
  return piece;
}

/** Gives the most that any pulse tipped a spin, over the most that it could. */
function* play(
  program: Program,
  { withAdc, coils, task }: ThreadJob<PointsTask>,
): Generator<JobOutput, number> {
  const { survey, population } = task;
  const wasm = new WasmInstance();
  const { kernels } = wasm;
  const termSums = new TermSums(wasm, program.settings, task.spins, ringCoils(coils));
  const slotCount = Math.min(task.mapSlots, survey.pulseUses.filter((uses) => uses > 1).length + 1);
  const slots = new MapSlots(survey.pulseUses, slotCount);
  const pieces = task.pieces.map((piece) => storePiece(wasm, task.spins, piece, coils, termSums, slotCount));
  const mostVectors = pieces.reduce((most, { vectorCount }) => Math.max(most, vectorCount), 0);
  const transverse = wasm.allocate(mostVectors * COMPLEX_BYTES);
  const readout = new TreeReadout(wasm, coils, mostVectors, population.levels.length);
  const plans = new Map<number, Stretch[]>();
  const usesLeft = survey.shapes.map(({ uses }) => uses);

  let excitation = 0;

  const pulseAction = ({ id, gap: { k, us }, phaseRad, samples, terms }: PulseStep): Action => {
    const { slot, integrate } = slots.take(id);
    const pulse = integrate ? storePulse(wasm, samples()) : undefined;
    const steps = integrate && terms ? wasm.store(terms.samples()) : 0;
    const moments = terms ? wasm.store(terms.gap) : 0;
    const afterRad = phaseRad + 2 * Math.PI * (terms?.turns ?? 0);
    const [turns, cos, sin] = [phaseRad / (2 * Math.PI), Math.cos(afterRad), Math.sin(afterRad)];
    return (piece) => {
      const { laneData, vectorCount, maps } = piece;
      const [values, vectorBytes, termCount] = termSums.beyondPosition(piece);
      const own = { terms: values, vectorBytes };
      const map = maps + slot * vectorCount * MAP_BYTES;
      if (pulse) {
        integratePulse(
          wasm,
          laneData,
          vectorCount,
          map,
          pulse,
          terms && { ...own, steps, termsEach: termCount },
        );
        excitation = Math.max(excitation, strongestTip(wasm, map, 4 * vectorCount, pulse.flipBoundRad));
      }
      // The transmit phase is a turn back before the pulse and forward after it.
      kernels.precess({ laneData, vectorCount, out: transverse, kx: k[0], ky: k[1], kz: k[2], us, turns });
      if (terms) kernels.turnByTerms({ ...own, values: transverse, vectorCount, moments, termCount });
      kernels.applyPulse({ laneData, vectorCount, transverse, maps: map, us, cos, sin });
    };
  };

  const readoutAction = (step: ReadoutStep, sums: number, matrices: Map<Float32Array, number>): Action => {
    if (termSums.isNeeded) return termSums.readout(step, sums);
    const { id, samples } = step.shape;
    const plan = remembered(plans, id, () => planStretches(survey.shapes[id], population));
    if (--usesLeft[id] === 0) plans.delete(id);
    const matrixAt = (matrix: Float32Array): number => remembered(matrices, matrix, () => wasm.store(matrix));
    const stretches = plan.map((stretch) => storeStretch(wasm, step, stretch, matrixAt));
    return (piece) => stretches.forEach((stretch) => readout.add(piece, stretch, sums, samples));
  };

  const resident = wasm.top;
  let stepsDone = 0;
  for (const { steps, samples } of batchesOf(
    timeline(program, { withAdc }),
    BATCH_SAMPLES / Math.min(coils, 4),
  )) {
    wasm.top = resident;
    const sums = wasm.allocate(16 * coils * samples);
    const matrices = new Map<Float32Array, number>();
    let nextSums = sums;
    const actions = steps.map((step) => {
      if (step.type === 'pulse') return pulseAction(step);
      const action = readoutAction(step, nextSums, matrices);
      nextSums += 16 * coils * step.shape.samples;
      return action;
    });
    for (const [index, piece] of pieces.entries()) {
      for (const action of actions) action(piece);
      yield { progress: (stepsDone + (steps.length * (index + 1)) / pieces.length) / survey.steps };
    }
    stepsDone += steps.length;
    yield { sums: wasm.f64.subarray(sums / 8, nextSums / 8) };
  }
  return excitation;
}

export const pointSolver: Solver<Spins, PointsTask, number> = { reads: 'timeline', plan: planPoints, play };
