// Measures how fast the signal varies with each map, over the whole scan. A train of n pulses can be n times as
// sensitive as one, so this cannot be foreseen. It only sets where the nodes start: refine.ts checks the outcome.
import type { Program } from '../../../interpreter/predownload.js';
import { best } from '../../../math/lists.js';
import { dot, vectorOf } from '../../../math/vector.js';
import { COMPLEX_BYTES } from '../../simd/layout.js';
import { WasmInstance } from '../../simd/instance.js';
import { complexIndex, type LaneValues } from '../../simd/lanes.js';
import { BAND } from '../../thresholds.js';
import { kAt, type ReadoutStep } from '../../steps.js';
import { batchesOf, timeline } from '../../timeline.js';
import { Classes } from '../epg/classes.js';
import { PhaseGraph, type GraphSettings } from '../epg/graph.js';
import { PulseNumberer, type CentredPulse } from '../epg/pulses.js';
import type { SiteGrid } from '../plan/site-grid.js';
import { mapCoordinate, mapValue, type MapAxis } from '../sampling/coordinates.js';

/** Each voxel is moved along each axis by its whole range, by half of that, and so on, to both sides. */
const STEPS = 10;
const BATCH_SAMPLES = 1e6;

export interface SensitivityProbe {
  program: Program;
  siteGrid: SiteGrid;
  axes: MapAxis[];
  /** Some voxels, where the pulses reach them. */
  voxels: LaneValues[];
  graph: GraphSettings;
  diffuses: boolean;
  /** The interpolation error at which the lengths are taken. */
  error: number;
}

/** The echoes' power, and for each axis and step that of their first and fourth differences. */
function* differences({
  program,
  siteGrid,
  axes,
  voxels,
  graph: settings,
  diffuses,
}: SensitivityProbe): Generator<void, { power: number; first: number[]; fourth: Float64Array[] }> {
  const lanes = voxels.flatMap((voxel) => [
    voxel,
    ...axes.flatMap((axis) =>
      Array.from({ length: 2 * STEPS }, (_, n) => {
        const moved =
          mapCoordinate(axis, voxel[axis.name] ?? 0) + ((n & 1 ? -1 : 1) * axis.range) / 2 ** (n >> 1);
        return { ...voxel, [axis.name]: mapValue(axis, moved) };
      }),
    ),
  ]);
  const wasm = new WasmInstance();
  const found = { power: 0, first: axes.map(() => 0), fourth: axes.map(() => new Float64Array(STEPS)) };
  const classes = new Classes(wasm, lanes);
  const graph = new PhaseGraph(wasm, classes, settings);
  const row = wasm.allocate(classes.vectorCount * COMPLEX_BYTES);

  const add = (): void => {
    const { f32 } = wasm;
    for (let part = 0; part <= 4; part += 4) {
      for (let voxel = 0; voxel < lanes.length; voxel += lanes.length / voxels.length) {
        const centre = f32[complexIndex(row, voxel) + part];
        found.power += centre * centre;
        for (let a = 0, lane = voxel + 1; a < axes.length; a++) {
          for (let step = 0, outer = 0; step < STEPS; step++, lane += 2) {
            const [up, down] = [f32[complexIndex(row, lane) + part], f32[complexIndex(row, lane + 1) + part]];
            if (step === 1) found.first[a] += (up - down) ** 2;
            if (step > 0) found.fourth[a][step] += (centre - (4 * (up + down) - outer) / 6) ** 2;
            outer = up + down;
          }
        }
      }
    }
  };

  const { top } = wasm;
  for (const { steps } of batchesOf(timeline(program, { withDiffusion: diffuses }), BATCH_SAMPLES)) {
    wasm.top = top;
    const numberer = new PulseNumberer();
    const numbered = steps.flatMap((step): (CentredPulse | ReadoutStep)[] =>
      step.type === 'pulse' ? numberer.partsOf(step) : [step],
    );
    classes.expect(numberer.uses);
    for (const step of numbered) {
      yield;
      if (step.type === 'pulse') {
        graph.play(step);
        continue;
      }
      // The strongest state that is in the band at the window's middle stands for the window.
      const k = kAt(step, step.shape.samples >> 1, graph.gapTo(step.gap).k);
      const moved = vectorOf((i) => dot(k, siteGrid[i].stepMm));
      const states = graph.statesWithin(
        siteGrid.map(({ stepMm }, i) => ({
          along: stepMm,
          least: -2 * BAND - moved[i],
          most: 2 * BAND - moved[i],
        })),
      );
      if (states.length === 0) continue;
      const strongest = best(states, ({ size }) => size)!;
      wasm.kernels.clear(row, classes.vectorCount);
      classes.addEcho(row, { row: strongest.row, gain: 1, us: step.gap.us, b: 0 });
      add();
    }
  }
  return found;
}

/** For each axis, the length of the Gaussian kernel that follows the signal along it. */
export function* smoothLengths(probe: SensitivityProbe): Generator<void, number[]> {
  const { power, first, fourth } = yield* differences(probe);
  return probe.axes.map(({ range }, a) => {
    if (power === 0) return range;
    const errors = fourth[a].map((sum) => Math.sqrt(sum / power) / probe.error);
    let step = 1;
    while (step < STEPS - 1 && Math.max(errors[step], errors[step + 1]) > 1) step++;
    // A cubic's error grows with the fourth power of its step, and a Gaussian of four such steps does as well.
    const length = ((4 * range) / 2 ** step) * Math.min(errors[step] ** -0.25, 2);
    const nearlyStraight = step === 1 && errors[1] < 1 / 16;
    return nearlyStraight ? Math.max(length, range / Math.max(Math.sqrt(first[a] / power), 1e-6)) : length;
  });
}
